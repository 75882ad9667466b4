"""All that a model is made from."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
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
    control: Control
    policy: Policy
    sequencer: Sequencer
    behaviour: Behaviour
    weather: Weather
    dispatcher_of: Mapping[str, Dispatcher]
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
    prepared: Minds | None = None
    """The plug-ins that `prepare` gave it."""

    @property
    def minds(self) -> Minds:
        return Minds(
            self.control, self.policy, self.sequencer, self.behaviour, self.weather,
            self.dispatcher_of,
        )  # fmt: skip

    def with_minds(self, **minds: Any) -> Self:
        """Return a copy with other plug-ins, under their names in `Minds`."""
        minds["dispatcher_of"] = minds.pop("dispatchers", self.dispatcher_of)
        return replace(self, **minds)

    def is_swapped(self, role: str) -> bool:
        """Whether a plug-in, such as "policy", has been replaced since `prepare`."""
        return self.prepared is not None and getattr(self, role) is not getattr(self.prepared, role)

    def latest_end_min(self, last_join_min: float) -> float:
        """By then all flights and probes have ended. No policy moves it, so totals compare."""
        longest_wait_min = self.runway_settings.longest_wait_min
        return last_join_min + longest_wait_min + max(self.airspace.travel_min.values())
