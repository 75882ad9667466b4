"""The parts of a scenario that name files, and say how to read them."""

import datetime
from pathlib import Path
from typing import Annotated, Any

import pandas as pd
from pydantic import BeforeValidator, Field, PlainValidator

from ...agents.weather.timeline import TimelineWeather
from ...environment.section import Names, OneOrMany, Section
from .date_order import DateOrder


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
    timezone: str | None = None
    thunder_blocks: Names = ("all",)
