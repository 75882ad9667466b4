"""What a scenario may say."""

from pathlib import Path
from typing import Annotated, Any, Self

from pydantic import (
    BeforeValidator,
    Field,
    ModelWrapValidatorHandler,
    field_validator,
    model_validator,
)

from ...agents.atc.settings import AtcSettings
from ...agents.dispatcher.settings import DispatcherSettings
from ...agents.flight.settings import FlightSettings
from ...agents.settings import Options, Plugin
from ...agents.weather.adversarial import AdversarialWeather
from ...agents.weather.bernoulli import BernoulliWeather
from ...agents.weather.forecast import ForecastSettings
from ...agents.weather.storm import StormWeather
from ...environment.costs import Costs
from ...environment.distribution import NonNegativeDistribution
from ...environment.section import Count, Positive, Section, parse_moment
from ...environment.settings import AirspaceSettings, RunwaySettings
from .batch_settings import BatchSettings
from .file_settings import ScheduleSettings, Sources, TimelineSettings
from .formats import LATEST, with_format_defaults

WEATHER_SECTIONS = ("bernoulli", "storm", "timeline", "adversarial")


def _time_of_day(given: Any) -> str:
    if not isinstance(moment := parse_moment(given), str):
        raise ValueError("must be a local time such as 05:00")
    return moment


class WeatherSettings(Section):
    """`model` chooses. Each model keeps its own section, so a sweep can switch between them."""

    model: Plugin = "clear"
    options: Options = Field(default_factory=dict)
    forecast: ForecastSettings = Field(default_factory=ForecastSettings)
    bernoulli: BernoulliWeather = Field(default_factory=BernoulliWeather)
    storm: StormWeather = Field(default_factory=StormWeather)
    timeline: TimelineSettings = Field(default_factory=TimelineSettings)
    adversarial: AdversarialWeather = Field(default_factory=AdversarialWeather)


class Scenario(BatchSettings):
    """A checked, frozen scenario. `load_scenario` makes one, and makes changed copies of one."""

    format: Annotated[Count, Field(ge=1)] = 1
    name: str = "scenario"
    description: str = ""
    seed: Annotated[Count, Field(lt=2**63)] = 0
    start: Annotated[str, BeforeValidator(_time_of_day)] | None = None
    duration_min: Positive | None = None
    period_min: Annotated[Positive, Field(ge=0.01)] = 5.0
    schedule: ScheduleSettings
    airports: Sources = ()
    calibrations: Sources = ()
    taxi_min: NonNegativeDistribution | None = None
    runways: RunwaySettings = Field(default_factory=RunwaySettings)
    airspace: AirspaceSettings = Field(default_factory=AirspaceSettings)
    weather: WeatherSettings = Field(default_factory=WeatherSettings)
    atc: AtcSettings = Field(default_factory=AtcSettings)
    flights: FlightSettings = Field(default_factory=FlightSettings)
    dispatchers: DispatcherSettings = Field(default_factory=DispatcherSettings)
    costs: Costs = Field(default_factory=Costs)
    _folder: Path = Path()
    """Where the file was. The paths in its variants are relative to it."""
    _source: str = ""
    """The file's name, for messages."""
    _overridden: tuple[str, ...] = ()
    """The dotted keys that were set from outside the file, which a batch must not quietly undo."""

    @field_validator("format")
    @classmethod
    def _check_format(cls, given: int) -> int:
        if given > LATEST:
            raise ValueError(f"this release reads formats 1 to {LATEST}, so upgrade pathfinder-sim")
        return given

    @model_validator(mode="wrap")
    @classmethod
    def _apply_format(cls, given: Any, validate: ModelWrapValidatorHandler[Self]) -> Self:
        return with_format_defaults(given, validate)
