"""Read the data files of scenarios, each once, and join them into traffic and airspace."""

import warnings
from collections import Counter
from collections.abc import Callable, Iterable
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

import pandas as pd

from ...agents.weather.timeline import Closure, TimelineWeather
from ...environment.airport import Airport, Ground
from ...environment.airspace import Airspace
from ...environment.calendar import Calendar
from ...environment.traffic import Traffic
from ...errors import InputError, InputWarning, suggest
from ..readers.places import canonical_code, find_airport
from ..readers.schedules.schedule import read_schedule
from ..readers.weather.observations import read_closures
from ..spec.file_settings import ScheduleSettings, TimelineSettings
from ..spec.schema import Scenario
from .airports import (
    bundled_airport_file,
    generic_airport,
    read_airport,
    read_calibration,
    with_routes_to,
)
from .demand import calendar_for, scheduled_flights

T = TypeVar("T")


class Stage(NamedTuple):
    """What a scenario's files come to."""

    calendar: Calendar
    airspace: Airspace
    traffic: Traffic


class Inputs:
    def __init__(self) -> None:
        self.files: set[Path] = set()
        """The data files read so far."""
        self._made: dict[str, Any] = {}
        self._frames: dict[int, pd.DataFrame] = {}

    def stage(self, scenario: Scenario) -> Stage:
        return self.once(
            partial(self._stage, scenario),
            self._identity(scenario.schedule),
            scenario.airports,
            scenario.calibrations,
            scenario.start,
            scenario.taxi_min,
            scenario.runways.roll_buffer_s,
            scenario.runways.wake_table,
        )

    def timeline(self, settings: TimelineSettings, stage: Stage) -> TimelineWeather:
        """Return the scripted closures together with those of the timeline's file."""
        return self.once(partial(self._timeline, settings, stage), settings, id(stage))

    def once(self, make: Callable[[], T], *key: object) -> T:
        if (text := repr(key)) not in self._made:
            self._made[text] = make()
        made: T = self._made[text]
        return made

    def _identity(self, settings: ScheduleSettings) -> object:
        source = settings.file
        if isinstance(source, pd.DataFrame):
            self._frames[id(source)] = source  # Kept, so that no other frame gets its id.
            source = id(source)
        return source, settings.model_dump(exclude={"file"})

    def _note(self, source: T) -> T:
        if isinstance(source, str):
            self.files.add(Path(source))
        return source

    def _stage(self, scenario: Scenario) -> Stage:
        described = [read_airport(self._note(source)) for source in scenario.airports]
        calibrations = [read_calibration(self._note(source)) for source in scenario.calibrations]
        schedule = self._schedule(scenario.schedule, described)
        origins = sorted(set(schedule["origin"]))
        given = _by_origin("airports", ((one.code, one) for one in described), origins)
        fitted = _by_origin("calibrations", ((one.airport, one) for one in calibrations), origins)
        airports = []
        for code in origins:
            airport = given.get(code) or self.once(partial(self._default_airport, code), code)
            airport = airport.model_copy(
                update={"code": code} | _ground(scenario, fitted.get(code))
            )
            destinations = Counter(schedule.loc[schedule["origin"] == code, "destination"].tolist())
            airports.append(with_routes_to(airport, destinations))
        airspace = Airspace(airports)
        first_airport = airspace.airports[schedule["origin"].iloc[0]]
        calendar = calendar_for(schedule, first_airport.timezone, scenario.start)
        flights = scheduled_flights(schedule, calendar, scenario.runways.wake_table)
        return Stage(calendar, airspace, Traffic(flights, airspace.airports))

    def _schedule(self, settings: ScheduleSettings, airports: list[Airport]) -> pd.DataFrame:
        invented = (airport.timezone for airport in airports if not find_airport(airport.code))
        options = settings.model_dump(exclude={"file"})
        options["timezone"] = settings.timezone or next(invented, None)
        read = partial(read_schedule, self._note(settings.file), extra=True, **options)
        return self.once(read, self._identity(settings), options)

    def _default_airport(self, code: str) -> Airport:
        path = bundled_airport_file(code)
        return read_airport(self._note(str(path))) if path else generic_airport(code)

    def _timeline(self, settings: TimelineSettings, stage: Stage) -> TimelineWeather:
        assert settings.file
        start, last_push_min = stage.calendar.start, stage.traffic.last_push_min
        spells = read_closures(
            self._note(settings.file),
            start=start,
            timezone=str(start.tzinfo),
            duration_min=last_push_min,
            station=settings.station,
            airports=list(stage.airspace.airports),
            date_order=settings.date_order,
        )
        thunder = stage.airspace.expand(settings.thunder_blocks, "weather.timeline.thunder_blocks")
        closures = [
            Closure.model_construct(
                where=stage.airspace.expand([one.where], settings.file) if one.where else thunder,
                start_min=one.start_min,
                end_min=one.end_min,
            )
            for one in spells
            if one.end_min > 0
        ]
        if not any(float(one.start_min) <= last_push_min for one in closures):
            message = f"{settings.file}: closes nothing between the first and last push-backs."
            warnings.warn(message, InputWarning, stacklevel=1)
        return TimelineWeather(
            closures=(*settings.closures, *closures), report_delay_min=settings.report_delay_min
        )


def _by_origin(key: str, entries: Iterable[tuple[str, T]], origins: list[str]) -> dict[str, T]:
    """Match files to the schedule's airports. One that matches none would silently do nothing."""
    spelt = {origin.upper(): origin for origin in origins}
    found: dict[str, T] = {}
    for code, entry in entries:
        if (origin := spelt.get(canonical_code(code).upper())) is None:
            raise InputError(
                f"{key}: no flight of the schedule leaves from {code}. {suggest(code, origins)}"
            )
        if origin in found:
            raise InputError(f"{key}: {code} is listed twice. Keep one.")
        found[origin] = entry
    return found


def _ground(scenario: Scenario, fitted: Ground | None) -> dict[str, Any]:
    """Return what replaces an airport's own ground figures: the scenario's, else the fitted."""
    ground: dict[str, Any] = {}
    if fitted:
        given = fitted.model_fields_set & Ground.model_fields.keys()
        if "taxi_min" in given:
            ground["taxi_min_by_airline"] = {}
        ground |= {name: getattr(fitted, name) for name in given}
    if scenario.taxi_min is not None:
        ground |= {"taxi_min": scenario.taxi_min, "taxi_min_by_airline": {}}
    if scenario.runways.roll_buffer_s is not None:
        ground["roll_buffer_s"] = scenario.runways.roll_buffer_s
    return ground
