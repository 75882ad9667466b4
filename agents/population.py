"""The flights as a population: what each one draws in private, and what others expect of it."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray
from scipy.special import expit, ndtri

from ..environment.distribution import Distribution
from ..environment.streams import Streams
from ..environment.traffic import ScheduledFlight
from .behaviour import Traits
from .settings import FlightSettings


class Population:
    """A flight's own settings come first, then its airline's, then everybody's."""

    def __init__(self, settings: FlightSettings, streams: Streams) -> None:
        self._settings = settings
        self._streams = streams
        self._known: dict[tuple[str, str], tuple[list[Distribution], Traits]] = {}

    def draw(self, flight: ScheduledFlight) -> tuple[Traits, bool]:
        """Return a flight's traits, and whether it is rejective. They never change in a run."""
        distributions, traits = self._lookup(flight)
        drawn = {
            name: float(given.quantile(self._streams.uniform("traits", name, flight.name)))
            for name, given in zip(Traits._fields, distributions, strict=True)
            if given.distribution != "fixed"
        }
        if drawn:
            traits = traits._replace(**drawn)
        return traits, self._streams.uniform("types", flight.name) < traits.alpha

    def noise(self, fix: str, attempt: int) -> float:
        """Return the ξ that all flights share in one selection."""
        if not (theta := self._settings.theta):
            return 0.0
        draw = self._streams.uniform("noise", fix, attempt)
        if self._settings.noise == "rademacher":
            return theta if draw < 0.5 else -theta
        return theta * float(ndtri(draw))

    def expected_accept(
        self, flights: Sequence[ScheduledFlight], saving_min: NDArray[np.float64]
    ) -> NDArray[np.float64]:
        """Return the chance of a yes, by flight and position, as ATC and dispatchers see it.

        They know the scenario's parameters but no flight's draws, so they take each trait at its
        mean, mix the two types, and take the noise as ±θ.
        """
        means = np.array([self._lookup(flight)[1] for flight in flights])
        traits = Traits(*means.T[:, :, np.newaxis])
        theta = self._settings.theta
        shifts = (-theta, theta) if theta else (0.0,)
        accept = np.zeros_like(saving_min)
        for rejective, share in ((True, traits.alpha), (False, 1 - traits.alpha)):
            utility = traits.utility(saving_min, rejective)  # type: ignore[arg-type]
            for shift in shifts:
                accept += share / len(shifts) * expit(traits.beta * (utility + shift))
        return np.minimum(accept, 1)

    def _lookup(self, flight: ScheduledFlight) -> tuple[list[Distribution], Traits]:
        """Return a flight's distributions and their means."""
        settings = self._settings
        own = settings.by_flight.get(flight.name)
        airline = settings.by_airline.get(flight.airline)
        key = (flight.name if own else "", flight.airline if airline else "")
        if key not in self._known:
            layers = [layer for layer in (own, airline) if layer]
            distributions = [
                getattr(
                    next((one for one in layers if name in one.model_fields_set), settings), name
                )
                for name in Traits._fields
            ]
            self._known[key] = distributions, Traits(*(one.expected for one in distributions))
        return self._known[key]
