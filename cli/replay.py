"""`replay`: one run of a batch, in full."""

from pathlib import Path
from typing import Annotated

import typer

from .finishing import finish
from .options import FolderArgument, OverwriteOption


def command(
    folder: FolderArgument,
    run: Annotated[int, typer.Argument(metavar="RUN", help="Its number in the `runs` table.")],
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Store all its tables, and a report, here.")
    ] = None,
    scenario: Annotated[
        str | None, typer.Option(metavar="FILE", help="The scenario, if its files have moved.")
    ] = None,
    overwrite: OverwriteOption = False,
) -> None:
    """Make one run of a result folder again, with all its tables."""
    from ..scenarios.running import replay

    finish(replay(folder, run, scenario=scenario, out=out, overwrite=overwrite), out)
