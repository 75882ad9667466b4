"""The codes of airports and flights, as schedules write them."""

import re
from collections.abc import Collection, Sequence

from ..places import canonical_code, find_airport
from ..tables.values import whole
from .bts_airports import CODE_BY_BTS_ID

CALLSIGN = re.compile(
    r"([A-Z]{3}|[A-Z][A-Z\d]|\d[A-Z]) ?(\d{1,4}[A-Z]{0,2})", re.IGNORECASE | re.ASCII
)


def airport_code(text: str) -> str:
    """The usual code for a cell: `kjfk`, BTS's `12478` and `New York (JFK)` are all JFK."""
    if number := whole(text):
        return CODE_BY_BTS_ID.get(number, number)
    found = re.search(r"(?:^|\()(\w{3,4})[).]$", text)
    return canonical_code(found[1] if found and find_airport(found[1]) else text)


def airport_codes(airport: str | Sequence[str] | None) -> list[str]:
    """The airports that an option names."""
    texts = airport.split(",") if isinstance(airport, str) else airport or []
    codes = [text.strip() for text in texts if text.strip()]
    # Albenga's code, ALL, can be given as LIMG.
    if [code.casefold() for code in codes] == ["all"]:
        return ["all"]
    return list(dict.fromkeys(map(airport_code, codes)))


def is_airport(text: str, among: Collection[str] | None = None) -> bool:
    """Whether a cell names, in letters, a known airport or one of `among`."""
    code = airport_code(text) if re.search("[A-Za-z]{3}", text) else ""
    return bool(code and find_airport(code)) if among is None else code in among
