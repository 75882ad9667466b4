"""Everything that the chain says about one parameter point."""

import math
from dataclasses import dataclass, replace
from typing import SupportsFloat

from ...errors import InputError
from . import chain, delay
from .inputs import count, within


@dataclass(frozen=True)
class MarkovSummary:
    """The result of `markov`. Times are in decision periods, and rates in flights a period.

    A figure is None if its inputs were not given, or if it has no single finite value; then
    `notes` says why.
    """

    p_good: float
    p_accept: float
    p_success: float
    capacity: int | None
    demand: float | None
    transition_matrix: tuple[tuple[float, ...], ...]
    pi: tuple[float, ...] | None = None
    reopen_periods: float | None = None
    service_rate: float | None = None
    stable: bool | None = None
    p_good_boundary: float | None = None
    queue_mm1: float | None = None
    queue_exact: float | None = None
    wait_mm1_periods: float | None = None
    wait_exact_periods: float | None = None
    notes: tuple[str, ...] = ()


def markov(
    p_good: float,
    p_accept: float,
    p_success: float,
    capacity: int | None = None,
    demand: float | None = None,
) -> MarkovSummary:
    """Solve the chain of one fix. `capacity` adds its service rate, and `demand` its queue."""
    point = (p_good, p_accept, p_success)
    if demand is not None and capacity is None:
        raise InputError("demand needs a capacity: the flights that an open fix serves a period.")
    matrix = chain.transition_matrix(*point)
    summary = MarkovSummary(
        p_good=float(p_good),
        p_accept=float(p_accept),
        p_success=float(p_success),
        capacity=None if capacity is None else int(count("capacity", capacity)),
        demand=None if demand is None else float(within("demand", demand)),
        transition_matrix=tuple(map(tuple, matrix.tolist())),
        reopen_periods=_finite(chain.time_to_reopen(*point)),
    )
    if summary.reopen_periods is None:
        summary = _noted(summary, "A closed fix never reopens.")
    pi = tuple(chain.steady_state(*point).tolist())
    if not chain.is_unique(*point):
        return _noted(
            summary,
            "The steady state is not unique: it depends on the state in which the fix starts. "
            f"From closed it is ({', '.join(f'{share:.6g}' for share in pi)}).",
        )
    summary = replace(summary, pi=pi)
    if capacity is None:
        return summary
    rate = float(chain.service_rate(*point, capacity))
    summary = replace(summary, service_rate=rate)
    return summary if demand is None else _with_queue(summary, capacity, rate, demand)


def _with_queue(summary: MarkovSummary, capacity: int, rate: float, demand: float) -> MarkovSummary:
    g, a, s = summary.p_good, summary.p_accept, summary.p_success
    wait = delay.wait_exact(g, a, s, capacity, demand)
    summary = replace(
        summary,
        stable=bool(demand == 0 or delay.keeps_up(rate, demand)),
        p_good_boundary=float(chain.stability_boundary(a, s, capacity, demand)),
        queue_mm1=_finite(delay.queue_mm1(rate, demand)),
        queue_exact=_finite(delay.queue_from_wait(wait, demand)),
        wait_mm1_periods=_finite(delay.wait_mm1(rate, demand)),
        wait_exact_periods=_finite(wait),
    )
    if demand == 0:
        return _noted(summary, "With no demand there is no queue; a wait is that of a lone flight.")
    if summary.stable:
        return summary
    growth = f" It grows by {demand - rate:.6g} flights a period."
    return _noted(
        summary,
        f"The queue is unstable: demand ({demand:.6g}) is not below the service rate ({rate:.6g}), "
        f"so it has no finite mean.{'' if math.isclose(demand, rate) else growth}",
    )


def _noted(summary: MarkovSummary, note: str) -> MarkovSummary:
    return replace(summary, notes=(*summary.notes, note))


def _finite(value: SupportsFloat) -> float | None:
    return float(value) if math.isfinite(value) else None
