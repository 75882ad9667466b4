"""The `pathfinder-sim` program.

Command modules import the library inside their function, so that `--help` answers at once.
"""

import importlib
import sys
import warnings

import typer

from ..errors import InputError, InputWarning

COMMANDS = (
    *("run", "list", "init", "report", "view", "export", "replay"),
    *("schedule", "calibrate", "matrices", "sequence"),
    *("markov", "worst-case", "validate", "paper"),
)


def build_app() -> typer.Typer:
    app = typer.Typer(
        help="Simulate pathfinder flights that reopen storm-closed departure fixes.",
        add_completion=False,
        no_args_is_help=True,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
    )
    for name in COMMANDS:
        module = importlib.import_module(f".{name.replace('-', '_')}", __package__)
        app.command(name)(module.command)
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
