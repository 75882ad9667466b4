"""`export`: a table of a result folder, as CSV."""

from typing import Annotated

import typer

from ..errors import InputError, suggest
from .options import FolderArgument

_STATISTICS = ("means", "differences", "gap_recovered", "airline_waits", "airline_differences")


def command(
    folder: FolderArgument,
    table: Annotated[
        str,
        typer.Argument(
            metavar="TABLE",
            help="runs, airlines, flights, offers, selections, probes, fixes, weather or messages;"
            f" or the statistics {', '.join(_STATISTICS)}.",
        ),
    ],
) -> None:
    """Print a result table as CSV."""
    from ..analysis import comparison
    from ..scenarios.batch.work import TABLES
    from ..scenarios.files.spreadsheet import to_csv
    from ..scenarios.results.results import load_results

    if table not in (known := (*TABLES["all"], *_STATISTICS)):
        raise InputError(f"there is no table '{table}'. {suggest(table, known)}")
    results = load_results(folder)
    if table in _STATISTICS:
        print(to_csv(getattr(comparison, table)(results)), end="")
        return
    pieces = [results.runs] if table == "runs" else results.pieces(table)
    for index, piece in enumerate(pieces):
        text = to_csv(piece)
        print(text.partition("\n")[2] if index else text, end="")
