"""Which day each row belongs to, and which days the user asked for."""

import datetime
import re
import warnings
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from ....errors import InputError, InputWarning
from ...spec.date_order import ORDERS, DateOrder
from ..tables.spelling import DAY_S, needs_order, read_stamp
from ..tables.table import Table
from ..tables.times import NAIVE, find_order, read_stamps, seconds, wall_clock
from ..tables.values import whole
from .columns import option

_ONE_DAY = pd.Timedelta(days=1)
_LONGEST_GAP_OVER_MIDNIGHT_S = 3 * 3600
_LONGEST_NIGHT_S = 6 * 3600
# A word, or a part of FlightDate or Abflugdatum, but not of "candidates".
_DATE_HEADER = re.compile(r"(?<![A-Za-z])(?i:dat[eu]|fecha)|Date|datum")


@dataclass(frozen=True)
class Days:
    """The local days asked for, both ends included."""

    first: datetime.date
    last: datetime.date

    @classmethod
    def parse(cls, date: datetime.date | str, order: DateOrder | None) -> "Days":
        if str(date).strip().casefold() == "all":
            return cls(datetime.date.min, datetime.date.max)
        texts = str(date).split("..")
        ends = [day for text in texts if (day := read_stamp(text, order).day)]
        if not len(ends) == len(texts) <= 2 or ends[0] > ends[-1]:
            raise InputError(
                f"{option('date')}: '{date}' is not a day such as 2023-12-01, "
                "a range such as 2023-12-01..2023-12-21, or 'all'."
            )
        return cls(ends[0], ends[-1])

    def __str__(self) -> str:
        return str(self.first) if self.first == self.last else f"{self.first}..{self.last}"

    def hold(self, days: "pd.Series[Any]") -> "pd.Series[bool]":
        return days.between(pd.Timestamp(self.first), pd.Timestamp(self.last))


def date_order_of(table: Table, time: str) -> DateOrder | None:
    """Whether day or month comes first, from the whole file. BTS's month column also tells."""
    if order := find_order(table, [_date_column(table), time]):
        return order
    if "month" in table and "date" in table:
        months = table.map("month", whole, float)
        fits = [o for o in ORDERS if (_written_days(table, o).dt.month == months).all()]
        return fits[0] if fits else None
    return None


def dated_stamps(
    table: Table, time: str, zones: "pd.Series[Any]", days: Days | None, order: DateOrder | None
) -> pd.DataFrame:
    """Read the column `time`, give each stamp its day, and add the `local_date` it belongs to."""
    stamps = _stamps(table, time, zones, order)
    if order is None:
        _refuse_ambiguous(table, time, zones, days, stamps)
    if stamps["day"].isna().all() and not table.distinct(_date_column(table)):
        stamps = _supply_day(table, stamps, zones, _one_day(table, days))
    elif days and _blanks_mean(days, table, time, stamps):
        table.warn(stamps["day"].isna(), f"the date is empty, and was taken as {days}.")
        stamps = _supply_day(table, stamps, zones, days.first)
    return stamps


def choose_days(
    table: Table, time: str, stamps: pd.DataFrame, days: Days | None
) -> "pd.Series[bool]":
    """Mark the rows on the days asked for. A row with no day is counted, or stops the read."""
    dates = stamps["local_date"]
    column = _date_column(table) if _date_column(table) in table else time
    unreadable = dates.isna() & (table.text(column) != "") & (table.text(time) != "")
    if days is None or days.first == datetime.date.min or dates.isna().all():
        why = "is not a valid date. Write dates as 2023-12-01."
        if column == "day":
            why = "makes no valid date with the year and the month. Check those columns."
        table.refuse(unreadable, column, why)
    table.warn(dates.isna(), "left out, as the date is empty, invalid or ambiguous.")
    if dates.isna().all():
        raise InputError(f"{table.name}: no row has both a date and a departure time. Add them.")
    held = Days(dates.min().date(), dates.max().date())
    if days is None and held.first != held.last:
        raise InputError(
            f"{table.name}: holds {dates.nunique()} local days, {held}. "
            f"Choose a day, a range or 'all' with {option('date')}."
        )
    chosen = (days or held).hold(dates)
    if not chosen.any():
        raise InputError(
            f"{table.name}: has no such flight on {days}. Its local days are {held}. "
            f"Choose with {option('date')}."
        )
    return chosen


def _date_column(table: Table) -> str:
    return "day" if "day" in table and ("date" not in table or _is_split(table)) else "date"


def _is_split(table: Table) -> bool:
    return all(name in table for name in ("year", "month", "day"))


def _written_days(table: Table, order: DateOrder | None) -> "pd.Series[Any]":
    if not _is_split(table):
        days = table.map(_date_column(table), lambda text: read_stamp(text, order).day, NAIVE)
        return days.fillna(table.map("local_date", lambda text: read_stamp(text, order).day, NAIVE))
    year, day = (table.map(name, whole, float) for name in ("year", "day"))
    month = table.map("month", _month_number, float)
    codes, numbers = pd.factorize(
        year * 10_000 + month * 100 + day.where(day < 32), use_na_sentinel=False
    )
    days = pd.Series(
        [read_stamp(f"{number:.0f}", None).day if number > 1e7 else None for number in numbers],
        dtype=NAIVE,
    )
    return days.take(codes).set_axis(table.cells.index)


def _month_number(text: str) -> int | None:
    day = read_stamp(f"2000-{whole(text) or text}-1", None).day
    return day.month if day else None


def _stamps(
    table: Table, time: str, zones: "pd.Series[Any]", order: DateOrder | None
) -> pd.DataFrame:
    stamps = read_stamps(table, time, order)
    stamps["day"] = stamps["day"].fillna(_written_days(table, order))
    stamps["local_date"] = _local_dates(stamps, zones)
    if "local_date" in table:
        # Our own output: a flight just past midnight stays with the evening that it came with.
        stated = table.map("local_date", lambda text: read_stamp(text, order).day, NAIVE)
        stamps["local_date"] = stamps["local_date"].mask(
            stamps["local_date"] - stated == _ONE_DAY, stated
        )
    return stamps


def _local_times(stamps: pd.DataFrame, zones: "pd.Series[Any]") -> "pd.Series[Any]":
    """What the airport's clock showed, for the times that are in UTC or have an offset."""
    utc = (stamps["day"] + seconds(stamps["clock_s"] - stamps["offset_s"])).dt.tz_localize("UTC")
    placed = utc.notna() & (zones != "")
    return wall_clock(utc[placed], zones[placed]).reindex(stamps.index)


def _local_dates(stamps: pd.DataFrame, zones: "pd.Series[Any]") -> "pd.Series[Any]":
    """The day as written, so 24:00 stays with it, unless the time is in UTC or has an offset."""
    local: pd.Series[Any] = _local_times(stamps, zones).dt.normalize()
    return local.fillna(stamps["day"])


def _refuse_ambiguous(
    table: Table, time: str, zones: "pd.Series[Any]", days: Days | None, stamps: pd.DataFrame
) -> None:
    for column in (_date_column(table), time):
        either = table.map(column, needs_order, bool) & stamps["day"].isna()
        if days and either.any():
            readings = [_stamps(table, time, zones, order)["local_date"] for order in ORDERS]
            wanted = either & (days.hold(readings[0]) | days.hold(readings[1]))
            either = wanted if days.hold(stamps["local_date"]).any() or wanted.any() else either
        table.refuse(
            either,
            column,
            "could have the day or the month first, and the file does not settle it. "
            f"Give day-first or month-first with {option('date-order')}.",
        )


def _one_day(table: Table, days: Days | None) -> datetime.date:
    """The day of a table that has no dates: the one asked for, else the one in the file's name."""
    if hint := [text for text in table.unused if _DATE_HEADER.search(text)]:
        message = f"{table.name}: all rows were put on one day. If '{hint[0]}' holds their dates,"
        warnings.warn(f"{message} use {option('column date=HEADER')}.", InputWarning, stacklevel=2)
    if days and days.first == days.last:
        return days.first
    named = re.findall(r"(?<!\d)(\d{4})[-_.]?(\d\d)[-_.]?(\d\d)(?!\d)", Path(table.name).name)
    day = read_stamp("-".join(named[0]), None).day if len(named) == 1 else None
    if day is None:
        raise InputError(
            f"{table.name}: has no dates. Give one day with {option('date')}, "
            f"or name their column with {option('column date=HEADER')}."
        )
    message = f"{table.name}: has no dates, so {day} was taken from its name."
    warnings.warn(message, InputWarning, stacklevel=2)
    return day


def _blanks_mean(days: Days, table: Table, time: str, stamps: pd.DataFrame) -> bool:
    """Whether one day was asked for, the file names no other, and some rows leave it blank."""
    undated, dates = stamps["day"].isna(), table.text(_date_column(table))
    if days.first != days.last or not undated.any():
        return False
    blank = (dates == "") & (stamps["clock_s"].notna() | (table.text(time) == ""))
    # The categories still hold the dates of other airports' rows.
    is_alone = len({*dates.cat.categories} - {""}) <= 1
    return is_alone and bool((days.hold(stamps["local_date"]) | (undated & blank)).all())


def _supply_day(
    table: Table, stamps: pd.DataFrame, zones: "pd.Series[Any]", day: datetime.date
) -> pd.DataFrame:
    undated, midnight = stamps["day"].isna(), pd.Timestamp(day)
    stamps = stamps.fillna({"day": midnight, "local_date": midnight})
    # A time in UTC goes on whichever UTC day puts it in the local one.
    stamps.loc[undated, "day"] -= _local_dates(stamps, zones) - midnight
    clock_s = (_local_times(stamps, zones) - midnight).dt.total_seconds().fillna(stamps["clock_s"])
    early, is_next_day = _after_midnight(clock_s.dropna())
    early = early.reindex(stamps.index, fill_value=False) & undated
    if is_next_day:
        stamps.loc[early, "day"] += _ONE_DAY
        table.warn(early, "the list runs on past midnight, so this was put on the next day.")
    else:
        table.warn(
            early, f"may be past midnight, but was put early on {day}. Add dates to settle it."
        )
    return stamps


def _after_midnight(clock_s: "pd.Series[float]") -> tuple["pd.Series[bool]", bool]:
    """The times that may belong to the next day, and whether the list shows that they do."""
    back = clock_s.diff() < 0
    is_close = clock_s.min() + DAY_S - clock_s.max() <= _LONGEST_GAP_OVER_MIDNIGHT_S
    if is_close and back.sum() == 1 and clock_s.iloc[-1] < clock_s.iloc[0]:
        return back.cummax(), True
    gaps = clock_s.sort_values().diff()
    if is_close and gaps.max() > _LONGEST_NIGHT_S:
        early = clock_s < clock_s[gaps == gaps.max()].min()
        return early, bool(back.any() and gaps.max() > DAY_S / 2)
    return pd.Series(False, index=clock_s.index), False
