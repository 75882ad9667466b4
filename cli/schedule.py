"""`pathfinder-sim schedule`: show a schedule as the simulator understands it."""

from pathlib import Path
from typing import Annotated, Literal

import typer

from ..errors import InputError


def command(
    file: Annotated[Path, typer.Argument(help="CSV, TSV, xlsx, Parquet, zip or gzip.")],
    airport: Annotated[
        str | None,
        typer.Option(metavar="CODE", help="Origin to pick or supply: JFK, JFK,LGA or all."),
    ] = None,
    date: Annotated[
        str | None,
        typer.Option(
            metavar="DAY", help="Local day to pick or supply: 2023-12-01, FIRST..LAST or all."
        ),
    ] = None,
    column: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME=HEADER", help="The file's header for a column. Repeatable."),
    ] = None,
    date_order: Annotated[
        Literal["day-first", "month-first"] | None,
        typer.Option(help="How to read a date such as 01/02/2024."),
    ] = None,
    timezone: Annotated[
        str | None,
        typer.Option(metavar="ZONE", help="Time zone of an unknown origin, such as Europe/Oslo."),
    ] = None,
) -> None:
    """Print a schedule file as it is understood, as CSV."""
    from ..scenarios.readers.schedule import read_schedule
    from ..scenarios.spreadsheet import to_csv

    flights = read_schedule(
        file,
        airport=airport,
        date=date,
        columns=parse_columns(column or []),
        date_order=date_order,
        timezone=timezone,
    )
    print(to_csv(flights), end="")


def parse_columns(pairs: list[str]) -> dict[str, str]:
    """Turn the values of `--column NAME=HEADER` into a mapping."""
    columns = {}
    for pair in pairs:
        name, _, header = pair.partition("=")
        if not header.strip():
            raise InputError(f"--column {pair}: write NAME=HEADER, as in scheduled=STD.")
        columns[name.strip()] = header.strip()
    return columns
