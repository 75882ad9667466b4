"""What a batch shows: means, paired differences and the share of the gap that is recovered.

Each table starts with `variant` and the swept keys. `low` and `high` bound a 95% interval, and are
NaN where there is none. `n` counts the replications used; failed runs are left out.
"""

from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd

from ..errors import InputError, suggest
from ..scenarios.batch.outcome import Totals
from ..scenarios.results.results import Results
from .statistics import mean_intervals, ratio_interval

_WAIT = "mean_wait_min"
_POLICY_KEY = "atc.policy"
_DECISION_SECTIONS = ("atc", "flights", "dispatchers")


def means(results: Results) -> pd.DataFrame:
    """Return variant, each swept key, measure, mean, low, high and n."""
    return mean_intervals(_good_runs(results), _case_keys(results), _measures(results))


def differences(results: Results, baseline: str | None = None) -> pd.DataFrame:
    """Return variant, each swept key, baseline, measure, difference, low, high and n.

    A difference is the variant less the baseline, on the same replication and sweep point.
    `baseline` defaults to the scenario's. With fewer than two variants the table is empty.
    """
    return _paired(results, _good_runs(results), baseline, [], _measures(results))


def airline_waits(results: Results) -> pd.DataFrame:
    """Return variant, each swept key, airline, mean, low, high and n, in minutes a flight."""
    by = [*_case_keys(results), "airline"]
    return mean_intervals(_airline_runs(results), by, [_WAIT]).drop(columns="measure")


def airline_differences(results: Results, baseline: str | None = None) -> pd.DataFrame:
    """Return variant, each swept key, airline, baseline, difference, low, high and n."""
    table = _paired(results, _airline_runs(results), baseline, ["airline"], [_WAIT])
    return table.drop(columns="measure")


def gap_recovered(results: Results) -> pd.DataFrame:
    """Return variant, each swept key, share, low, high and n.

    The share is (wait − variant) / (wait − oracle) in total wait: 0 for the `wait` policy and 1 for
    `oracle`. A variant has a row only if both policies were run in its world, that is, with nothing
    else changed outside `atc`, `flights` and `dispatchers`.
    """
    keys = _case_keys(results)
    runs = _good_runs(results)[[*keys, "replication", "policy", "total_wait_min"]]
    variants = results.manifest["scenario"]["variants"]
    worlds = {name: _world(changes) for name, changes in variants.items()}
    # Where the policy is swept, each variant holds its own two ends of the gap.
    own_ends = _POLICY_KEY in keys
    runs = runs.assign(world=[name if own_ends else worlds.get(name, "") for name in runs.variant])
    day = ["world", "replication", *(key for key in keys[1:] if key != _POLICY_KEY)]
    joined = runs[~runs["policy"].isin(["wait", "oracle"])]
    for policy in ("wait", "oracle"):
        end = _end_of_gap(runs, policy, results.manifest["baseline"])
        joined = joined.merge(end[day].assign(**{policy: end["total_wait_min"]}), on=day)
    rows = [
        (*case, *ratio_interval(one.wait - one.total_wait_min, one.wait - one.oracle), len(one))
        for case, one in joined.groupby(keys, sort=False, dropna=False)
    ]
    return pd.DataFrame(rows, columns=[*keys, "share", "low", "high", "n"])


def _case_keys(results: Results) -> list[str]:
    return ["variant", *results.manifest["swept"]]


def _measures(results: Results) -> list[str]:
    held = set(results.runs) - set(results.manifest["swept"])  # An older folder has fewer.
    return [name for name in Totals._fields if name in held]


def _good_runs(results: Results) -> pd.DataFrame:
    return results.runs[results.runs["error"].isna()]


def _airline_runs(results: Results) -> pd.DataFrame:
    labels = results.runs[["run", "replication", *_case_keys(results)]]
    return labels.merge(results.airlines[["run", "airline", _WAIT]], on="run")


def _paired(
    results: Results,
    rows: pd.DataFrame,
    baseline: str | None,
    within: list[str],
    measures: Sequence[str],
) -> pd.DataFrame:
    variants = results.manifest["variants"]
    if baseline is not None and baseline not in variants:
        raise InputError(f"baseline: no variant is '{baseline}'. {suggest(baseline, variants)}")
    baseline = baseline or results.manifest["baseline"] or variants[0]
    by = [*_case_keys(results), *within]
    pair = ["replication", *by[1:]]
    is_baseline = rows["variant"] == baseline
    joined = rows[~is_baseline].merge(
        rows.loc[is_baseline, [*pair, *measures]], on=pair, suffixes=("", " of baseline")
    )
    gaps = {name: joined[name] - joined[f"{name} of baseline"] for name in measures}
    table = mean_intervals(
        joined[by].assign(baseline=baseline, **gaps), [*by, "baseline"], measures
    )
    return table.rename(columns={"mean": "difference"})


def _world(changes: Mapping[str, Any]) -> str:
    """Name what a variant changes besides how its agents decide."""
    outside = (key for key in changes if key.partition(".")[0] not in _DECISION_SECTIONS)
    return repr([(key, changes[key]) for key in sorted(outside)])


def _end_of_gap(runs: pd.DataFrame, policy: str, baseline: str | None) -> pd.DataFrame:
    """Return one variant's runs of `policy` in each world: the baseline's, else the first one's."""
    found = runs[runs["policy"] == policy]
    ranked = found.sort_values("variant", key=lambda names: names != baseline, kind="stable")
    chosen = ranked.drop_duplicates("world")["variant"]
    return found[found["variant"].isin(chosen)]
