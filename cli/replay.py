"""`replay`: one run of a batch, in full."""

from pathlib import Path
from typing import Annotated

import typer

from ..errors import InputError
from .finishing import finish
from .options import FolderArgument, OverwriteOption, SetOption


def command(
    folder: FolderArgument,
    run: Annotated[int, typer.Argument(metavar="RUN", help="Its number in the `runs` table.")],
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Store all its tables, and a report, here.")
    ] = None,
    scenario: Annotated[
        str | None, typer.Option(metavar="FILE", help="The scenario, if its files have moved.")
    ] = None,
    assignments: SetOption = None,
    overwrite: OverwriteOption = False,
) -> None:
    """Make one run of a result folder again, with all its tables."""
    from ..scenarios.running import replay
    from ..scenarios.spec.loading import load_scenario
    from ..scenarios.spec.overrides import parse_assignments

    if assignments and not scenario:
        raise InputError("--set only repeats what was set on --scenario. A replay changes nothing.")
    given = load_scenario(scenario, parse_assignments(assignments or [])) if scenario else None
    finish(replay(folder, run, scenario=given, out=out, overwrite=overwrite), out)
