"""What a scenario may say."""

import datetime
from pathlib import Path
from typing import Annotated, Any, Literal

import pandas as pd
from pydantic import BeforeValidator, Field, PlainValidator, field_validator

from ..agents.settings import AtcSettings, DispatcherSettings, FlightSettings, Options, Plugin
from ..agents.weather.adversarial import AdversarialWeather
from ..agents.weather.bernoulli import BernoulliWeather
from ..agents.weather.storm import StormWeather
from ..agents.weather.timeline import TimelineWeather
from ..environment.distribution import NonNegativeDistribution
from ..environment.section import Count, Names, OneOrMany, Positive, Section, parse_moment
from ..environment.settings import AirspaceSettings, RunwaySettings
from .batch.settings import SweepSettings, Variants
from .readers.spelling import DateOrder

FORMAT = 1
WEATHER_SECTIONS = ("bernoulli", "storm", "timeline", "adversarial")


def _file_or_frame(given: Any) -> str | pd.DataFrame:
    if isinstance(given, pd.DataFrame):
        return given
    if isinstance(given, str | Path):
        return str(given)
    raise ValueError("must be the name of a file")


def _file_or_settings(given: Any) -> str | dict[str, Any]:
    if isinstance(given, dict):
        return given
    if isinstance(given, str | Path):
        return str(given)
    raise ValueError("must be the name of a file, or the settings that one would hold")


def _day_as_text(given: Any) -> Any:
    return given.strftime("%Y-%m-%d") if isinstance(given, datetime.date) else given


def _time_of_day(given: Any) -> str:
    if not isinstance(moment := parse_moment(given), str):
        raise ValueError("must be a local time such as 05:00")
    return moment


Sources = Annotated[tuple[Annotated[Any, PlainValidator(_file_or_settings)], ...], OneOrMany]


class ScheduleSettings(Section):
    file: Annotated[Any, PlainValidator(_file_or_frame)]
    airport: Names | None = None
    date: Annotated[str | None, BeforeValidator(_day_as_text)] = None
    columns: dict[str, str] = Field(default_factory=dict)
    date_order: DateOrder | None = None
    timezone: str | None = None


class TimelineSettings(TimelineWeather):
    """Scripted closures, and more from a file of observations or closures."""

    file: str | None = None
    station: str | None = None
    date_order: DateOrder | None = None
    thunder_blocks: Names = ("all",)


class WeatherSettings(Section):
    """`model` chooses. Each model keeps its own section, so a sweep can switch between them."""

    model: Plugin = "clear"
    options: Options = Field(default_factory=dict)
    bernoulli: BernoulliWeather = Field(default_factory=BernoulliWeather)
    storm: StormWeather = Field(default_factory=StormWeather)
    timeline: TimelineSettings = Field(default_factory=TimelineSettings)
    adversarial: AdversarialWeather = Field(default_factory=AdversarialWeather)


class Scenario(Section):
    """A checked, frozen scenario. `load_scenario` makes one, and makes changed copies of one."""

    format: Count = FORMAT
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
    replications: Annotated[Count, Field(ge=1)] = 1
    variants: Variants = Field(default_factory=dict)
    baseline: str | None = None
    sweep: SweepSettings = Field(default_factory=SweepSettings)
    keep: Literal["all", "runs"] = "all"
    _folder: Path = Path()
    """Where the file was. The paths in its variants are relative to it."""
    _source: str = ""
    """The file's name, for messages."""
    _overridden: tuple[str, ...] = ()
    """The dotted keys that were set from outside the file, which a batch must not quietly undo."""

    @field_validator("format")
    @classmethod
    def _check_format(cls, given: int) -> int:
        if given != FORMAT:
            raise ValueError(f"this release reads format {FORMAT}, so upgrade pathfinder-sim")
        return given
