"""Columns of dates and times, and the instants they mean at an airport."""

import datetime
import re
from collections.abc import Callable
from typing import Any, Final
from zoneinfo import ZoneInfo, available_timezones

import numpy as np
import pandas as pd

from ....errors import InputError, suggest
from ...spec.date_order import DateOrder
from .spelling import DAY_S, Stamp, needs_order, read_stamp, shown_orders
from .table import Table, fold

NAIVE: Final = "datetime64[us]"
UTC: Final = "datetime64[us, UTC]"
_EARLIEST_S = 2 * 3600


def check_timezone(name: str) -> str:
    """Return the proper spelling of an IANA time zone."""
    try:
        return ZoneInfo(name).key
    except (KeyError, ValueError, OSError):
        known = {zone.casefold(): zone for zone in sorted(available_timezones())}
    if name.casefold() in known:
        return known[name.casefold()]
    raise InputError(
        f"'{name}' is not a time zone such as America/New_York. {suggest(name, known.values())}"
    )


def says_utc(header: str) -> bool:
    return bool(re.search("utc|gmt|zulu|(?<![a-z])z(?![a-z])", header, re.IGNORECASE))


def utc_headers(*headers: str) -> list[str]:
    """Each header with each way of saying that it is in UTC."""
    return [f"{header}_{zone}" for header in headers for zone in ("utc", "gmt", "zulu", "z")]


def find_order(table: Table, names: list[str]) -> DateOrder | None:
    """Whether day or month comes first: as the dates prove, else as their header or style says."""
    texts = [text for name in names for text in table.distinct(name)]
    if shown := shown_orders(texts):
        return shown.pop() if len(shown) == 1 else None
    headers = " ".join(fold(table.headers.get(name, "")) for name in names)
    if re.search("ddmm|offblocktime", headers) or any(
        re.match(r"\d\d?\. ?\d\d?\.", text) for text in texts
    ):
        return "day-first"
    is_bts = re.search("fldate|flightdate", headers) and all(
        text.upper().endswith("12:00:00 AM") for text in table.distinct("date")
    )
    return "month-first" if is_bts or "mmdd" in headers else None


def refuse_other_order(table: Table, names: list[str], order: DateOrder, option: str) -> None:
    """Stop if an option gives one order of day and month, and the file's dates prove the other."""
    shown = shown_orders(text for name in names for text in table.distinct(name))
    for name in names if shown and order not in shown else ():
        proof = table.map(name, lambda text: bool(shown_orders([text])), bool)
        table.refuse(proof, name, f"is not {order}. Leave out {option}, or correct it.")


def refuse_unordered(table: Table, name: str, order: DateOrder | None) -> None:
    """Stop at a date such as 01/02/2024 if nothing has settled its order."""
    if order is None:
        why = "could have the day or the month first. Write dates as 2013-07-10."
        table.refuse(table.map(name, needs_order, bool), name, why)


def read_stamps(
    table: Table, name: str, order: DateOrder | None, *, plain: bool = False
) -> pd.DataFrame:
    """Read a column into the fields of `Stamp`, with NaT or NaN for what a cell does not give.

    Times are in UTC if the column's name or header says so. `plain` rules out clock times
    written as decimals.
    """
    codes, distinct = pd.factorize(table.text(name))
    texts = distinct.tolist()
    respell = str if plain else _clock_style(table, name)
    stamps = pd.DataFrame(
        [read_stamp(respell(text), order) for text in texts], columns=Stamp._fields
    )
    stamps = stamps.astype({"day": NAIVE, "clock_s": float, "offset_s": float, "zone": object})
    if (stamps["day"].notna() & stamps["clock_s"].notna()).any():
        # Among dates with times, spreadsheets write midnight as the bare date.
        bare = np.array([read_stamp(f"{text} 0:00", order).clock_s == 0 for text in texts])
        stamps.loc[bare & stamps["day"].notna() & stamps["clock_s"].isna(), "clock_s"] = 0
    in_utc = says_utc(table.headers.get(name, ""))
    if in_utc or name.endswith("_utc") or name == "first_seen":
        stamps.loc[stamps["offset_s"].isna() & (stamps["zone"] == ""), "offset_s"] = 0
    return stamps.take(codes).set_axis(table.cells.index)


def instants(
    table: Table, name: str, stamps: pd.DataFrame, zones: "pd.Series[Any]"
) -> "pd.Series[Any]":
    """Turn stamps into UTC, warning of clock times that daylight saving skips or repeats."""
    wall = stamps["day"] + seconds(stamps["clock_s"])
    result: pd.Series[Any] = (wall - seconds(stamps["offset_s"])).dt.tz_localize("UTC").astype(UTC)
    local = stamps["offset_s"].isna() & wall.notna()
    closer = []
    for zone, times in wall[local].groupby(zones[local]):
        placed = times.dt.tz_localize(str(zone), ambiguous="NaT", nonexistent="NaT")
        result[times.index] = placed.dt.tz_convert("UTC")
        # Only a time at a change of the clocks, or one that names its zone, needs a closer look.
        labels = stamps["zone"][times.index]
        for row, time in times[placed.isna() | (labels != "")].to_dict().items():
            closer.append((row, *_place(time.to_pydatetime(), str(zone), labels[row])))
    if closer:
        found = pd.DataFrame(closer, columns=["row", "utc", "doubt"]).set_index("row")
        result[found.index] = found["utc"].astype(UTC)
        doubts = found["doubt"].reindex(wall.index)
        why = "is not in the airport's time zone. Give local time, or UTC with a Z."
        table.refuse(doubts == "foreign", name, why)
        table.warn(doubts == "season", "the zone named was not in force; read as the local time.")
        table.warn(
            doubts == "change",
            "the clocks changed, so this time came twice or not at all. It was read by the clock "
            "as it stood before the change; add an offset such as -05:00 to settle it.",
        )
    return result


def _place(wall: datetime.datetime, zone: str, label: str) -> tuple[datetime.datetime, str]:
    """Return one local time in UTC, and the doubt about it, if any. `label` is EDT or the like."""
    readings = [wall.replace(tzinfo=ZoneInfo(zone), fold=fold) for fold in (0, 1)]
    named = [reading for reading in readings if reading.tzname() == label]
    doubt = ""
    if label and not named and not _could_name(label, readings[0]):
        doubt = "foreign"
    elif readings[0].utcoffset() != readings[1].utcoffset() and len(named) != 1:
        doubt = "change"
    elif len(label) > 2 and not named:
        doubt = "season"
    return (named or readings)[0].astimezone(datetime.UTC), doubt


def wall_clock(times: "pd.Series[Any]", zones: "pd.Series[Any]") -> "pd.Series[Any]":
    """What each airport's clock showed at these instants."""
    result = pd.Series(pd.NaT, index=times.index, dtype=NAIVE)
    for zone, group in times.groupby(zones):
        result[group.index] = group.dt.tz_convert(str(zone)).dt.tz_localize(None)
    return result


def by_clock_of(
    stamps: pd.DataFrame, times: "pd.Series[Any]", zones: "pd.Series[Any]"
) -> "pd.Series[Any]":
    """These instants by the clock that each stamp goes by: its offset, or else the airport's."""
    in_offset: pd.Series[Any] = times.dt.tz_localize(None) + seconds(stamps["offset_s"])
    return in_offset.fillna(wall_clock(times, zones))


def next_days(
    stamps: pd.DataFrame, since: "pd.Series[Any]", zones: "pd.Series[Any]"
) -> "pd.Series[Any]":
    """The day that puts each bare clock time from 2 hours before `since` to 22 hours after it."""
    due = by_clock_of(stamps, since, zones)
    earliest: pd.Series[pd.Timestamp] = due - seconds(stamps["clock_s"] + _EARLIEST_S)
    return earliest.dt.ceil("D")


def seconds(values: "pd.Series[Any]") -> "pd.Series[Any]":
    spans: pd.Series[Any] = (values * 1e6).round().astype("timedelta64[us]")
    return spans


def _could_name(label: str, time: datetime.datetime) -> bool:
    """Whether `label` is the zone's name in some season. Many zones have only a number."""
    names = {time.replace(month=month, day=1).tzname() or "" for month in (1, 7)}
    return any(label in (name, f"{name[0]}T") or not name.isalpha() for name in names)


def _clock_style(table: Table, name: str) -> Callable[[str], str]:
    """`9.30` and `0.375` are clock times only if the whole column is written that way."""
    texts = table.distinct(name)
    filled = table.text(name) != ""
    if all(re.fullmatch(r"0[.,]\d+|[01]", text) for text in texts) and {*texts} - {"0", "1"}:
        table.warn(filled, "times were read as fractions of a day, as a spreadsheet keeps them.")
        return _from_fraction
    if all(re.fullmatch(r"(?:[01]?\d|2[0-4])\.[0-5]\d", text) for text in texts):
        table.warn(filled, "times such as 9.30 were read as hours and minutes.")
        return lambda text: text.replace(".", ":")
    return str


def _from_fraction(text: str) -> str:
    if not text:
        return text
    minutes, second = divmod(round(float(text.replace(",", ".")) * DAY_S), 60)
    return f"{minutes // 60}:{minutes % 60:02}:{second:02}"
