"""`schedule`: a schedule as the simulator understands it."""

from pathlib import Path
from typing import Annotated

import typer

from .options import (
    AirportOption,
    ColumnOption,
    DateOption,
    DateOrderOption,
    TimezoneOption,
    parse_columns,
)


def command(
    file: Annotated[Path, typer.Argument(help="CSV, TSV, xlsx, Parquet, zip or gzip.")],
    airport: AirportOption = None,
    date: DateOption = None,
    column: ColumnOption = None,
    date_order: DateOrderOption = None,
    timezone: TimezoneOption = None,
) -> None:
    """Print a schedule file as it is understood, as CSV."""
    from ..scenarios.files.spreadsheet import to_csv
    from ..scenarios.readers.schedules.schedule import read_schedule

    flights = read_schedule(
        file,
        airport=airport,
        date=date,
        columns=parse_columns(column or []),
        date_order=date_order,
        timezone=timezone,
    )
    print(to_csv(flights), end="")
