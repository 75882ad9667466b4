"""`run`: a scenario, once or as a batch."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from ..errors import InputError
from .finishing import finish, resumable
from .options import (
    AirportOption,
    ColumnOption,
    DateOption,
    DateOrderOption,
    OverwriteOption,
    SetOption,
    TimezoneOption,
    parse_columns,
)

if TYPE_CHECKING:
    from ..scenarios.spec.schema import Scenario

_DEFAULT = "n90-storm-day"


def command(
    scenario: Annotated[
        str | None,
        typer.Argument(
            metavar="SCENARIO",
            help="A bundled name (see `list`) or a YAML file. Optional with --schedule.",
        ),
    ] = None,
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Store the results here, or resume them.")
    ] = None,
    assignments: SetOption = None,
    seed: Annotated[
        int | None, typer.Option(metavar="N", help="Replaces the scenario's seed.")
    ] = None,
    replications: Annotated[
        int | None, typer.Option(metavar="N", help="How many draws each variant meets.")
    ] = None,
    days: Annotated[
        str | None,
        typer.Option(metavar="FIRST..LAST", help="Fly each of these days as a run, or `all`."),
    ] = None,
    workers: Annotated[
        int | None, typer.Option(metavar="N", help="Processes for a batch. By default, all cores.")
    ] = None,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Run a batch on this Dask scheduler.")
    ] = None,
    schedule: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Fly this schedule instead.")
    ] = None,
    airport: AirportOption = None,
    date: DateOption = None,
    column: ColumnOption = None,
    date_order: DateOrderOption = None,
    timezone: TimezoneOption = None,
    overwrite: OverwriteOption = False,
) -> None:
    """Run a scenario, once or as a batch, and print the summary."""
    from ..scenarios.running import run
    from ..scenarios.spec.overrides import parse_assignments

    reading = {
        "days": days,
        "schedule.airport": airport,
        "schedule.date": date,
        "schedule.columns": parse_columns(column or []) or None,
        "schedule.date_order": date_order,
        "schedule.timezone": timezone,
    }
    overrides = parse_assignments(assignments or [])
    overrides |= {key: value for key, value in reading.items() if value is not None}
    with resumable(out, overwrite):
        results = run(
            _load(scenario, schedule, overrides),
            out=out,
            seed=seed,
            replications=replications,
            workers=workers,
            scheduler=scheduler,
            overwrite=overwrite,
        )
    finish(results, out)


def _load(source: str | None, schedule: Path | None, overrides: dict[str, Any]) -> "Scenario":
    from ..scenarios.spec.batch_settings import dotted
    from ..scenarios.spec.loading import load_scenario

    if schedule is None:
        if source is None:
            raise InputError(
                "name a scenario (see `pathfinder-sim list`), or give --schedule FILE."
            )
        return load_scenario(source, overrides)
    loaded = load_scenario(source or _DEFAULT, {"schedule.file": schedule.absolute()} | overrides)
    # What the scenario said about its own flights is not true of these.
    settings = f"the other settings of {loaded.name}" if source else "a modelled afternoon storm"
    if not source and "weather.model" in dotted(overrides):
        settings = "the weather that was set"
    afresh: dict[str, Any] = {"description": f"The flights of {schedule.name}, with {settings}."}
    afresh |= {} if source else {"name": schedule.stem}
    afresh |= {
        f"schedule.{key}": None for key in ("airport", "date") if getattr(loaded.schedule, key)
    }
    afresh |= {"days": "all"} if loaded.days else {}
    given = dotted(overrides)
    return load_scenario(loaded, {key: held for key, held in afresh.items() if key not in given})
