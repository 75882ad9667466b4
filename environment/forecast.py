"""Predicted take-offs of the flights now in the queues."""

import math
from collections.abc import Collection, Iterable
from typing import NamedTuple

from .departure import Departure
from .fix import Fix
from .runway import Runway
from .terminal import Terminal

LONGEST_WAIT_MIN = 1440.0
"""Where nothing is cancelled, a flight with no way out is taken to wait this long."""


class _Place(NamedTuple):
    held: bool
    rank: int
    departure: Departure
    fix: Fix


class Forecast:
    """Plays the present queues forward, with the fixes `opening` open from `opens_min`.

    It uses no future draw and no true weather: nobody joins, and other fixes stay as they are.
    Flights go in order of joining, those that need the opening after those that do not. A flight
    that would be cancelled first is given the time of its cancellation. Flights held for other
    fixes, and pathfinders already cleared, are left out.
    """

    def __init__(self, terminal: Terminal, opening: Collection[Fix], opens_min: float) -> None:
        self._now = terminal.clock.now
        self._opens_min = opens_min
        self._patience_min = terminal.cancel_after_min or LONGEST_WAIT_MIN
        self._sigma_after: dict[Runway, float] = {}
        self._line: list[_Place] = []
        for airport, runways in terminal.runways.items():
            sigma_after = terminal.sigma(airport, opening)
            for runway in runways:
                self._sigma_after[runway] = sigma_after
                for route, lane in runway.lanes.items():
                    if fixes := route.open_fixes or [f for f in route.fixes if f in opening]:
                        held = not route.open_fixes
                        self._line += [_Place(held, one.rank, one, fixes[0]) for one in lane]
        self._line.sort()
        self.takeoff_min = self._play(self._line, opens_min)
        self._flown: dict[Runway, list[tuple[float, str]]] = {
            runway: [(runway.last_takeoff_min, runway.last_wake)] for runway in self._sigma_after
        }
        for one, takeoff_min in self.takeoff_min.items():
            if takeoff_min < one.join_min + self._patience_min:
                self._flown[one.runway].append((takeoff_min, one.flight.wake))

    def jump_min(self, departure: Departure, cleared_min: float) -> float | None:
        """Return a flight's take-off if it is cleared as pathfinder at `cleared_min`.

        None means that it would never fly as one: it leaves, or the fix reopens, first.
        """
        if self.takeoff_min[departure] < cleared_min:
            return None
        runway = departure.runway
        flown = reversed(self._flown[runway])
        leader_min, leader = next((one for one in flown if one[0] < cleared_min), (-math.inf, ""))
        headway_min = runway.headways_min[leader or runway.last_wake][departure.flight.wake]
        spacing_min = max(headway_min * runway.sigma, runway.pathfinder_spacing_min)
        jump_min = max(cleared_min, runway.hold_until_min, leader_min + spacing_min)
        too_late = jump_min >= self._opens_min or jump_min > departure.join_min + self._patience_min
        return None if too_late else jump_min

    def ahead(self, departure: Departure) -> list[Departure]:
        """Return the flights that joined this one's runway before it."""
        runway, rank = departure.runway, departure.rank
        return [one for one in self.takeoff_min if one.runway is runway and one.rank < rank]

    def system_saving_min(
        self, pathfinder: Departure, cleared_min: float, jump_min: float, opens_min: float
    ) -> float:
        """Return the total wait saved if a pathfinder leaves and opens the fixes early."""
        gone: list[_Place] = []
        behind: list[_Place] = []
        for place in self._line:
            if place.departure is not pathfinder:
                early = self.takeoff_min[place.departure] < cleared_min
                (gone if early else behind).append(place)
        line = [*gone, (pathfinder, jump_min), *behind]
        takeoffs_min = self._play(line, min(opens_min, self._opens_min))
        return sum(self.takeoff_min.values()) - sum(takeoffs_min.values())

    def _play(
        self, line: Iterable[_Place | tuple[Departure, float]], opens_min: float
    ) -> dict[Departure, float]:
        """Release the line in order. A (flight, time) in it is a take-off already settled."""
        last = {runway: (runway.last_takeoff_min, runway.last_wake) for runway in self._sigma_after}
        free_min: dict[Fix, float] = {}
        takeoffs_min = {}
        for place in line:
            if not isinstance(place, _Place):
                departure, time_min = place
            else:
                held, _, departure, fix = place
                runway = departure.runway
                leader_min, leader = last[runway]
                headway_min = runway.headways_min[leader][departure.flight.wake]
                ready_min = max(self._now, runway.hold_until_min, free_min.get(fix, fix.free_min))
                time_min = max(ready_min, leader_min + headway_min * runway.sigma)
                if held or time_min > opens_min:
                    spaced_min = leader_min + headway_min * self._sigma_after[runway]
                    time_min = max(ready_min, opens_min, spaced_min)
                if time_min > (deadline_min := departure.join_min + self._patience_min):
                    takeoffs_min[departure] = deadline_min
                    continue
                if fix.in_trail_min:
                    free_min[fix] = time_min + fix.in_trail_min
            takeoffs_min[departure] = time_min
            last[departure.runway] = time_min, departure.flight.wake
        return takeoffs_min
