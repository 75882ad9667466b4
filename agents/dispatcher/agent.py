"""An airline's dispatcher: it lists volunteers, and orders the offers to its own flights."""

from collections.abc import Iterable
from typing import TYPE_CHECKING

import numpy as np
from mesa import Agent
from numpy.typing import NDArray

from ...environment.traffic import ScheduledFlight
from ...optimizers.problem import OfferProblem
from ..messages import Message, Nomination, ProbeResult, Volunteers
from ..settings import DispatcherSettings

if TYPE_CHECKING:
    from ..atc.selection import Selection
    from ..model import PathfinderModel

Minutes = NDArray[np.float64]


def benefit_min(
    settings: DispatcherSettings, flight: ScheduledFlight, takeoff_min: float, saving_min: Minutes
) -> Minutes:
    """Return B_dep: what it is worth to the airline that a flight leaves `saving_min` sooner.

    That is the saving, the connection gain, and a bonus for each limit that it now keeps.
    """
    benefit = saving_min * (1 + flight.connection_value)
    on_ground_min = takeoff_min - flight.push_min
    for limit_min, bonus_min in (
        (flight.crew_limit_min, settings.crew_value_min),
        (flight.tarmac_limit_min, settings.tarmac_value_min),
    ):
        if on_ground_min > limit_min:
            benefit = benefit + bonus_min * (on_ground_min - saving_min <= limit_min)
    return benefit


def overtaking_cost(settings: DispatcherSettings, airline: str, overtaken: Iterable[str]) -> float:
    """Return G_disp from the airlines of the flights overtaken. One's own weigh more."""
    return sum(settings.own_overtake_cost if other == airline else 1.0 for other in overtaken)


class DispatcherAgent(Agent):  # type: ignore[misc]
    model: "PathfinderModel"

    def __init__(self, model: "PathfinderModel", airline: str) -> None:
        super().__init__(model)
        self.airline = airline
        self.name = f"dispatcher {airline}"
        self.probes: tuple[ProbeResult, ...] = ()
        """The airline's probes so far, on which it briefs its crews."""
        self._settings = model.setup.dispatchers

    def receive(self, message: Message) -> None:
        assert isinstance(message, ProbeResult)
        self.probes += (message,)

    def list_volunteers(self, fleet: Iterable[tuple[ScheduledFlight, float]]) -> None:
        """Offer ATC a share of the flights whose crews have time for a diversion.

        Each flight comes with its uniform draw.
        """
        share = self._settings.volunteer_share
        diversion_min = self.model.setup.airspace_settings.diversion_min
        listed = frozenset(
            flight.name
            for flight, draw in fleet
            if draw < share and flight.candidate and flight.crew_limit_min > diversion_min
        )
        self.model.post.tell(self, self.model.atc, Volunteers(listed))

    def nominate(self, selection: "Selection", flights: dict[int, ScheduledFlight]) -> Nomination:
        """Order the offers for the greatest p (B_dep − λ G_disp). `flights` is by candidate row."""
        settings = self._settings
        estimates = selection.estimates(delay_min=settings.nomination_min)
        value = np.empty((len(flights), estimates.accept.shape[1]))
        for own_row, (row, flight) in enumerate(flights.items()):
            takeoff_min = selection.candidates[row].predicted_takeoff_min
            benefit = benefit_min(settings, flight, takeoff_min, estimates.saving_min[row])
            cost = [
                overtaking_cost(settings, self.airline, airlines)
                for airlines in estimates.overtaken_airlines[row]
            ]
            value[own_row] = benefit - settings.risk_weight * np.array(cost)
        names = [flight.name for flight in flights.values()]
        plan = selection.solve(
            OfferProblem(names, estimates.accept[list(flights)], value, selection.budget)
        )
        nomination = Nomination(
            selection.fix,
            self.airline,
            tuple(plan.flights),
            tuple(plan.values),
            plan.objective or 0.0,
            bool(plan.optimal),
        )
        self.model.post.record(self, self.model.atc, nomination, settings.nomination_min)
        return nomination
