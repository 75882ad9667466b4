"""Which airport each row leaves from, and which rows the user asked for."""

import re
import warnings
from collections.abc import Sequence
from typing import Any

import pandas as pd

from ....errors import InputError, InputWarning
from ..places import canonical_code, find_airport
from ..tables.table import Table
from ..tables.times import check_timezone
from ..tables.values import whole
from .bts_airports import CODE_BY_BTS_ID
from .columns import option


def airport_code(text: str) -> str:
    """The usual code for a cell: `kjfk`, BTS's `12478` and `New York (JFK)` are all JFK."""
    if number := whole(text):
        return CODE_BY_BTS_ID.get(number, number)
    found = re.search(r"(?:^|\()(\w{3,4})[).]$", text)
    return canonical_code(found[1] if found and find_airport(found[1]) else text)


def choose_origins(table: Table, airport: str | Sequence[str] | None) -> "pd.Series[Any]":
    """Return the origin of each row that is wanted, or "" if it may be. Other rows are absent."""
    wanted = _codes(airport)
    if table.distinct("origin"):
        origins = table.map("origin", airport_code)
    else:
        origins = table.map("_title", _origin_in_title)
    held = origins[origins != ""].value_counts()
    if held.empty:
        if len(wanted) != 1 or wanted == ["all"]:
            raise InputError(
                f"{table.name}: does not say which airport the flights leave from. "
                f"Name one with {option('airport')}, or add an origin column."
            )
        return pd.Series(wanted[0], index=origins.index, dtype=object)
    if held.index.tolist() == wanted:
        table.warn(origins == "", f"the origin is empty, and was taken as {wanted[0]}.")
        return origins.replace("", wanted[0])
    if wanted == ["all"] or (not wanted and len(held) == 1):
        return origins
    listed = ", ".join(f"{code} ({count:,})" for code, count in held.head(8).items())
    holds = f"flights from {len(held)} airports: " if len(held) > 1 else "flights from "
    holds += listed + (", ..." if len(held) > 8 else "")
    if not wanted:
        raise InputError(
            f"{table.name}: holds {holds}. Choose one, several or 'all' with {option('airport')}."
        )
    # An invented airport keeps the user's spelling, whatever its letter case in the file.
    asked = {code.casefold(): code for code in wanted}
    spelt = {code: asked[code.casefold()] for code in held.index if code.casefold() in asked}
    if absent := [code for code in asked.values() if code not in spelt.values()]:
        raise InputError(
            f"{table.name}: has no flight from {', '.join(absent)}. It holds {holds}. "
            f"Choose with {option('airport')}."
        )
    # A code that is no airport's may be a slip for one that was asked for, so it gets counted.
    all_real = all(map(find_airport, wanted))
    unknown = {code: "" for code in held.index if all_real and not find_airport(code)}
    return origins.map({"": ""} | unknown | spelt).dropna()


def zones_of(origins: "pd.Series[Any]", timezone: str | None, name: str) -> "pd.Series[Any]":
    """Each row's time zone, or "" where it is unknown."""
    given = check_timezone(timezone) if timezone else ""
    places = {code: find_airport(code) for code in origins.unique() if code}
    zones = {code: place.timezone if place else "" for code, place in places.items()}
    if given and all(zones.values()) and set(zones.values()) != {given}:
        # An invented code may well be a real airport's too.
        usual = ", ".join(sorted(set(zones.values())))
        message = f"{name}: local times were read in {given}, as asked, and not in {usual}."
        warnings.warn(message, InputWarning, stacklevel=2)
        zones = dict.fromkeys(zones, given)
    return origins.map({code: zone or given for code, zone in zones.items()} | {"": ""})


def _codes(airport: str | Sequence[str] | None) -> list[str]:
    texts = airport.split(",") if isinstance(airport, str) else airport or []
    codes = [text.strip() for text in texts if text.strip()]
    # Albenga's code, ALL, can be given as LIMG.
    if [code.casefold() for code in codes] == ["all"]:
        return ["all"]
    return list(dict.fromkeys(map(airport_code, codes)))


def _origin_in_title(title: str) -> str:
    found = re.findall(r"origin airport:.*\((\w{3,4})\)", title, re.IGNORECASE)
    return canonical_code(found[-1]) if found else ""
