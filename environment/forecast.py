"""Predicted take-offs of the flights now in the queues."""

from bisect import bisect_left
from collections.abc import Collection, Iterable
from typing import NamedTuple

from .departure import Departure
from .fix import Fix
from .runway import Runway
from .terminal import Terminal

LONGEST_WAIT_MIN = 1440.0
"""Where nothing is cancelled, a flight with no way out is taken to wait this long."""

# Whether it needs the opening, its rank, the flight, and its fix. A plain tuple, for speed.
Place = tuple[bool, int, Departure, Fix]


class Pace(NamedTuple):
    """A runway as it stood when the forecast was made."""

    ready_min: float
    sigma: float
    sigma_after_opening: float


class Queues(NamedTuple):
    """What the next take-off must keep its distance from. Playing the queues changes it."""

    leaders: dict[Runway, tuple[float, str]]
    free_min: dict[Fix, float]

    def copy(self) -> "Queues":
        return Queues(self.leaders.copy(), self.free_min.copy())


class Forecast:
    """Plays the present queues forward, with the fixes `opening` open from `opens_min`.

    It uses no future draw and no true weather: nobody joins, and other fixes stay as they are.
    Flights go in order of joining, those that need the opening after those that do not. A flight
    that would be cancelled first is given the time of its cancellation. Flights held for other
    fixes, and pathfinders already cleared, are left out.
    """

    def __init__(self, terminal: Terminal, opening: Collection[Fix], opens_min: float) -> None:
        self._opens_min = opens_min
        self._patience_min = terminal.cancel_after_min or LONGEST_WAIT_MIN
        self._paces: dict[Runway, Pace] = {}
        self._start = Queues({}, {})
        self._line: list[Place] = []
        for airport, runways in terminal.runways.items():
            for runway in runways:
                if self._line_up(runway, opening):
                    ready_min = max(terminal.clock.now, runway.hold_until_min)
                    sigma_after = terminal.sigma(airport, opening)
                    self._paces[runway] = Pace(ready_min, runway.sigma, sigma_after)
                    self._start.leaders[runway] = runway.last_takeoff_min, runway.last_wake
        self._line.sort()
        self.takeoff_min = self._play(self._line, self._start.copy(), opens_min)
        self._flown: dict[Runway, list[tuple[float, str]]] = {}

    def jump_min(self, departure: Departure, cleared_min: float) -> float | None:
        """Return a flight's take-off if it is cleared as pathfinder at `cleared_min`.

        None means that it would never fly as one: it leaves, or the fix reopens, first.
        """
        if self.takeoff_min[departure] < cleared_min:
            return None
        runway = departure.runway
        ready_min, sigma, _ = self._paces[runway]
        flown = self._flown_from(runway)
        leader_min, leader = flown[max(bisect_left(flown, (cleared_min, "")) - 1, 0)]
        headway_min = runway.headways_min[leader][departure.flight.wake] * sigma
        spacing_min = max(headway_min, runway.pathfinder_spacing_min)
        jump_min = max(cleared_min, ready_min, leader_min + spacing_min)
        too_late = jump_min >= self._opens_min or jump_min > departure.join_min + self._patience_min
        return None if too_late else jump_min

    def ahead(self, departure: Departure) -> list[Departure]:
        """Return the flights that joined this one's runway before it."""
        runway, rank = departure.runway, departure.rank
        return [one for one in self.takeoff_min if one.runway is runway and one.rank < rank]

    def system_saving_min(
        self, pathfinder: Departure, cleared_min: float, jump_min: float, opens_min: float
    ) -> float:
        """Return the total wait saved if a pathfinder leaves and the fixes then open early."""
        before_min = self.takeoff_min
        gone = [place for place in self._line if before_min[place[2]] < cleared_min]
        behind = [
            place
            for place in self._line
            if before_min[place[2]] >= cleared_min and place[2] is not pathfinder
        ]
        queues = self._start.copy()
        self._play(gone, queues, self._opens_min)
        queues.leaders[pathfinder.runway] = jump_min, pathfinder.flight.wake
        after_min = self._play(behind, queues, min(opens_min, self._opens_min))
        after_min[pathfinder] = jump_min
        return sum([before_min[one] - takeoff_min for one, takeoff_min in after_min.items()])

    def _line_up(self, runway: Runway, opening: Collection[Fix]) -> bool:
        """Add a runway's flights that have or will have a fix, and return whether it has any."""
        before = len(self._line)
        for route, lane in runway.lanes.items():
            for fix in route.open_fixes or route.fixes:
                if route.open_fixes or fix in opening:
                    self._start.free_min[fix] = fix.free_min
                    self._line += [(not route.open_fixes, one.rank, one, fix) for one in lane]
                    break
        return len(self._line) > before

    def _flown_from(self, runway: Runway) -> list[tuple[float, str]]:
        """Return the time and wake class of a runway's last take-off and those to come."""
        if runway not in self._flown:
            self._flown[runway] = [self._start.leaders[runway]] + [
                (takeoff_min, one.flight.wake)
                for one, takeoff_min in self.takeoff_min.items()
                if one.runway is runway and takeoff_min < one.join_min + self._patience_min
            ]
        return self._flown[runway]

    def _play(
        self, line: Iterable[Place], queues: Queues, opens_min: float
    ) -> dict[Departure, float]:
        """Release the flights of a line in turn."""
        leaders, free_min = queues
        takeoffs_min = {}
        for held, _, departure, fix in line:
            runway, wake = departure.runway, departure.flight.wake
            ready_min, sigma, sigma_after = self._paces[runway]
            leader_min, leader = leaders[runway]
            headway_min = runway.headways_min[leader][wake]
            time_min = max(ready_min, free_min[fix], leader_min + headway_min * sigma)
            if held or time_min > opens_min:
                spaced_min = leader_min + headway_min * sigma_after
                time_min = max(ready_min, free_min[fix], spaced_min, opens_min)
            if time_min > (deadline_min := departure.join_min + self._patience_min):
                takeoffs_min[departure] = deadline_min
                continue
            takeoffs_min[departure] = time_min
            leaders[runway] = time_min, wake
            if fix.in_trail_min:
                free_min[fix] = time_min + fix.in_trail_min
        return takeoffs_min
