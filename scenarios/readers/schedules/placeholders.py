"""Values that stand for "missing", found by checking scheduled time, actual time and delay.

Old BTS tables give an unknown scheduled time as 0, and others fill a cancelled flight with zeros.
"""

from typing import Any

import pandas as pd

from ...spec.date_order import DateOrder
from ..tables.spelling import DAY_S, read_stamp
from ..tables.table import Table, fold
from ..tables.times import read_stamps
from ..tables.values import flags, readable_numbers

NINES = (99, 999, 9999, -99, -999, -9999)
# A change of the clocks can put times an hour apart.
_SLACK_S = 3600
_LIKELY_DELAYS_S = (-3600, 6 * 3600)


def apart_s(
    first_s: "pd.Series[float]", second_s: "pd.Series[float] | float"
) -> "pd.Series[float]":
    """How far apart times of day are, the shorter way round the clock."""
    return ((first_s - second_s + DAY_S / 2) % DAY_S - DAY_S / 2).abs()


def is_likely_delay(later_s: "pd.Series[float]") -> "pd.Series[bool]":
    """Whether one time of day could well be a push-back this much after a scheduled one."""
    least_s, most_s = _LIKELY_DELAYS_S
    return (later_s - least_s) % DAY_S <= most_s - least_s


def is_zero(table: Table, name: str) -> "pd.Series[bool]":
    """Rows whose time is 0 or 00:00 with no date or zone."""
    return table.map(name, lambda text: read_stamp(text, None) == (None, 0, None, ""), bool)


def zero_means_none(table: Table) -> bool:
    """Whether the file has 24:00 for a push-back at midnight, as BTS does."""
    texts = table.text("actual_push").cat.categories
    return fold(table.headers.get("actual_push", "")) == "actualdeparturetime" or any(
        read_stamp(text, None).clock_s == DAY_S for text in texts if text.startswith(("24", "2,4"))
    )


def mend_scheduled(
    table: Table, whole_file: Table, stamps: pd.DataFrame, order: DateOrder | None
) -> tuple[Table, pd.DataFrame]:
    """Work out the scheduled times that are empty, or are a 0 that the other times disprove."""
    zero, empty = is_zero(table, "scheduled"), table.text("scheduled") == ""
    if "actual_push" not in table or not (zero | empty).any():
        return table, stamps
    header, actual = table.headers["scheduled"], table.headers["actual_push"]
    due_s = _worked_back_s(table, order)
    mended = (empty & due_s.notna()) | (zero & (apart_s(due_s, 0) > _SLACK_S))
    table.warn(mended, f"{header} is empty or a 0 for unknown, so {actual} less the delay is used.")
    stamps = stamps.assign(clock_s=stamps["clock_s"].mask(mended, due_s))

    pushed_s = _pushed_s(table, order)
    unchecked = zero & due_s.isna() & ~is_likely_delay(pushed_s)
    zeros = whole_file.keep(is_zero(whole_file, "scheduled"))
    if (apart_s(_worked_back_s(zeros, order), 0) > _SLACK_S).any():
        table.warn(unchecked, f"left out, as {header} is 0, which this file has for unknown.")
        return table.keep(~unchecked), stamps[~unchecked]
    table.warn(unchecked, f"{header} is 0, and was read as midnight. Empty it if it is unknown.")
    return table, stamps


def without_unflown(table: Table) -> Table:
    """In a file of actual times alone, a cancelled flight has no time at which to be flown."""
    zero = is_zero(table, "actual_push")
    header, taxi_min = table.headers["actual_push"], readable_numbers(table, "taxi_out_min")
    traceless = zero & taxi_min.isna() & (readable_numbers(table, "delay_min").fillna(0) == 0)
    unflown = zero & ((flags(table, "cancelled") == 1) | (taxi_min == 0))
    unflown |= traceless & zero_means_none(table)
    table.warn(unflown, f"left out as cancelled: {header} is 0, and no scheduled time is given.")
    table.warn(
        traceless & ~unflown,
        f"{header} is 0, and was read as midnight. Empty it if the flight was cancelled.",
    )
    return table.keep(~unflown)


def _pushed_s(table: Table, order: DateOrder | None) -> "pd.Series[Any]":
    """The local time of each push-back, unless it is a 0 with no delay to vouch for it."""
    stamps = read_stamps(table, "actual_push", order, plain=True)
    idle = is_zero(table, "actual_push") & (readable_numbers(table, "delay_min").fillna(0) == 0)
    return stamps["clock_s"].mask(idle | stamps["offset_s"].notna())


def _worked_back_s(table: Table, order: DateOrder | None) -> "pd.Series[Any]":
    delay_min = readable_numbers(table, "delay_min")
    return (
        _pushed_s(table, order) - delay_min.mask(delay_min.abs().isin([999, 9999])) * 60
    ) % DAY_S
