"""What a policy sees when a fix needs a pathfinder, and what it answers."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple, Protocol

from ...environment.departure import Departure
from ...environment.fix import Fix
from ...environment.projection import Forecast
from ...environment.traffic import ScheduledFlight
from ...optimizers.problem import OfferProblem, checked
from ..guard import guarded
from ..messages import Nomination
from .estimates import Estimates

if TYPE_CHECKING:
    from ..model import PathfinderModel


class Candidate(NamedTuple):
    flight: str
    airline: str
    origin: str
    destination: str
    wake: str
    waited_min: float
    predicted_takeoff_min: float
    """With no pathfinder. If it would be cancelled first, the time of that."""


@dataclass(frozen=True)
class OfferPlan:
    """The flights to ask, in order. ATC stops at the first yes, or at the end of its budget."""

    flights: Sequence[str]
    initiator: str = "atc"
    delay_min: float = 0.0
    """Time that passes before the first offer."""
    binding: bool = False
    """Whether flights must accept."""
    values: Sequence[float] = ()
    """What a yes to each offer is worth to the initiator, for the `offers` table."""
    objective: float | None = None
    optimal: bool | None = None


class Policy(Protocol):
    """Decides who is asked. With an empty plan the fix stays closed, and ATC looks again later."""

    def plan(self, selection: "Selection") -> OfferPlan: ...


class Selection:
    """One look at the queue, for one fix. It holds nothing of the true weather or the future."""

    def __init__(
        self,
        model: "PathfinderModel",
        fix: Fix,
        forecast: Forecast,
        departures: Sequence[Departure],
    ) -> None:
        self.fix = fix.name
        self.now_min: float = model.clock.now
        self.budget = model.setup.atc.budget
        self.offer_min = model.setup.atc.offer_min
        self.risk_weight = model.setup.atc.risk_weight
        self.volunteers = model.atc.volunteers
        self._model = model
        self._travel_min = fix.travel_min
        self._forecast = forecast
        self._departures = departures
        self._estimates: dict[tuple[float, int], Estimates] = {}

    @cached_property
    def candidates(self) -> tuple[Candidate, ...]:
        """The flights that may be asked, in the order in which they joined the queues."""
        return tuple(map(self._describe, self._departures))

    def estimates(self, delay_min: float = 0.0, positions: int | None = None) -> Estimates:
        """Estimate each offer, if the first is made after `delay_min`.

        By default there are as many positions as the budget and the candidates can fill.
        """
        if positions is None:
            positions = min(self.budget, len(self._departures))
        if (delay_min, positions) not in self._estimates:
            atc = self._model.setup.atc
            first_min = self.now_min + delay_min + atc.accept_min
            self._estimates[delay_min, positions] = Estimates(
                self._forecast,
                self._model.population,
                self._departures,
                [first_min + atc.offer_min * (place + 1) for place in range(positions)],
                atc.result_min + (self._travel_min if atc.open_on == "crossing" else 0.0),
            )
        return self._estimates[delay_min, positions]

    def solve(self, problem: OfferProblem) -> OfferPlan:
        """Order the offers of a problem with the scenario's sequencer."""
        sequencer = self._model.sequencer
        solution = checked(problem, guarded(sequencer, sequencer.solve, problem))
        values = [
            problem.value.item(problem.flights.index(flight), place)
            for place, flight in enumerate(solution.sequence)
        ]
        return OfferPlan(
            solution.sequence, values=values, objective=solution.objective, optimal=solution.optimal
        )

    def nominations(self) -> list[OfferPlan]:
        """Have each airline order its own candidates. The front flight's airline comes first."""
        by_airline: dict[str, dict[int, ScheduledFlight]] = defaultdict(dict)
        for row, departure in enumerate(self._departures):
            by_airline[departure.flight.airline][row] = departure.flight
        return [
            self._as_plan(self._model.dispatchers[airline].nominate(self, flights))
            for airline, flights in by_airline.items()
        ]

    def _describe(self, departure: Departure) -> Candidate:
        flight = departure.flight
        return Candidate(
            flight.name,
            flight.airline,
            flight.origin,
            flight.destination,
            flight.wake,
            self.now_min - departure.join_min,
            self._forecast.takeoff_min[departure],
        )

    def _as_plan(self, nomination: Nomination) -> OfferPlan:
        return OfferPlan(
            nomination.flights,
            initiator="dispatcher",
            delay_min=self._model.setup.dispatchers.nomination_min,
            values=nomination.values,
            objective=nomination.objective,
            optimal=nomination.optimal,
        )
