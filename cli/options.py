"""Arguments and options that several commands share."""

from pathlib import Path
from typing import Annotated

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


def require_unused(folder: Path, overwrite: bool) -> None:
    """Refuse, before any work is done, to write where something may be lost."""
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder}: is a file. Name a folder for --out.")
    if not overwrite and folder.is_dir() and any(folder.iterdir()):
        raise InputError(f"{folder}: is not empty. Name another folder, or pass --overwrite.")
