"""All that a model is made from."""

from dataclasses import dataclass

from ..environment.airspace import Airspace
from ..environment.calendar import Calendar
from ..environment.settings import AirspaceSettings, RunwaySettings
from ..environment.traffic import Traffic
from ..optimizers.problem import Sequencer
from .atc.selection import Policy
from .flight.behaviour import Behaviour
from .settings import AtcSettings, DispatcherSettings, FlightSettings
from .weather.sky import Weather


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
    policy: Policy
    sequencer: Sequencer
    behaviour: Behaviour
    weather: Weather
    day: str = ""
    """In a batch over days, the date. Each day has draws of its own."""
