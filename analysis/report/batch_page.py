"""What the page of a batch shows."""

from typing import Any

import pandas as pd

from ...scenarios.results.results import Results
from ..comparison import differences, gap_recovered, means
from ..figures.batch import plot_differences, plot_means
from ..figures.measures import LABELS
from ..figures.sweeps import swept_levels

MOST_ROWS = 500
_HEADLINE = "total_wait_min"
_SHOWN = (
    _HEADLINE,
    "mean_wait_min",
    "cancelled",
    "offers",
    "acceptances",
    "collective_rejections",
    "probes",
)


def batch_page(results: Results) -> dict[str, Any]:
    runs, manifest = results.runs, results.manifest
    failed = runs[runs["error"].notna()]
    failures = failed.groupby("error", sort=False)["run"].agg(["count", "first"]).reset_index()
    page = {
        "manifest": manifest,
        "made": len(runs),
        "failed": len(failed),
        "failures": failures.to_dict("records"),
        "most_rows": MOST_ROWS,
        "labels": LABELS,
    }
    return page | (_findings(results) if len(failed) < len(runs) else {"means": []})


def _findings(results: Results) -> dict[str, Any]:
    manifest, levels = results.manifest, swept_levels(results)
    keys = ["variant"] * (len(manifest["variants"]) > 1 or not levels) + list(levels)
    paired = differences(results)
    # Mean wait is total wait on another scale, and a measure that never moves makes a dull plot.
    plotted = [
        measure
        for measure in _SHOWN
        if measure == _HEADLINE
        or (measure != "mean_wait_min" and results.runs[measure].nunique() > 1)
    ]
    return {
        "keys": keys,
        "levels": levels,
        "shown": _SHOWN,
        "means": _by_case(means(results), keys, "mean"),
        "differences": _by_case(paired, keys, "difference"),
        "gaps": _by_case(gap_recovered(results).assign(measure="share"), keys, "share"),
        "mean_plots": {one: plot_means(results, one) for one in plotted},
        "difference_plots": {one: plot_differences(results, one) for one in plotted if len(paired)},
    }


def _by_case(table: pd.DataFrame, keys: list[str], column: str) -> list[dict[str, Any]]:
    """Return a row for each case: its labels, its `n`, and each measure's value and interval."""
    cases: dict[tuple[Any, ...], dict[str, Any]] = {}
    for row in table[table["measure"].isin([*_SHOWN, "share"])].to_dict("records"):
        labels = tuple(row[key] for key in keys)
        case = cases.setdefault(labels, {"labels": labels, "n": row["n"]})
        case[row["measure"]] = {"value": row[column], "low": row["low"], "high": row["high"]}
    return list(cases.values())
