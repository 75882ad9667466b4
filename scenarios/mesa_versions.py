"""Where Mesa 3.3 and 3.5 differ, or count in steps what we count in minutes."""

import inspect
import math
from collections.abc import Callable
from enum import Enum
from functools import partial
from numbers import Integral
from typing import Any

import numpy as np
from mesa import Model

from ..errors import InputError


class _Default(Enum):
    SCENARIOS = "the scenario's"

    def __repr__(self) -> str:
        return "<the scenario's seed>"


SCENARIOS = _Default.SCENARIOS
_BATCH_RUNNER = "mesa.batchrunner", "_model_run_func"
_COUNTS_TIME = hasattr(Model, "_advance_time")
"""Later releases keep a time and events of their own, and their batches hand out seeds."""


def as_seed(seed: Any, rng: Any, scenarios: int) -> int:
    """Return the whole number that a run's draws are hashed from.

    Where `batch_run` repeats a run with no seed of its own, each later iteration gets another.
    """
    chosen, batch = _chosen_seed(seed, rng, scenarios), _batch_run()
    iteration, arguments = batch.get("iteration", 0), batch.get("kwargs", {})
    if not iteration or (_COUNTS_TIME and arguments.get("seed", arguments.get("rng")) is not None):
        return chosen
    return int(np.random.default_rng([chosen, iteration]).integers(2**63))


def _chosen_seed(seed: Any, rng: Any, scenarios: int) -> int:
    """Mesa 3.5's `batch_run` passes `seed=None` beside a user's `rng`, so None gives way."""
    given = [one for one in (seed, rng) if one is not SCENARIOS]
    if len(chosen := [one for one in given if one is not None]) > 1:
        raise InputError("give `seed` or `rng`, not both.")
    if not given:
        return scenarios
    source = chosen[0] if chosen else None
    if isinstance(source, Integral) and 0 <= int(source) < 2**63:
        return int(source)
    try:
        return int(np.random.default_rng(source).integers(2**63))
    except (TypeError, ValueError):
        raise InputError(
            f"the seed is {source!r:.60}. Give a whole number from 0, a NumPy generator or None."
        ) from None


def _batch_run() -> dict[str, Any]:
    """Return the variables of the `batch_run` that is calling, if one is. It passes on too few."""
    frame = inspect.currentframe()
    while frame:
        if (frame.f_globals.get("__name__"), frame.f_code.co_name) == _BATCH_RUNNER:
            return dict(frame.f_locals)
        frame = frame.f_back
    return {}


def take_over_steps(model: Model, around: Callable[[Callable[[], None]], None]) -> None:
    """Make `step` call `around` with the class's own. Mesa's wrapper would add 1 to `time`."""
    if schedule := getattr(model, "_default_schedule", None):
        schedule.stop()
    model.step, model.time = partial(around, model._user_step), 0.0


def show_last_step(model: Model) -> None:
    """Mesa 3.3's `batch_run` reads up to the last step but one, which would cut a run short."""
    in_batch = not _COUNTS_TIME and _batch_run().get("model") is model
    if in_batch:
        model.steps += 1


def next_event_min(model: Model) -> float:
    """Return the time of the next event that was scheduled with Mesa."""
    if not _COUNTS_TIME or model._event_list.is_empty():
        return math.inf
    return float(model._event_list.peek_ahead()[0].time)


def set_time(model: Model, time_min: float) -> None:
    """Move `time` on, and fire the events that were scheduled with Mesa for then."""
    if next_event_min(model) <= time_min:
        model.time = math.nextafter(time_min, -math.inf)  # Mesa fires none unless time moves.
        model._advance_time(time_min)
    model.time = time_min
