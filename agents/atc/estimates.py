"""What each offer would bring, estimated from the present queue alone."""

from collections import defaultdict
from collections.abc import Sequence
from functools import cached_property

import numpy as np

from ...environment.departure import Departure
from ...environment.projection import Forecast
from ...optimizers.problem import Matrix
from ..flight.population import Population

_POSITIONS_A_FORECAST = 4


class Estimates:
    """Matrices with a row for each candidate and a column for each position in the offers.

    An entry supposes that the flight accepts at that position and its probe succeeds. It is 0 if
    the flight would have left, or the fix have reopened, before it could fly as pathfinder.
    """

    def __init__(
        self,
        forecast: Forecast,
        population: Population,
        departures: Sequence[Departure],
        cleared_min: Sequence[float],
        takeoff_to_open_min: float,
    ) -> None:
        self._forecast = forecast
        self._population = population
        self._departures = departures
        self._cleared_min = cleared_min
        self._takeoff_to_open_min = takeoff_to_open_min
        self._jumps_min = [[forecast.jump_min(one, at) for at in cleared_min] for one in departures]

    @cached_property
    def saving_min(self) -> Matrix:
        """The wait that the pathfinder itself saves (T)."""
        rows = zip(self._departures, self._jumps_min, strict=True)
        return np.array([[self._forecast.saving_min(one, at) for at in row] for one, row in rows])

    @cached_property
    def accept(self) -> Matrix:
        """The chance that the flight accepts (p)."""
        flights = [departure.flight for departure in self._departures]
        return self._population.expected_accept(flights, self.saving_min)

    @cached_property
    def system_saving_min(self) -> Matrix:
        """The wait that all the flights now queued save together (ΔD_sys).

        To save forecasts, the last of a kind of flight stands for them all, and positions between
        every fourth are interpolated.
        """
        kinds: dict[object, list[int]] = defaultdict(list)
        for row, one in enumerate(self._departures):
            cancelled = self._forecast.takeoff_min[one] == self._forecast.deadline_min(one)
            # What a cancelled flight saves depends on its own deadline.
            kinds[one if cancelled else (one.runway, one.route, one.flight.wake)].append(row)
        savings = np.zeros((len(self._departures), len(self._cleared_min)))
        for rows in kinds.values():
            by_position = self._system_savings_min(rows[-1])
            for row in rows:
                flies = len(self._jumps_min[row]) - self._jumps_min[row].count(None)
                savings[row, : min(flies, len(by_position))] = by_position[:flies]
        return savings

    def _system_savings_min(self, row: int) -> list[float]:
        """Return a flight's ΔD_sys at the positions from which it would fly, which come first."""
        jumps_min = [jump_min for jump_min in self._jumps_min[row] if jump_min is not None]
        if not jumps_min:
            return []
        played = {}
        for position in (*range(0, len(jumps_min), _POSITIONS_A_FORECAST), len(jumps_min) - 1):
            if (jump_min := jumps_min[position]) not in played:
                played[jump_min] = self._forecast.system_saving_min(
                    self._departures[row],
                    self._cleared_min[position],
                    jump_min,
                    jump_min + self._takeoff_to_open_min,
                )
        if len(played) == len(set(jumps_min)):
            return [played[jump_min] for jump_min in jumps_min]
        return list(np.interp(jumps_min, list(played), list(played.values())))

    @cached_property
    def overtaken_airlines(self) -> list[list[list[str]]]:
        """The airline of each flight that the pathfinder passes."""
        takeoff_min = self._forecast.takeoff_min
        rows = []
        for departure, jumps_min in zip(self._departures, self._jumps_min, strict=True):
            ahead = [
                (takeoff_min[one], one.flight.airline) for one in self._forecast.ahead(departure)
            ]
            rows.append(
                [
                    [] if jump is None else [airline for gone, airline in ahead if gone >= cleared]
                    for jump, cleared in zip(jumps_min, self._cleared_min, strict=True)
                ]
            )
        return rows

    @cached_property
    def places_jumped(self) -> Matrix:
        """How many flights the pathfinder passes (G_ATC)."""
        return np.array([[len(cell) for cell in row] for row in self.overtaken_airlines], float)
