"""When each weather report was made, and whether it had thunder."""

import datetime
import re
import warnings
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

import pandas as pd
from metar.Metar import Metar

from ....errors import InputError
from ...files.text import decoded
from ...spec.date_order import DateOrder
from ..tables.archives import members
from ..tables.rows import lines
from ..tables.table import Table, warn_of_rows
from ..tables.times import check_timezone, instants, read_stamps, refuse_unordered

_HEAD = re.compile(
    r"\b(?:(?:METAR|SPECI)\s+)?(?:COR\s+)?(?P<station>[A-Z][A-Z\d]{3})\s+"
    r"(?P<day>0[1-9]|[12]\d|3[01])(?P<hour>[01]\d|2[0-3])(?P<minute>[0-5]\d)Z?\b"
)
# The date that archives put before a report: 2013/07/10 17:23, or 201307101723.
_DATE = re.compile(r"(?<!\d)((?:19|20)\d\d)[-/]?(0[1-9]|1[0-2])[-/]?([0-3]\d)[ T,]*\d\d:?\d\d")
_FORECAST = re.compile(r"\bTAF\b|\d{6}Z\s+\d{4}/\d{4}\b")
_END_OF_OBSERVATION = re.compile(r"\b(?:RMK|TEMPO|BECMG|NOSIG|INTER|PROB\d\d)\b|=")
_THUNDER = re.compile(r"(?<![A-Z])(?:VC|SH)?TS(?!NO|[BE]\d)")
_DAYS_IN_SHORTEST_MONTH = 28


class Report(NamedTuple):
    """One observation. `text` is its METAR, where the file has it."""

    station: str
    time: datetime.datetime
    thunder: bool
    text: str


def read_raw(path: str | Path, near: datetime.datetime) -> list[Report]:
    """Read METAR lines. One with no date before it goes in the month that puts it `near`."""
    reports = []
    for member in members(path):
        if member.kind == "text":
            with decoded(member.stream, member.name) as text:
                reports += _raw_reports(lines(text, member.name), member.name, near)
    return reports


def read_archive(table: Table, order: DateOrder | None) -> list[Report]:
    """Read an Iowa Environmental Mesonet table, which is in UTC unless it shows otherwise."""
    if "weather" not in table and "metar" not in table:
        raise InputError(
            f"{table.name}: has no wxcodes, presentwx or metar column, so it says nothing of "
            "thunder. Download it again with present weather."
        )
    table.refuse_long_rows()
    if "metar" not in table:
        spoilt = table.map("weather", lambda text: text.startswith("#"), bool)
        table.refuse(spoilt, "weather", "is a spreadsheet's error. Use the file as downloaded.")
    refuse_unordered(table, "valid", order)
    zones = table.map("_title", _zone_in_title)
    times = instants(table, "valid", read_stamps(table, "valid", order), zones)
    table.warn(times.isna(), "left out, as no date and time can be read.")
    table, times = table.keep(times.notna()), times.dropna()
    reports = []
    columns = (table.map(name, str.upper) for name in ("station", "weather", "metar"))
    for time, station, codes, text in zip(times.tolist(), *columns, strict=True):
        head = _HEAD.search(text)
        thunder = bool(_THUNDER.search(codes)) or bool(head and _has_thunder(text[head.start() :]))
        # The site can write `valid` in a local zone without saying so. A METAR is always in UTC.
        made = _time(head, time) if head else time
        made = made if abs(made - time) < datetime.timedelta(days=1) else time
        reports.append(Report(station or (head["station"] if head else ""), made, thunder, text))
    made_at = pd.Series([report.time for report in reports], index=times.index, dtype=times.dtype)
    differs = (made_at - times).abs() >= pd.Timedelta(minutes=30)
    table.warn(differs, "the time is not that of the METAR, in UTC, which was used instead.")
    return reports


def _raw_reports(text: Iterable[str], name: str, near: datetime.datetime) -> list[Report]:
    reports, unread = [], []
    days: dict[str, list[str]] = {}
    dated = None
    for number, line in _unwrapped(text):
        head = _HEAD.search(line)
        dated = _DATE.search(line[: head.start()] if head else line) or dated
        if head and not _FORECAST.search(line):
            around = near
            if dated:
                month = datetime.datetime(int(dated[1]), int(dated[2]), 1, tzinfo=datetime.UTC)
                around = month + datetime.timedelta(days=int(dated[3]) - 1)
            elif (seen := days.setdefault(head["station"], []))[-1:] != [head["day"]]:
                seen.append(head["day"])
            metar = line[head.start() :]
            reports.append(Report(head["station"], _time(head, around), _has_thunder(metar), metar))
        elif head or not _DATE.match(line):
            unread.append(number)
        dated = None if head else dated
    if any(len(seen) > len(set(seen)) >= _DAYS_IN_SHORTEST_MONTH for seen in days.values()):
        raise InputError(
            f"{name}: holds more than a month of reports, and a METAR does not name its month. "
            "Keep the days that you need, or start each line with a date such as 2013-07-10 17:23."
        )
    if reports and unread:
        warn_of_rows(name, len(unread), f"line {unread[0]}", "left out as not a METAR.")
    return reports


def _unwrapped(text: Iterable[str]) -> list[tuple[int, str]]:
    """Numbered lines in capitals, less comments, with each wrapped report joined up again."""
    joined: list[tuple[int, str]] = []
    is_open = False
    for number, raw in enumerate(text, start=1):
        for part in raw.upper().split("="):
            line = " ".join(part.split()).strip('"')
            starts = bool(_HEAD.search(line))
            if not line or line.startswith("#"):
                is_open = False
            elif is_open and part[0].isspace() and not starts and not _DATE.match(line):
                joined[-1] = joined[-1][0], f"{joined[-1][1]} {line}"
            else:
                joined.append((number, line))
                is_open = starts
    return joined


def _time(head: re.Match[str], near: datetime.datetime) -> datetime.datetime:
    """The instant nearest to `near` that has the report's day of the month and time."""
    near = near.astimezone(datetime.UTC)
    steps = (sign * days for days in range(32) for sign in (1, -1))
    days = (near + datetime.timedelta(step) for step in steps)
    day = next(day for day in days if day.day == int(head["day"]))
    return day.replace(hour=int(head["hour"]), minute=int(head["minute"]), second=0, microsecond=0)


def _has_thunder(metar: str) -> bool:
    """Thunder at or near the field now: not in the remarks, the trend or the recent weather."""
    observed = _END_OF_OBSERVATION.split(metar, maxsplit=1)[0]
    if "TS" not in observed:
        return False
    with warnings.catch_warnings():
        # The library warns of each national group that it does not know. Any January has the day.
        warnings.simplefilter("ignore", RuntimeWarning)
        weather = Metar(observed, month=1, year=2000, strict=False).weather
    return any("TS" in (description or "") for _, description, *_ in weather)


def _zone_in_title(title: str) -> str:
    found = re.search(r"time zone\s*->\s*([\w/+-]+)", title, re.IGNORECASE)
    return check_timezone(found[1]) if found else "UTC"
