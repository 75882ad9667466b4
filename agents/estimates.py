"""What each offer would bring, estimated from the present queue alone."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from ..environment.departure import Departure
from ..environment.forecast import Forecast
from .population import Population

Matrix = NDArray[np.float64]


def saving_min(forecast: Forecast, departure: Departure, jump_min: float | None) -> float:
    return 0.0 if jump_min is None else forecast.takeoff_min[departure] - jump_min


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
        return np.array([[saving_min(self._forecast, one, at) for at in row] for one, row in rows])

    @cached_property
    def accept(self) -> Matrix:
        """The chance that the flight accepts (p)."""
        flights = [departure.flight for departure in self._departures]
        return self._population.expected_accept(flights, self.saving_min)

    @cached_property
    def system_saving_min(self) -> Matrix:
        """The wait that all the flights now queued save together (ΔD_sys).

        Flights of one wake class on one runway are interchangeable in the total, so the last of
        them stands for all, which saves most of the forecasts.
        """
        savings = np.zeros((len(self._departures), len(self._cleared_min)))
        for position, cleared_min in enumerate(self._cleared_min):
            by_class: dict[object, float] = {}
            for row, departure in reversed(list(enumerate(self._departures))):
                if (jump_min := self._jumps_min[row][position]) is None:
                    continue
                kind = departure.runway, departure.flight.wake
                if kind not in by_class:
                    opens_min = jump_min + self._takeoff_to_open_min
                    by_class[kind] = self._forecast.system_saving_min(
                        departure, cleared_min, jump_min, opens_min
                    )
                savings[row, position] = by_class[kind]
        return savings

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
