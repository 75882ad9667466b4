"""What rides on a probe, beyond the flights now queued. Only the estimates in dollars need it."""

from collections.abc import Collection, Mapping, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...environment.costs import Costs
from ...environment.fix import Fix
from ...environment.traffic import ScheduledFlight
from ..board import Public
from ..dispatcher.agent import DispatcherAgent

_DRAIN_MIN = 60.0
"""How long after a reopening a newcomer may still find the storm's queue there."""


class Stakes(NamedTuple):
    costs: Costs
    failure_cost: float
    chance: float
    """That the probe succeeds."""
    reopens_min: float
    """With no pathfinder."""
    coming: Sequence[tuple[str, float]]
    """The airline and the time of joining of each flight yet to queue, with no other way out."""


class Comers:
    """Finds the flights still to reach a runway that a closure will hold up."""

    def __init__(self, public: Public, dispatchers: Mapping[str, DispatcherAgent]) -> None:
        self._public = public
        self._dispatchers = dispatchers
        self._uses: dict[Fix, NDArray[np.bool_]] = {}

    def find(self, fixes: Collection[Fix], reopens_min: float) -> list[tuple[str, float]]:
        traffic, terminal = self._public.traffic, self._public.world.terminal
        now_min, joins_min = terminal.clock.now, traffic.expected_joins_min
        is_due = (joins_min > now_min) & (joins_min < reopens_min + _DRAIN_MIN)
        rows = np.flatnonzero(is_due & np.logical_or.reduce(list(map(self._users_of, fixes))))
        coming = {
            flight.name: (flight, now_min)
            for dispatcher in self._dispatchers.values()
            if dispatcher.held
            for flight in dispatcher.holding()
            if any(fix.name in self._route(flight) for fix in fixes)
        }
        for row, join_min in zip(rows.tolist(), joins_min[rows].tolist(), strict=True):
            coming[traffic.flights[row].name] = traffic.flights[row], join_min
        return [(one.airline, at_min) for one, at_min in coming.values() if terminal.is_shut(one)]

    def _users_of(self, fix: Fix) -> NDArray[np.bool_]:
        if fix not in self._uses:
            self._uses[fix] = np.array([fix.name in route for route in self._routes], dtype=bool)
        return self._uses[fix]

    @cached_property
    def _routes(self) -> list[tuple[str, ...]]:
        return list(map(self._route, self._public.traffic.flights))

    def _route(self, flight: ScheduledFlight) -> tuple[str, ...]:
        return self._public.airspace.routes[flight.origin, flight.destination]
