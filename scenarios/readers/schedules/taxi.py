"""Taxi-out times, worked out from a file's other times where it does not give them."""

from typing import Any

import pandas as pd

from ...spec.date_order import DateOrder
from ..places import find_airport
from ..tables.table import Table
from ..tables.times import instants, next_days, read_stamps, seconds
from ..tables.values import readable_numbers
from .codes import airport_code

# Median taxi-in, from BTS's records of flights from Houston in May to September 2011, at the
# airports with 100 flights or more. The median of all those flights serves for any other airport.
_USUAL_TAXI_IN_MIN = 5
_AIRPORTS_BY_TAXI_IN_MIN = {
    3: "AEX AVL ECP GJT GSP HRL LRD MAF SAN SAT",
    4: """BFL BHM CAE CHS CID CRP DAL DCA DSM ELP GSO HOB ICT JAX LIT MDW MLU MSY OKC OMA ORF PBI
        PDX PNS RSW SJC TUL TYS""",
    6: "BNA CLE COS CVG HNL IND LGA MCO MEM PHL PHX PIT RDU RNO SDF SEA SJU",
    7: "DEN DFW JFK LAS MIA MSP SFO SNA",
    8: "CLT DTW VPS",
    9: "BOS EWR IAD LAX ORD",
    10: "ATL",
}
_TAXI_IN_MIN = {
    code: minutes for minutes, codes in _AIRPORTS_BY_TAXI_IN_MIN.items() for code in codes.split()
}
_SHORTEST_MIN = 1
_LONGEST_MIN = 12 * 60


def derived_taxi_out(
    table: Table, pushed: "pd.Series[Any]", zones: "pd.Series[Any]", order: DateOrder | None
) -> "pd.Series[float]":
    """Minutes from each push-back to take-off, or NaN where the file does not tell."""
    if table.distinct("takeoff"):
        source = table.headers["takeoff"]
        return _possible(table, _minutes_until(table, "takeoff", pushed, zones, order), source)
    air_min = readable_numbers(table, "air_min").where(lambda minutes: minutes > 0)
    if air_min.isna().all() or not (table.distinct("block_min") or table.distinct("arrival")):
        return pd.Series(float("nan"), index=pushed.index)
    if table.distinct("block_min"):
        source = f"{table.headers['block_min']} less {table.headers['air_min']}"
        ground_min = (readable_numbers(table, "block_min") - air_min).where(pushed.notna())
    else:
        source = f"push-back to {table.headers['arrival']}, less {table.headers['air_min']}"
        ground_min = _ground_min(table, pushed + seconds(air_min * 60), order)
    ground_min = _possible(table, ground_min, source)
    taxi_in_min = readable_numbers(table, "taxi_in_min").where(lambda minutes: minutes > 0)
    table.warn(
        ground_min.notna() & taxi_in_min.isna(),
        f"no taxi-out is given, so it is an estimate: {source}, less a usual taxi-in. "
        "A long one may really be a wait for a gate on arrival.",
    )
    usual_min = table.map(
        "destination", lambda text: _TAXI_IN_MIN.get(airport_code(text), _USUAL_TAXI_IN_MIN), float
    )
    return (ground_min - taxi_in_min.fillna(usual_min)).clip(lower=_SHORTEST_MIN)


def _ground_min(
    table: Table, without_taxi: "pd.Series[Any]", order: DateOrder | None
) -> "pd.Series[float]":
    """How much later each flight arrived, by its destination's clock, than if it had not taxied."""
    zones = table.map("destination", _zone)
    table.warn(
        without_taxi.notna() & (zones == ""),
        "no taxi-out could be estimated, as the destination's time zone is not known.",
    )
    known = table.keep(zones != "")
    rows = known.cells.index
    minutes = _minutes_until(known, "arrival", without_taxi[rows], zones[rows], order)
    return minutes.reindex(zones.index)


def _minutes_until(
    table: Table,
    name: str,
    since: "pd.Series[Any]",
    zones: "pd.Series[Any]",
    order: DateOrder | None,
) -> "pd.Series[float]":
    stamps = read_stamps(table, name, order)
    stamps["day"] = stamps["day"].fillna(next_days(stamps, since, zones))
    # These times only serve an estimate, so a zone's name in one is no reason to stop the read.
    until = instants(table, name, stamps.assign(zone=""), zones)
    minutes: pd.Series[float] = (until - since).dt.total_seconds() / 60
    return minutes


def _possible(table: Table, minutes: "pd.Series[float]", source: str) -> "pd.Series[float]":
    wrong = (minutes <= 0) | (minutes > _LONGEST_MIN)
    table.warn(wrong, f"taxi-out was left empty, as no taxi time fits {source}.")
    return minutes.mask(wrong)


def _zone(text: str) -> str:
    place = find_airport(airport_code(text)) if text else None
    return place.timezone if place else ""
