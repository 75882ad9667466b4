"""The runways and fixes of one day, flown under hundreds of trial conditions at once.

It keeps the simulator's rules, except that an airport's runways act as one faster runway. It is
for searching, and never scores anything.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...agents.setup import Setup
from ...environment.streams import Streams
from ...environment.wake import WAKE_TABLES
from ..calibration.quick_queue import Floats, Integers

STEP_MIN = 30
"""Rates change this often."""
_NEVER_MIN = 1e6


class Shut(NamedTuple):
    """A gate, by its number, lets nothing take off from one whole minute to another."""

    gate: int
    start_min: int
    end_min: int


class Conditions(NamedTuple):
    headway_factor: Floats
    """By airport and step. The last step lasts for good."""
    in_trail_min: Floats
    """By gate and step."""
    closures: tuple[Shut, ...]


class QuickTerminal:
    """Flights are numbered as in the setup. A lane is the flights of one airport and route."""

    def __init__(self, setup: Setup) -> None:
        airspace, flights = setup.airspace, setup.traffic.flights
        self.airports, self.gates = list(airspace.airports), list(airspace.gates)
        self.join_min = np.array(setup.traffic.draw_joins_min(Streams(0, 0)))
        self.in_trail_min = setup.airspace_settings.in_trail_min
        self._detour_min = setup.airspace_settings.detour_min

        keys = [(one.origin, airspace.routes[one.origin, one.destination]) for one in flights]
        lanes = sorted(dict.fromkeys(keys), key=lambda lane: -len(lane[1]))
        fixes = list(airspace.gate_of)
        self._lane = np.array([lanes.index(key) for key in keys])
        self._airport = np.array([self.airports.index(origin) for origin, _ in lanes])
        self._gate = np.array([self.gates.index(gate) for gate in airspace.gate_of.values()])
        # Short routes are padded with a fix that is never free.
        self._routes = np.full((len(lanes), max(2, *(len(r) for _, r in lanes))), len(fixes))
        for row, (_, route) in zip(self._routes, lanes, strict=True):
            row[: len(route)] = [fixes.index(name) for name in route]
        self._others = [column[column < len(fixes)] for column in self._routes.T[1:]]
        """The second fixes, the third and so on, of the lanes that have them. These come first."""
        self.airport_of = self._airport[self._lane]
        ways_out = [{self.gates.index(airspace.gate_of[fix]) for fix in route} for _, route in keys]
        self.only_gate = np.array([min(ways) if len(ways) == 1 else -1 for ways in ways_out])
        """The gate that each flight must use, or -1 if it has a choice."""

        runways = setup.runway_settings
        follower = WAKE_TABLES[runways.wake_table].typical
        behind_min = {
            (code, leader): row[follower] / len(airport.runways)
            for code, airport in airspace.airports.items()
            for leader, row in runways.headways_min(airport.roll_buffer_s).items()
        }
        self.headway_min = np.array([behind_min[one.origin, one.wake] for one in flights])

    def takeoffs_min(self, trials: Sequence[Conditions]) -> Floats:
        """Return the take-off of each flight (columns) in each trial (rows)."""
        factors = np.array([trial.headway_factor for trial in trials])
        factors = np.append(factors, factors[..., -1:], axis=2)
        in_trail_min = np.array([trial.in_trail_min for trial in trials])
        reopens_min = self._reopenings(trials)
        order = np.argsort(self.join_min, kind="stable")
        lane_of, headway_min = self._lane[order], self.headway_min[order]
        count, size = len(order), len(trials)
        joins_min = np.append(self.join_min[order], _NEVER_MIN).astype(np.float32)
        first, following = _lines(lane_of)

        heads = np.repeat(first[:, None], size, axis=1).astype(np.int32)
        head_min = joins_min[heads]
        runway_min = np.zeros((len(self.airports), size), np.float32)
        fix_min = np.zeros((len(self._gate) + 1, size), np.float32)
        fix_min[-1] = 2 * _NEVER_MIN
        takeoffs_min = np.empty((size, count))
        left, trial = np.full(size, count), np.arange(size)
        while (trial := trial[left[trial] > 0]).size:
            slot_min = np.maximum(head_min, runway_min[self._airport])
            due_min = np.maximum(slot_min, fix_min[self._routes[:, 0]])
            for others in self._others:
                other_min = np.maximum(slot_min[: len(others)], fix_min[others])
                usual_min = due_min[: len(others)]
                np.copyto(usual_min, other_min, where=other_min + self._detour_min < usual_min)
            # Of flights that could go at the same time, the one that joined first does.
            is_later = due_min > due_min.min(axis=0)
            lane = lane_of[(heads + is_later * np.int32(count)).min(axis=0)[trial]]
            now_min, route = due_min[lane, trial], self._routes[lane]
            is_free = fix_min[route, trial[:, None]] <= now_min[:, None]
            fix = route[np.arange(len(trial)), is_free.argmax(axis=1)]
            gate, minute = self._gate[fix], now_min.astype(int)
            step = np.minimum(minute // STEP_MIN, factors.shape[2] - 2)
            open_min = reopens_min[trial, gate, np.minimum(minute, reopens_min.shape[2] - 1)]
            goes = open_min == 0
            fix_min[fix, trial] = np.where(
                goes, now_min + in_trail_min[trial, gate, step], open_min
            )

            gone, lane, now_min, step = trial[goes], lane[goes], now_min[goes], step[goes]
            flight, airport = heads[lane, gone], self._airport[lane]
            takeoffs_min[gone, order[flight]] = now_min
            # A headway that runs into the next step is shared, so results vary smoothly with rates.
            factor, later = factors[gone, airport, step], factors[gone, airport, step + 1]
            free_min = now_min + headway_min[flight] * factor
            over_min = np.maximum(free_min - (step + 1) * STEP_MIN, 0)
            runway_min[airport, gone] = free_min + over_min * (later / factor - 1)
            heads[lane, gone] = following[flight]
            head_min[lane, gone] = joins_min[following[flight]]
            left[gone] -= 1
        return takeoffs_min

    def _reopenings(self, trials: Sequence[Conditions]) -> Integers:
        """By trial, gate and minute: when the gate reopens, or 0 if it is open."""
        last_min = max((one.end_min for trial in trials for one in trial.closures), default=0)
        reopens_min = np.zeros((len(trials), len(self.gates), last_min + 1), dtype=np.intp)
        for table, trial in zip(reopens_min, trials, strict=True):
            for gate, start_min, end_min in trial.closures:
                table[gate, start_min:end_min] = end_min
        return reopens_min


def _lines(lane_of: Integers) -> tuple[Integers, Integers]:
    """Return each lane's first flight, and the flight after each. Past the end means none."""
    first = np.full(lane_of.max() + 1, len(lane_of))
    following = np.empty_like(lane_of)
    for flight in reversed(range(len(lane_of))):
        following[flight], first[lane_of[flight]] = first[lane_of[flight]], flight
    return first, following
