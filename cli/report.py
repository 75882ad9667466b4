"""`report`: a result folder as one web page."""

from pathlib import Path
from typing import Annotated

import typer


def command(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="A folder made by `run --out`.")],
) -> None:
    """Write DIR/report.html, one file that works offline, and print its path."""
    from ..analysis.report import write_report
    from ..scenarios.results import load_results

    print(write_report(load_results(folder), folder / "report.html"))
