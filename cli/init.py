"""`init`: a copy of a bundled scenario, to edit."""

from pathlib import Path
from typing import Annotated

import typer


def command(
    name: Annotated[str, typer.Argument(metavar="NAME", help="A bundled scenario (see `list`).")],
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="Where to put it.")] = Path(),
) -> None:
    """Copy a bundled scenario and its schedule, to edit."""
    from ..scenarios.spec.catalogue import init_scenario

    path = init_scenario(name, folder)
    print(f"Wrote {path}. Run it with: pathfinder-sim run {path}")
