"""All that a model is made from."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from operator import attrgetter
from typing import Any, NamedTuple, Self

from ..environment.airspace import Airspace
from ..environment.calendar import Calendar
from ..environment.costs import Costs
from ..environment.settings import AirspaceSettings, RunwaySettings
from ..environment.traffic import Traffic
from ..optimizers.problem import Sequencer
from .atc.control import Control
from .atc.selection import Policy
from .atc.settings import AtcSettings
from .dispatcher.behaviour import Dispatcher
from .dispatcher.settings import DispatcherSettings
from .flight.behaviour import Behaviour
from .flight.settings import FlightSettings
from .weather.forecast import Climate
from .weather.sky import Weather


class Minds(NamedTuple):
    """The plug-ins that decide. Each run works on copies of them."""

    control: Control
    policy: Policy
    sequencer: Sequencer
    behaviour: Behaviour
    weather: Weather
    dispatchers: Mapping[str, Dispatcher]
    """By airline, each with an object of its own."""

    def each(self) -> Iterator[object]:
        yield from self[:-1]
        yield from self.dispatchers.values()


@dataclass(frozen=True)
class Setup:
    """A scenario with its files read and its plug-ins loaded. Runs share it and never change it."""

    calendar: Calendar
    period_min: float
    duration_min: float | None
    traffic: Traffic
    airspace: Airspace
    runway_settings: RunwaySettings
    airspace_settings: AirspaceSettings
    atc: AtcSettings
    flights: FlightSettings
    dispatchers: DispatcherSettings
    costs: Costs
    minds: Minds
    usual_dispatcher: object
    """The format's built-in one, which answers what an airline's own has no method for."""
    forecast_skill: float | None
    climate: Climate | None
    """None if there are no forecasts: they are off, or the weather reacts to the queues."""
    seed: int
    day: str = ""
    """In a batch over days, the date. Each day has draws of its own."""
    scenario: object = None
    """What `prepare` made it from, for a manifest. A batch leaves it out, to keep parcels small."""

    # The first release held these four directly.
    policy = property(attrgetter("minds.policy"))
    sequencer = property(attrgetter("minds.sequencer"))
    behaviour = property(attrgetter("minds.behaviour"))
    weather = property(attrgetter("minds.weather"))

    def with_minds(self, **minds: Any) -> Self:
        """Return a copy with other plug-ins, as in `with_minds(policy=...)`."""
        return replace(self, minds=self.minds._replace(**minds))

    def latest_end_min(self, last_join_min: float) -> float:
        """By then all flights and probes have ended. No policy moves it, so totals compare."""
        longest_wait_min = self.runway_settings.longest_wait_min
        return last_join_min + longest_wait_min + max(self.airspace.travel_min.values())
