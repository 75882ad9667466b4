"""How much a flight that is kept back holds up the others."""

from typing import NamedTuple

import numpy as np

from .control import Tower
from .storm_filter import Floats

_WINDOW_MIN = -15.0, 45.0
"""The push-backs, counted from now, that are the demand to come. The first are still taxiing."""
_BUSIEST = 0.8
"""A rush is taken to pass, so demand counts as this share of the rate at most."""


class Backlog(NamedTuple):
    """By fix, of the flights that prefer it."""

    waiting: Floats
    """Those queued or held."""
    per_min: Floats
    spacing_min: Floats
    """From one take-off to the next, when the fix is open."""
    left_min: Floats
    """How long until the first is cancelled."""

    def drain_min(self, after_min: Floats) -> Floats:
        """Return how long the queue will last if the fix opens then. One more flight adds a wait of
        that length, spread over all who follow it."""
        load = np.minimum(self.per_min * self.spacing_min, _BUSIEST)
        waiting = self.waiting + self.per_min * after_min
        return np.asarray(waiting * self.spacing_min / (1 - load))


class Tally:
    """Follows one run."""

    def __init__(self, tower: Tower) -> None:
        self._tower = tower
        rows = {fix: row for row, fix in enumerate(tower.fixes)}
        self._row_of = {one.name: rows[tower.route(one)[0]] for one in tower.schedule}
        flights = sorted(tower.schedule, key=lambda one: one.push_min)
        self._push_min = np.array([one.push_min for one in flights])
        self._rows = np.array([self._row_of[one.name] for one in flights], dtype=int)
        self._origins: list[set[str]] = [set() for _ in rows]
        for one in flights:
            self._origins[self._row_of[one.name]].add(one.origin)

    def count(self) -> Backlog:
        tower, size = self._tower, len(self._origins)
        waiting, left_min = [0.0] * size, [np.inf] * size
        for one in tower.queue():
            row = self._row_of[one.row.name]
            waiting[row] += 1
            left_min[row] = min(left_min[row], one.left_min)
        for flight in tower.held():
            waiting[self._row_of[flight.name]] += 1
        first, last = np.searchsorted(self._push_min, np.add(_WINDOW_MIN, tower.now_min))
        per_min = np.bincount(self._rows[first:last], minlength=size) / np.ptp(_WINDOW_MIN)
        headway_min = {code: tower.headway_min(code) for code in set().union(*self._origins)}
        spacing_min = [
            max(tower.in_trail_min(fix), min(map(headway_min.__getitem__, origins), default=0.0))
            for fix, origins in zip(tower.fixes, self._origins, strict=True)
        ]
        return Backlog(np.array(waiting), per_min, np.array(spacing_min), np.array(left_min))
