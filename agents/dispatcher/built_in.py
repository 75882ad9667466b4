"""The built-in dispatchers."""

from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from ...environment.traffic import ScheduledFlight
from ...optimizers.problem import OfferProblem
from ..offers import OfferPlan
from .behaviour import Return
from .desk import Desk, OwnFlight, Shortlist
from .settings import DispatcherSettings

Minutes = NDArray[np.float64]


def benefit_min(
    settings: DispatcherSettings,
    flight: ScheduledFlight,
    pushed_min: float,
    takeoff_min: float,
    saving_min: Minutes,
) -> Minutes:
    """Return B_dep: what it is worth to the airline that a flight leaves `saving_min` sooner.

    That is the saving, the connection gain, and a bonus for each limit that it now keeps. The
    crew's runs from the schedule, and the tarmac rule's from `pushed_min`, the actual push-back.
    """
    benefit = saving_min * (1 + flight.connection_value)
    for since_min, limit_min, bonus_min in (
        (flight.push_min, flight.crew_limit_min, settings.crew_value_min),
        (pushed_min, flight.tarmac_limit_min, settings.tarmac_value_min),
    ):
        if (spent_min := takeoff_min - since_min) > limit_min:
            benefit = benefit + bonus_min * (spent_min - saving_min <= limit_min)
    return benefit


def overtaking_cost(settings: DispatcherSettings, airline: str, overtaken: Iterable[str]) -> float:
    """Return G_disp from the airlines of the flights overtaken. One's own weigh more."""
    return sum(settings.own_overtake_cost if other == airline else 1.0 for other in overtaken)


class PassiveDispatcher:
    """Lists volunteers and nominates, and leaves its flights to run as scheduled."""

    def volunteer(self, desk: Desk) -> list[str]:
        """List a share of the flights whose crews have time for a diversion."""
        share, diversion_min = desk.settings.volunteer_share, desk.diversion_min
        return [
            one.name
            for one in desk.flights
            if one.lot < share and one.row.candidate and one.row.crew_limit_min > diversion_min
        ]

    def nominate(self, shortlist: Shortlist, desk: Desk) -> OfferPlan:
        """Order the offers for the greatest p (B_dep − λ G_disp), in minutes or in dollars."""
        settings = desk.settings
        value = np.empty(shortlist.accept.shape)
        for row, flight in enumerate(shortlist.flights):
            takeoff_min = shortlist.predicted_takeoff_min[row]
            benefit = benefit_min(
                settings, flight.row, flight.push_min, takeoff_min, shortlist.saving_min[row]
            )
            cost = [
                overtaking_cost(settings, desk.airline, airlines)
                for airlines in shortlist.overtaken_airlines[row]
            ]
            value[row] = benefit - settings.risk_weight * np.array(cost)
        if shortlist.net_worth is not None:  # It counts the flight's own saving already.
            value = shortlist.net_worth + (value - shortlist.saving_min) * desk.costs.taxi_per_min
        names = [flight.name for flight in shortlist.flights]
        return shortlist.solve(OfferProblem(names, shortlist.accept, value, shortlist.budget))


class StandardDispatcher(PassiveDispatcher):
    """Also waits out a closure at the gate, where it is cheaper, and keeps the tarmac rule."""

    def release(self, flight: OwnFlight, desk: Desk) -> bool:
        """Hold a flight while its route is shut and its airport's queue is long."""
        return not flight.is_shut or desk.queue_length(flight.row.origin) < desk.settings.hold_queue

    def review(self, desk: Desk) -> list[Return]:
        """Start a flight back at the last review before its tarmac limit."""
        period_min = desk.period_min
        return [Return(one.name) for one in desk.queued if one.tarmac_left_min < period_min]
