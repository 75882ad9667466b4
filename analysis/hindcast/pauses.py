"""Read closures off the records: a gate's take-offs pause while its flights miss their turns."""

import numpy as np
from numpy.typing import NDArray

from ..calibration.quick_queue import Floats
from .quick_terminal import QuickTerminal, Shut

SHORTEST_MIN = 12
"""A shorter pause cannot be told from wide spacing."""
_IDLE_MIN = 10
"""An airport that sends nobody for this long has passed over everybody who waits."""
_LONGEST_OVERDUE_MIN = 60
"""One flight can be late for reasons of its own, so no more of its wait counts."""
_EVIDENCE = 10
"""The overdue minutes that make a closure, each divided by its airport's disorder."""
_LEAST_DISORDER_MIN = 1.0
_SWAP_MIN = 5
"""Flights that are expected closer than this change places by chance."""
_NEAR_MIN = 10
_TAXI_DISORDER_MIN = 3.0
"""Taxi times make this much. More means that flights are being held one by one, which leaves
pauses by chance, so a closure then needs more evidence and is trimmed at both ends."""
_EARLY_MIN = 5
"""A closure is taken to start this long before the first flight that it held was expected."""


def find_closures(terminal: QuickTerminal, takeoff_min: Floats) -> tuple[Shut, ...]:
    """Keep the pauses in which flights were overdue for longer than the day's disorder explains.

    `takeoff_min` is NaN where it is unknown. A flight with a choice of gates tells of neither.
    """
    known, join_min = ~np.isnan(takeoff_min), terminal.join_min
    turn_min, disorder_min = np.zeros((2, len(known)))
    for airport in np.unique(terminal.airport_of[known]):
        its = known & (terminal.airport_of == airport)
        turn_min[its] = _turns_min(join_min[its], takeoff_min[its])
        disorder_min[its] = _disorder_min(terminal, takeoff_min, its)
    excess_min = (disorder_min - _TAXI_DISORDER_MIN).clip(min=0)
    noise_min = disorder_min * (1 + excess_min / 2)

    closures = []
    for gate in range(len(terminal.gates)):
        its = known & (terminal.only_gate == gate)
        times_min = np.unique(takeoff_min[its])
        for last_min, next_min in zip(np.append(-1, times_min), times_min, strict=False):
            held = its & (takeoff_min >= next_min)
            overdue_min = (next_min - turn_min[held].clip(min=last_min)).clip(
                0, _LONGEST_OVERDUE_MIN
            )
            doubt_min = 2.5 * excess_min[held].mean()
            start_min = int(max(last_min + 1 + doubt_min, join_min[held].min() - _EARLY_MIN))
            end_min = round(next_min - doubt_min)
            evidence = (overdue_min / noise_min[held]).sum()
            if end_min - start_min >= SHORTEST_MIN and evidence >= _EVIDENCE:
                closures.append(Shut(gate, start_min, end_min))
    return tuple(sorted(closures, key=lambda one: one.start_min))


def _turns_min(join_min: Floats, takeoff_min: Floats) -> Floats:
    """Return when each flight's turn came: a later one left, or the airport stood idle."""
    times_min = np.sort(takeoff_min)
    is_later = join_min[np.argsort(takeoff_min)] > join_min[:, None] + _SWAP_MIN
    passed_min = np.where(is_later, times_min, np.inf)
    idle_min = np.maximum(np.append(0, times_min[:-1]), join_min[:, None]) + _IDLE_MIN
    turns_min = np.minimum(passed_min, np.where(idle_min < times_min, idle_min, np.inf))
    return np.asarray(turns_min.min(axis=1))


def _disorder_min(terminal: QuickTerminal, takeoff_min: Floats, chosen: NDArray[np.bool_]) -> float:
    """Return how long, on average, a flight left after the one just behind it for the same gate.

    No closure or rate changes that order, so this measures what the model cannot explain.
    """
    order = np.lexsort((terminal.join_min, terminal.only_gate))
    order = order[chosen[order] & (terminal.only_gate[order] >= 0)]
    pairs = (np.diff(terminal.only_gate[order]) == 0) & (
        np.diff(terminal.join_min[order]) <= _NEAR_MIN
    )
    late_min = (-np.diff(takeoff_min[order])[pairs]).clip(min=0)
    return max(float(late_min.sum() / max(pairs.sum(), 1)), _LEAST_DISORDER_MIN)
