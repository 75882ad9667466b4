"""Read observed weather, or a list of closures, as spells on the scenario's clock."""

import datetime
import re
import warnings
from collections import Counter
from collections.abc import Sequence
from functools import cached_property
from itertools import pairwise
from pathlib import Path
from zoneinfo import ZoneInfo

from ....environment.geometry import distance_nm
from ....errors import InputError, InputWarning
from ...spec.date_order import DateOrder
from ..places import canonical_code, find_airport
from ..tables.formats import NoHeaderError, read_table
from ..tables.table import Layout, Table
from ..tables.times import check_timezone, find_order, utc_headers
from .closures import Closure, read_closure_table
from .metars import Report, read_archive, read_raw

__all__ = ["Closure", "ClosureFile"]

# Routine reports are hourly, so this leaves room for a late one but not for a missing one.
REPORT_HOLDS_MIN = 90

_NEAR_NM = 100
_SHOWN = "%Y-%m-%d %H:%M %Z"
_STARTS = ("start", "start_time", "from", "begin")
_ENDS = ("end", "end_time", "to", "until")
_LAYOUT = Layout(
    headers={
        "station": ["station_id"],
        "valid": ["valid_utc", "observation_time"],
        "weather": ["wxcodes", "presentwx", "wx_string"],
        "metar": ["raw_text"],
        "fix": ["where", "fix_or_gate", "fix/gate", "name"],
        "gate": [],
        "date": ["day"],
        "start": ["start_min", "start_minutes", "start_local", *_STARTS, *utc_headers(*_STARTS)],
        "end": ["end_min", "end_minutes", "end_local", *_ENDS, *utc_headers(*_ENDS)],
    },
    needs=["valid", "start"],
    mend="Give an ASOS table with `valid` and `wxcodes`, raw METAR lines, "
    "or a table with the columns fix, start and end.",
)


class ClosureFile:
    """An ASOS table, raw METAR lines or a plain table, read once for any number of days.

    `station` picks one of several, and `date_order` settles a date such as 01/02/2024.
    """

    def __init__(self, path: str | Path, station: str | None, date_order: DateOrder | None) -> None:
        self._path = path
        self._station = station
        self._date_order = date_order

    def closures(
        self,
        start: datetime.datetime,
        timezone: str,
        duration_min: float | None,
        airports: Sequence[str],
    ) -> list[Closure]:
        """Return the closures, earliest first.

        `start` is the scenario's minute 0 and `timezone` its airport's. Observations must cover the
        `duration_min` that follow, which by default run to local midnight. A station far from all
        the scenario's `airports` gets a warning.
        """
        path = self._path
        if start.utcoffset() is None:
            raise InputError(
                f"The start {start} needs a time zone, to place the weather in {path}."
            )
        timezone = check_timezone(timezone)
        start, local = start.astimezone(datetime.UTC), start.astimezone(ZoneInfo(timezone))
        midnight = datetime.datetime.combine(
            local + datetime.timedelta(days=1), datetime.time(), local.tzinfo
        )
        end_min = (
            (midnight - start).total_seconds() / 60
            if duration_min is None
            else max(duration_min, 1)
        )
        if isinstance(self._table, Table) and "start" in self._table:
            closures = read_closure_table(self._table, start, timezone, self._order)
            if not any(one.end_min > 0 and one.start_min < end_min for one in closures):
                message = (
                    f"{path}: no closure falls in the {end_min:,.0f} minutes from {local:{_SHOWN}}."
                )
                warnings.warn(f"{message} Check the dates and times.", InputWarning, stacklevel=2)
            return closures
        if not isinstance(self._table, NoHeaderError):
            reports = self._archive
        elif not (reports := read_raw(path, start)):  # Their month depends on the start.
            raise self._table
        reports = _of_station(reports, self._station, str(path))
        observed = _timeline(reports, start)
        _check_cover(observed, local, end_min, str(path))
        _warn_if_far(reports[0].station, airports, str(path))
        return _spells(observed)

    @cached_property
    def _table(self) -> Table | NoHeaderError:
        try:
            return read_table(self._path, _LAYOUT)
        except NoHeaderError as error:
            return error

    @cached_property
    def _order(self) -> DateOrder | None:
        assert isinstance(self._table, Table)
        return self._date_order or find_order(self._table, ["valid", "date", "start", "end"])

    @cached_property
    def _archive(self) -> list[Report]:
        assert isinstance(self._table, Table)
        return read_archive(self._table, self._order)


def _of_station(reports: list[Report], station: str | None, name: str) -> list[Report]:
    codes = {text: canonical_code(text) for text in {report.station for report in reports}}
    held = Counter(codes[report.station] for report in reports)
    wanted = canonical_code(station.upper()) if station else None
    if wanted and wanted not in held and wanted.removeprefix("K") in held:
        wanted = wanted.removeprefix("K")  # The Mesonet drops the K from stations in the US.
    if (wanted and wanted not in held) or (not wanted and len(held) > 1):
        listed = ", ".join(f"{code or 'unnamed'} ({n:,})" for code, n in held.most_common(12))
        fault = f"has no report from {station}" if wanted else "has several stations"
        raise InputError(f"{name}: {fault}. It holds {listed}. Choose with the `station` option.")
    return [report for report in reports if wanted in (None, codes[report.station])]


def _warn_if_far(station: str, airports: Sequence[str], name: str) -> None:
    # Without its K, a station in the US may have the IATA code of an airport elsewhere.
    sites = filter(None, map(find_airport, (station, f"K{station}")))
    fields = [place for code in airports if (place := find_airport(code))]
    ranges = [(distance_nm((a.lat, a.lon), (b.lat, b.lon)), b.code) for a in sites for b in fields]
    range_nm, nearest = min(ranges, default=(0, ""))
    if range_nm > _NEAR_NM and len(fields) == len(airports):
        message = f"{name}: the station {station} is {range_nm:,.0f} nm from {nearest}."
        warnings.warn(f"{message} Check that it is the right one.", InputWarning, stacklevel=3)


def _timeline(reports: list[Report], start: datetime.datetime) -> dict[float, Report]:
    """One report for each minute that has any, in order. A correction wins, then thunder."""
    reports = [report for report in reports if not re.search(r"\d{6}Z? NIL\b", report.text)]
    # The Mesonet's five-minute readings would cut short the thunder of a full report.
    reports = [r for r in reports if r.thunder or "MADISHF" not in r.text]

    def rank(report: Report) -> tuple[datetime.datetime, bool, bool]:
        return report.time, bool(re.search(r"\b(?:COR|CC[A-G])\b", report.text)), report.thunder

    return {(r.time - start).total_seconds() / 60: r for r in sorted(reports, key=rank)}


def _spells(observed: dict[float, Report]) -> list[Closure]:
    spells: list[Closure] = []
    for minute, following in pairwise([*observed, float("inf")]):
        if observed[minute].thunder:
            began = spells.pop().start_min if spells and spells[-1].end_min == minute else minute
            spells.append(Closure(None, began, min(following, minute + REPORT_HOLDS_MIN)))
    return spells


def _check_cover(
    observed: dict[float, Report], local: datetime.datetime, end_min: float, name: str
) -> None:
    """Time with no report would pass for clear weather, so refuse much of it and count a little."""
    relevant = [minute for minute in observed if -REPORT_HOLDS_MIN < minute < end_min]
    spans = pairwise([-REPORT_HOLDS_MIN, *relevant, end_min])
    gaps = [(max(last + REPORT_HOLDS_MIN, 0), following) for last, following in spans]
    gaps = [(first, last) for first, last in gaps if first < last]
    unknown_min = sum(last - first for first, last in gaps)
    if not relevant or unknown_min > end_min / 2:
        times = [f"{report.time:%Y-%m-%d %H:%M}" for report in observed.values()]
        held = f"Its reports run from {times[0]} to {times[-1]} UTC" if times else "It has none"
        raise InputError(
            f"{name}: has no reports for {unknown_min:,.0f} of the {end_min:,.0f} minutes from "
            f"{local:{_SHOWN}}. {held}. Give observations that cover the scenario."
        )
    notes = []
    if gaps:
        first = local.astimezone(datetime.UTC) + datetime.timedelta(minutes=gaps[0][0])
        since = f"{first.astimezone(local.tzinfo):%H:%M %Z}"
        notes.append(f"no report covers {unknown_min:,.0f} minutes (the first at {since})")
    if deaf := sum("TSNO" in observed[m].text and not observed[m].thunder for m in relevant):
        notes.append(f"{deaf} of the reports could not detect thunder (TSNO)")
    for note in notes:
        warnings.warn(f"{name}: {note}; taken as no thunder.", InputWarning, stacklevel=3)
