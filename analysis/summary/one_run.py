"""What happened in one run, as paragraphs of text."""

from collections.abc import Iterator

import pandas as pd

from ...scenarios.results.results import Results
from .layout import fill


def describe_run(results: Results) -> Iterator[str]:
    run, manifest = results.runs.to_dict("records")[0], results.manifest
    labels = {"policy": run["policy"], "seed": run["seed"]}
    if manifest["replay"] is not None:
        labels |= {key: run[key] for key in ("run", "variant", "replication", *manifest["swept"])}
    start = pd.Timestamp(manifest["start"])
    yield fill(
        f"One run from {', '.join(manifest['airports'])}, starting {start:%Y-%m-%d %H:%M} local"
        f" time: {', '.join(f'{key} {value}' for key, value in labels.items())}."
    )
    waiting = f", {run['waiting']:,} still waiting" if run["waiting"] else ""
    lines = {
        "Flights": f"{run['flights']:,}: {run['departed']:,} departed,"
        f" {run['cancelled']:,} cancelled{waiting}",
        "Wait to take off": f"{run['mean_wait_min']:,.1f} min on average,"
        f" {run['max_wait_min']:,.0f} min at most, {run['total_wait_min']:,.0f} min in all",
        "Tarmac breaches": f"{run['tarmac_breaches']:,}",
        "Detours": f"{run['detour_min']:,.0f} min in all",
        "Offers": f"{run['offers']:,}, of which {run['acceptances']:,} accepted",
        "Probes": f"{run['probes']:,}, of which {run['failed_probes']:,} failed",
        "Collective rejections": f"{run['collective_rejections']:,}",
        "Passable but closed": f"{run['passable_closed_min']:,.0f} min, summed over the fixes",
        "Open but blocked": f"{run['blocked_open_min']:,.0f} min, summed over the fixes",
    }
    yield "\n".join(f"{label:<23}{text}" for label, text in lines.items())
