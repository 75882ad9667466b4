"""Where Mesa 3.3 and 3.5 differ, or count in steps what we count in minutes."""

import inspect
from enum import Enum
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


def as_seed(seed: Any, rng: Any, scenarios: int) -> int:
    """Return the whole number that a run's draws are hashed from.

    Mesa 3.5's `batch_run` passes `seed=None` beside a user's `rng`, so None gives way.
    """
    given = [one for one in (seed, rng) if one is not SCENARIOS]
    if len(chosen := [one for one in given if one is not None]) > 1:
        raise InputError("give `seed` or `rng`, not both.")
    if not given:
        return scenarios
    source = chosen[0] if chosen else None
    if isinstance(source, Integral) and not isinstance(source, bool) and int(source) >= 0:
        return int(source)
    try:
        return int(np.random.default_rng(source).integers(2**63))
    except (TypeError, ValueError):
        raise InputError(
            f"the seed is {source!r:.60}. Give a whole number from 0, a NumPy generator or None."
        ) from None


def batch_iteration() -> int:
    """Return the iteration of the Mesa 3.3 `batch_run` that is making a model, or else 0.

    That release makes every iteration with the same arguments, which would repeat one run. It
    tells the model nothing, so the number is read from its frame. Later releases pass seeds.
    """
    frame = None if hasattr(Model, "run_for") else inspect.currentframe()
    while frame:
        if (frame.f_globals.get("__name__"), frame.f_code.co_name) == _BATCH_RUNNER:
            return int(frame.f_locals.get("iteration", 0))
        frame = frame.f_back
    return 0


def count_steps(model: Model) -> None:
    """Make `step` count itself and nothing more. From 3.4 on, Mesa's would add 1 to `time`."""
    own_step = model._user_step

    def step() -> None:
        model.steps += 1
        own_step()

    if schedule := getattr(model, "_default_schedule", None):
        schedule.stop()
    model.step, model.time = step, 0.0


def set_time(model: Model, time_min: float) -> None:
    """Move `time` on, through any events that were scheduled with Mesa."""
    if time_min > model.time and hasattr(model, "_advance_time"):
        model._advance_time(time_min)
    model.time = time_min
