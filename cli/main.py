"""The `pathfinder-sim` program.

Command modules import the library inside their function, so that `--help` answers at once.
"""

import importlib
import pkgutil
import sys
import warnings
from pathlib import Path

import typer

from ..errors import InputError, InputWarning


def build_app() -> typer.Typer:
    app = typer.Typer(
        help="Simulate pathfinder flights that reopen storm-closed departure fixes.",
        add_completion=False,
        no_args_is_help=True,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
    )
    app.callback()(lambda: None)
    for found in pkgutil.iter_modules([str(Path(__file__).parent)]):
        module = importlib.import_module(f".{found.name}", __package__)
        if hasattr(module, "command"):
            app.command(found.name.replace("_", "-"))(module.command)
    return app


def main(args: list[str] | None = None) -> None:
    """Run one command. Bad input exits 2 with one message and no traceback."""
    with warnings.catch_warnings():
        warnings.simplefilter("default", InputWarning)
        warnings.showwarning = lambda message, *_, **__: print(
            f"warning: {message}", file=sys.stderr
        )
        try:
            build_app()(args, prog_name="pathfinder-sim")
        except InputError as error:
            print(f"error: {error}", file=sys.stderr)
            sys.exit(2)
