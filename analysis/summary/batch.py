"""What a batch shows, as paragraphs of text."""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import pandas as pd

from ...scenarios.results.results import Results
from .. import comparison
from .layout import fill

_MOST_ROWS = 60
_MOST_COLUMNS = 8
_HEADINGS = {
    "mean_wait_min": "wait, min",
    "cancelled": "cancelled",
    "tarmac_breaches": "tarmac\nbreaches",
    "offers": "offers",
    "acceptances": "accepted",
    "failed_probes": "failed\nprobes",
    "collective_rejections": "collective\nrejections",
}


def describe_batch(results: Results) -> Iterator[str]:
    manifest, runs = results.manifest, results.runs
    yield fill(
        f"{_count(len(runs), 'run')} over {_count(runs['replication'].nunique(), 'replication')}."
        + (
            " Each ± is half of a 95% interval."
            if runs["replication"].nunique() > 1
            else " One replication gives no intervals, so raise --replications before you compare."
        )
    )
    if len(runs) < manifest["runs"]:
        yield f"Unfinished: {manifest['runs'] - len(runs):,} more runs are planned."
    failed = runs[runs["error"].notna()]
    if len(failed):
        yield _failures(failed)
    if len(failed) < len(runs):
        yield from _comparisons(results)


def _failures(failed: pd.DataFrame) -> str:
    first = failed.iloc[0]
    counts = failed["variant"].value_counts(sort=False)
    return fill(
        f"{_count(len(failed), 'run')} failed"
        f" ({', '.join(f'{name}: {count}' for name, count in counts.items())}). The figures leave"
        " them out, and are biased if failure depends on how the day went. The first is run"
        f" {first['run']} (seed {first['seed']}, replication {first['replication']}):"
        f" {first['error']}"
    )


def _comparisons(results: Results) -> Iterator[str]:
    manifest = results.manifest
    keys, baseline = ["variant", *manifest["swept"]], manifest["baseline"]
    if len(manifest["variants"]) == 1 and manifest["swept"]:
        keys.remove("variant")
    means = comparison.means(results)
    yield _by_measure("Mean of a run (wait is per flight)", means, keys, "mean")
    if len(paired := comparison.differences(results)):
        title = f"Difference from {baseline}, on the same days"
        yield _by_measure(title, paired, keys, "difference")
    if len(shares := comparison.gap_recovered(results)):
        rows = [
            [*(_label(row[key]) for key in keys), _share(row)] for row in shares.to_dict("records")
        ]
        title = "Share of the gap between wait and oracle that was recovered"
        yield _table(title, [*keys, "share (95% interval)"], rows, "gap_recovered")
    if len(manifest["variants"]) * len(manifest["points"]) > _MOST_COLUMNS:
        yield "For wait by airline, export the tables airline_waits and airline_differences."
        return
    yield _by_airline("Wait by airline, min", comparison.airline_waits(results), keys, "mean")
    if len(paired):
        title = f"Difference from {baseline} in wait by airline, min"
        yield _by_airline(title, comparison.airline_differences(results), keys, "difference")


def _by_measure(title: str, table: pd.DataFrame, keys: list[str], value: str) -> str:
    cells: dict[tuple[Any, ...], dict[str, str]] = {}
    for row in _written(table[table["measure"].isin(list(_HEADINGS))], value):
        case = tuple(row[key] for key in keys)
        cells.setdefault(case, {})[row["measure"]] = row["text"]
    rows = [[*map(_label, case), *(own[name] for name in _HEADINGS)] for case, own in cells.items()]
    return _table(title, [*keys, *_HEADINGS.values()], rows, f"{value}s")


def _by_airline(title: str, table: pd.DataFrame, keys: list[str], value: str) -> str:
    cells: dict[str, dict[str, str]] = {}
    cases: dict[str, None] = {}
    for row in _written(table.assign(measure="wait"), value):
        parts = (row[key] if key == "variant" else f"{key}={_label(row[key])}" for key in keys)
        cases[case := "\n".join(parts)] = None
        cells.setdefault(row["airline"], {})[case] = row["text"]
    rows = [[name, *(own.get(case, "") for case in cases)] for name, own in sorted(cells.items())]
    export = "airline_waits" if value == "mean" else "airline_differences"
    return _table(title, ["airline", *cases], rows, export)


def _table(title: str, headings: Sequence[str], rows: Sequence[Sequence[str]], export: str) -> str:
    """Lay out text, with the first column to the left and the others to the right."""
    stacked = [heading.split("\n") for heading in headings]
    depth = max(map(len, stacked))
    head = zip(*([""] * (depth - len(lines)) + lines for lines in stacked), strict=True)
    shown = [*head, *rows[:_MOST_ROWS]]
    first, *widths = (max(map(len, column)) for column in zip(*shown, strict=True))
    lines = ["  ".join([row[0].ljust(first), *map(str.rjust, row[1:], widths)]) for row in shown]
    if len(rows) > _MOST_ROWS:
        lines.append(f"... and {len(rows) - _MOST_ROWS:,} more. Export the table {export}.")
    return "\n".join([title, *(f"  {line}".rstrip() for line in lines)])


def _written(table: pd.DataFrame, value: str) -> list[dict[Any, Any]]:
    """Add each row's `text`. The rows of a measure share the decimals that its narrowest needs."""
    halves = (table["high"] - table["low"]) / 2
    narrowest = halves.where(halves > 0).groupby(table["measure"]).transform("min")
    rows = table.to_dict("records")
    for row, half, least in zip(rows, halves, narrowest, strict=True):
        sign = "+" if value == "difference" and row[value] else ""
        digits = 2 if least < 0.5 else 1
        interval = "" if math.isnan(half) else f" ±{half:,.{digits}f}"
        row["text"] = f"{row[value]:{sign},.{digits}f}{interval}"
    return rows


def _share(row: Mapping[Any, Any]) -> str:
    if math.isnan(row["share"]):
        return "there is no gap"
    bounds = "no interval" if math.isnan(row["low"]) else f"{row['low']:z.0%} to {row['high']:z.0%}"
    return f"{row['share']:z.0%} ({bounds})"


def _label(value: object) -> str:
    return f"{value:g}" if isinstance(value, float) else str(value)


def _count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"
