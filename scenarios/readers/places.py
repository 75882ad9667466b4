"""Airports by IATA or ICAO code, from the `airportsdata` package."""

from dataclasses import dataclass
from functools import cache
from importlib.resources import files
from typing import Any

from pyarrow import csv

# Releases of airportsdata differ on an airport that changed its codes, and old schedules keep the
# old ones. Each group is one airport, which goes by the first code whatever is installed.
_RENAMED = (("PBI", "KPBI", "DJT", "KDJT"),)


@dataclass(frozen=True)
class Place:
    """An airport. `code` is its IATA code where it has one, and `timezone` an IANA name."""

    code: str
    lat: float
    lon: float
    timezone: str
    country: str


def find_airport(code: str) -> Place | None:
    """Return the airport with this IATA or ICAO code, in any letter case."""
    table, rows = _airports()
    if (found := rows.get(code.strip().upper())) is None:
        return None
    row, name = found
    return Place(name, *(table[key][row].as_py() for key in ("lat", "lon", "tz", "country")))


def canonical_code(code: str) -> str:
    """Return an airport's IATA code where it has one. An unknown code is kept as written."""
    found = _airports()[1].get(code.strip().upper())
    return found[1] if found else code.strip()


@cache
def _airports() -> tuple[Any, dict[str, tuple[int, str]]]:
    """The table, and each code's row and usual name. `airportsdata.load` is much slower."""
    wanted = csv.ConvertOptions(include_columns=["icao", "iata", "lat", "lon", "tz", "country"])
    with (files("airportsdata") / "airports.csv").open("rb") as stream:
        table = csv.read_csv(stream, csv.ReadOptions(use_threads=False), convert_options=wanted)
    rows = {}
    codes = zip(table["icao"].to_pylist(), table["iata"].to_pylist(), strict=True)
    for row, (icao, iata) in enumerate(codes):
        rows[icao] = rows[iata or icao] = (row, iata or icao)
    for group in _RENAMED:
        row = next(rows[code][0] for code in group if code in rows)
        rows.update(dict.fromkeys(group, (row, group[0])))
    return table, rows
