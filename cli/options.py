"""Arguments and options that several commands share."""

from pathlib import Path
from typing import Annotated, Literal

import typer

from ..errors import InputError

ScenarioArgument = Annotated[
    str, typer.Argument(metavar="SCENARIO", help="A bundled name (see `list`) or a YAML file.")
]
SetOption = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="KEY=VALUE", help="Change a dotted key. Can be repeated."),
]
OverwriteOption = Annotated[
    bool, typer.Option("--overwrite", help="Replace earlier results in the output folder.")
]
FolderArgument = Annotated[Path, typer.Argument(metavar="DIR", help="A folder from `run --out`.")]

AirportOption = Annotated[
    str | None,
    typer.Option(
        "--airport", metavar="CODE", help="Origin to pick or supply: JFK, JFK,LGA or all."
    ),
]
DateOption = Annotated[
    str | None,
    typer.Option(
        "--date", metavar="DAY", help="Local day to pick or supply: 2023-12-01, FIRST..LAST or all."
    ),
]
ColumnOption = Annotated[
    list[str] | None,
    typer.Option(
        "--column", metavar="NAME=HEADER", help="The file's header for a column. Repeatable."
    ),
]
DateOrderOption = Annotated[
    Literal["day-first", "month-first"] | None,
    typer.Option("--date-order", help="How to read a date such as 01/02/2024."),
]
TimezoneOption = Annotated[
    str | None,
    typer.Option(
        "--timezone", metavar="ZONE", help="Time zone of an unknown origin, such as Europe/Oslo."
    ),
]


def parse_columns(pairs: list[str]) -> dict[str, str]:
    """Turn the values of `--column NAME=HEADER` into a mapping."""
    columns = {}
    for pair in pairs:
        name, _, header = pair.partition("=")
        if not header.strip():
            raise InputError(f"--column {pair}: write NAME=HEADER, as in scheduled=STD.")
        columns[name.strip()] = header.strip()
    return columns
