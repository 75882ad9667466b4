"""What a hindcast's days would have cost if their gates had reopened sooner."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from ...errors import InputError
from ...scenarios.files.output_folder import require_unused, writing_to
from ...scenarios.files.spreadsheet import to_csv
from ...scenarios.running import run
from ...scenarios.spec.loading import ScenarioSource, load_scenario
from ...scenarios.spec.schema import Scenario
from ..statistics import mean_intervals

SOONER_MIN = (5, 10, 20)
LAGS_MIN = (10, 20, 40)
_EARLY = "weather.timeline.clears_early_min"
_POLICIES = {
    "wait": {"atc.control": "rules", "atc.policy": "wait"},
    "queue-order": {"atc.control": "rules", "atc.policy": "queue-order"},
    "atc": {"atc.control": "rules", "atc.policy": "atc"},
    "belief, wait": {"atc.control": "belief", "atc.policy": "wait"},
    "belief, atc": {"atc.control": "belief", "atc.policy": "atc"},
    "oracle": {"atc.control": "oracle"},
}
_CAVEAT = (
    "The lag is assumed, and `wait` serves it again after each deviation, so it is slower than\n"
    "the real day. What pathfinders are worth is the gap between the two rows of `belief`.\n"
    "Push-backs and runway rates stay as they were, so the worth of reopening sooner runs low.\n"
    "A queue that is merely reshuffled can gain or lose some hours."
)
_SAVINGS = ["saved_hours", "saved_dollars"]


@dataclass(frozen=True)
class WhatIf:
    """Savings are summed over the scenario's days."""

    sooner: pd.DataFrame
    """By `sooner_min`, against the days as they were flown."""
    policies: pd.DataFrame
    """By `lag_min` and `policy`, against waiting. `low` and `high` bound the dollars."""

    def summary(self) -> str:
        """Return both tables in words."""
        lines = ["If every gate had reopened sooner:"]
        lines += [
            f"  by {row['sooner_min']:>2g} min  {_saving(row)}"
            for row in self.sooner.to_dict("records")
        ]
        for lag_min, rows in self.policies.groupby("lag_min"):
            lines += [
                "",
                f"If the weather cleared {lag_min:g} min before each reopening, against `wait`:",
            ]
            lines += [
                f"  {row['policy']:<13}{_saving(row)}"
                + f"  (95%: {row['low']:z,.0f} to {row['high']:z,.0f})" * pd.notna(row["low"])
                for row in rows.to_dict("records")
            ]
        return "\n".join([*lines, "", _CAVEAT])

    def save(self, folder: str | Path, *, overwrite: bool = False) -> None:
        """Write `sooner.csv` and `policies.csv`."""
        folder = Path(folder).expanduser()
        require_unused(folder, overwrite)
        with writing_to(folder):
            for name, table in (("sooner", self.sooner), ("policies", self.policies)):
                (folder / f"{name}.csv").write_text(to_csv(table), encoding="utf-8", newline="\n")


def _saving(row: Mapping[Any, Any]) -> str:
    return f"saves {row['saved_hours']:z7,.1f} hours and {row['saved_dollars']:z10,.0f} dollars"


def what_if(
    scenario: ScenarioSource,
    *,
    lags_min: Sequence[float] = LAGS_MIN,
    replications: int = 5,
    workers: int | None = None,
    progress: bool = False,
) -> WhatIf:
    """Price earlier reopening in a hindcast's scenario, and compare policies under assumed lags.

    A lag is how long before each recorded reopening the weather had really cleared. Only the
    policies draw random numbers, so `replications` is theirs.
    """
    loaded = load_scenario(scenario)
    timeline = loaded.weather.timeline
    scripts = [timeline, *timeline.by_day.values()]
    if loaded.weather.model != "timeline" or not any(script.closures for script in scripts):
        raise InputError(
            f"{loaded.name}: has no closures under weather.timeline, so nothing can reopen sooner."
            " Name a scenario in which `hindcast` found some, such as n90-real-day."
        )
    if not lags_min or not all(0 < lag_min <= 24 * 60 for lag_min in lags_min):
        raise InputError("--lag: must be above 0 minutes, and a day at most.")

    def savings(variants: dict[str, Any], count: int) -> pd.DataFrame:
        return _savings(loaded, variants, replications=count, workers=workers, progress=progress)

    sooner = savings({str(one): {_EARLY: one} for one in (0, *SOONER_MIN)}, 1)
    tables = []
    for lag_min in sorted(set(lags_min)):
        late: dict[str, dict[str, Any]] = {"rules": {"atc.reopen_after_min": lag_min}}
        variants = {
            name: keys | {_EARLY: lag_min} | late.get(keys["atc.control"], {})
            for name, keys in _POLICIES.items()
        }
        saved = savings(variants, replications)
        means = saved.groupby("variant", sort=False)[_SAVINGS].mean()
        bounds = mean_intervals(saved, ["variant"], ["saved_dollars"]).set_index("variant")
        tables.append(means.join(bounds[["low", "high"]]).assign(lag_min=lag_min))
    policies = pd.concat(tables).rename_axis("policy").set_index("lag_min", append=True)
    return WhatIf(
        sooner.assign(sooner_min=SOONER_MIN)[["sooner_min", *_SAVINGS]],
        policies.swaplevel().reset_index(),
    )


def _savings(scenario: Scenario, variants: dict[str, Any], **options: Any) -> pd.DataFrame:
    """Return what each later variant saves on the first, in each replication."""
    if scenario.variants or scenario.sweep.swept:
        raise InputError(f"{scenario.name}: has variants or a sweep of its own. Remove them.")
    runs = run(load_scenario(scenario, {"variants": variants, "keep": "runs"}), **options).runs
    if (errors := runs["error"].dropna()).size:
        raise InputError(f"{scenario.name}: a run failed: {errors.iloc[0]}")
    totals = runs.groupby(["variant", "replication"], sort=False)[["total_wait_min", "cost"]].sum()
    first = next(iter(variants))
    later = totals[totals.index.get_level_values("variant") != first]
    saved = later.rsub(totals.loc[first], level="replication") / [60, 1]
    return saved.set_axis(_SAVINGS, axis="columns").reset_index()
