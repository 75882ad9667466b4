"""The terminal area in motion: its runways and fixes, and the flights queued between them."""

from collections import defaultdict, deque
from collections.abc import Callable, Collection
from itertools import count

from .airspace import Airspace
from .clock import Alarm, Clock, Phase
from .departure import Departure
from .fix import Fix, FixState
from .records import FixRecord, Log
from .routing import ByRoute, Route, build_routes
from .runway import Runway, by_rank
from .settings import AirspaceSettings, RunwaySettings
from .traffic import ScheduledFlight
from .wake import WAKE_TABLES


class Terminal:
    def __init__(
        self,
        clock: Clock,
        log: Log,
        airspace: Airspace,
        runway_settings: RunwaySettings,
        airspace_settings: AirspaceSettings,
        hold_until_min: float,
    ) -> None:
        self.clock = clock
        self.cancel_after_min = runway_settings.cancel_after_min
        self.longest_wait_min = runway_settings.longest_wait_min
        self.join_listeners: dict[Fix, Callable[[], None]] = {}
        """Called when a candidate that can probe the fix joins a queue."""
        self._log = log
        self._settings = runway_settings
        self._ranks = count()
        self._oldest_first: deque[Departure] = deque()

        in_trail_min = (
            airspace_settings.in_trail_min if airspace_settings.routing == "by-route" else 0.0
        )
        self.fixes = {
            name: Fix(name, gate, airspace.travel_min[name], in_trail_min)
            for name, gate in airspace.gate_of.items()
        }
        log.fixes.extend(FixRecord(0.0, name, "open", "start") for name in self.fixes)
        self._routes = build_routes(airspace, self.fixes, airspace_settings)
        self._background_route = ByRoute([Fix("", "", 0.0, 0.0)], detour_min=0.0)
        self._routes_through: dict[Fix, list[Route]] = defaultdict(list)
        for route in dict.fromkeys(self._routes.values()):
            for fix in route.fixes:
                self._routes_through[fix].append(route)

        self.runways: dict[str, list[Runway]] = {}
        self._fixes_of: dict[str, list[Fix]] = {}
        for code, airport in airspace.airports.items():
            self._fixes_of[code] = [self.fixes[name] for name in airport.fixes]
            self.runways[code] = [
                Runway(
                    clock,
                    spec.name,
                    runway_settings.headways_min(airport.roll_buffer_s),
                    runway_settings.pathfinder_spacing_s / 60,
                    hold_until_min,
                    self.fixes.get(spec.preferred_fix or ""),
                )
                for spec in airport.runways
            ]

    def join(self, flight: ScheduledFlight) -> Departure:
        """Put a flight that has ended its taxi in its airport's shortest queue."""
        route = self._routes[flight.origin, flight.destination]
        departure = self._enqueue(flight, route)
        if self.join_listeners and flight.candidate:
            for fix in route.can_probe:
                if listener := self.join_listeners.get(fix):
                    listener()
        return departure

    def join_background(self, airport: str) -> None:
        """Queue a departure that the schedule lacks. It needs a runway slot, and no fix."""
        wake = WAKE_TABLES[self._settings.wake_table].typical
        flight = ScheduledFlight("", "", airport, "", wake, self.clock.now, candidate=False)
        self._enqueue(flight, self._background_route)

    def candidates(self, fix: Fix) -> list[Departure]:
        """Return the queued flights that could probe a fix, in order of joining."""
        found = [
            departure
            for runways in self.runways.values()
            for runway in runways
            for route, lane in runway.lanes.items()
            if fix in route.can_probe
            for departure in lane
            if departure.flight.candidate
        ]
        return sorted(found, key=by_rank)

    def sigma(self, airport: str, also_open: Collection[Fix] = ()) -> float:
        """Return an airport's σ, now or if some more fixes were open."""
        if self._settings.sigma_closed == 1:
            return 1.0
        fixes = self._fixes_of[airport]
        return self._settings.sigma(sum(f.is_open or f in also_open for f in fixes) / len(fixes))

    def set_state(self, fix: Fix, state: FixState, cause: str) -> None:
        if state is fix.state:
            return
        was_open, fix.state = fix.is_open, state
        self._log.fixes.append(FixRecord(self.clock.now, fix.name, state.value, cause))
        if was_open == fix.is_open:
            return
        for route in self._routes_through[fix]:
            route.refresh()
        for airport, runways in self.runways.items():
            if fix in self._fixes_of[airport]:
                sigma = self.sigma(airport)
                for runway in runways:
                    runway.sigma = sigma
                    runway.replan()

    def _enqueue(self, flight: ScheduledFlight, route: Route) -> Departure:
        runways = self.runways[flight.origin]
        runway = runways[0] if len(runways) == 1 else min(runways, key=Runway.load)
        departure = Departure(flight, route, runway, self.clock.now, next(self._ranks))
        runway.join(departure)
        if self.cancel_after_min is not None:
            if not self._oldest_first:
                deadline_min = departure.join_min + self.cancel_after_min
                self.clock.at(deadline_min, Phase.CANCEL, self._cancel_overdue)
            self._oldest_first.append(departure)
        return departure

    def _cancel_overdue(self, _: Alarm) -> None:
        """Deadlines fall in order of joining, so one alarm, for the oldest flight, serves all."""
        assert self.cancel_after_min is not None
        while self._oldest_first:
            oldest = self._oldest_first[0]
            if oldest.queued:
                deadline_min = oldest.join_min + self.cancel_after_min
                if deadline_min > self.clock.now:
                    self.clock.at(deadline_min, Phase.CANCEL, self._cancel_overdue)
                    return
                oldest.runway.cancel(oldest)
            self._oldest_first.popleft()
