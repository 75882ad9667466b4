"""The flights as a population: what each one draws in private, and what others expect of it."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.special import expit, ndtri

from ...environment.distribution import Distribution
from ...environment.streams import Streams
from ...environment.traffic import ScheduledFlight
from ..settings import FlightSettings, TraitSettings
from .behaviour import Traits


class Profile(NamedTuple):
    means: Traits
    random: dict[str, Distribution]
    """The traits that each flight draws for itself."""


class Population:
    """A flight's own settings come first, then its airline's, then everybody's."""

    def __init__(self, settings: FlightSettings, streams: Streams) -> None:
        self._settings = settings
        self._streams = streams
        self._everybody = _profile(settings)
        self._profiles: dict[tuple[str | None, str | None], Profile] = {}

    def draw(self, flight: ScheduledFlight) -> tuple[Traits, bool]:
        """Return a flight's traits, and whether it is rejective. They never change in a run."""
        traits, random = self._lookup(flight)
        for name, distribution in random.items():
            draw = distribution.quantile(self._streams.uniform("traits", name, flight.name))
            traits = traits._replace(**{name: float(draw)})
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
        means = [self._lookup(flight).means for flight in flights]
        # Where flights differ, each trait becomes a column that broadcasts over the positions.
        traits = means[0] if len(set(means)) == 1 else Traits(*np.array(means).T[:, :, np.newaxis])
        theta = self._settings.theta
        shifts = (-theta, theta) if theta else (0.0,)
        accept = np.zeros(saving_min.shape)
        for rejective, share in ((True, traits.alpha), (False, 1 - traits.alpha)):
            utility = traits.utility(saving_min, rejective)  # type: ignore[arg-type]
            for shift in shifts:
                accept += share / len(shifts) * expit(traits.beta * (utility + shift))
        return np.minimum(accept, 1)

    def _lookup(self, flight: ScheduledFlight) -> Profile:
        by_flight, by_airline = self._settings.by_flight, self._settings.by_airline
        if not (by_flight or by_airline):
            return self._everybody
        own, airline = by_flight.get(flight.name), by_airline.get(flight.airline)
        key = (flight.name if own else None, flight.airline if airline else None)
        if key not in self._profiles:
            self._profiles[key] = _profile(self._settings, *filter(None, (airline, own)))
        return self._profiles[key]


def _profile(everybody: TraitSettings, *exceptions: TraitSettings) -> Profile:
    given: dict[str, Distribution] = {name: getattr(everybody, name) for name in Traits._fields}
    for exception in exceptions:
        given |= {name: getattr(exception, name) for name in exception.model_fields_set}
    means = Traits(**{name: one.expected for name, one in given.items()})
    return Profile(means, {name: one for name, one in given.items() if one.distribution != "fixed"})
