"""How results show themselves in a notebook. Whatever a user wrote is escaped."""

from collections.abc import Sequence
from html import escape

import pandas as pd

from .manifest import Manifest

_MOST_ROWS = 10


def as_html(manifest: Manifest, runs: pd.DataFrame, tables: Sequence[str]) -> str:
    scenario, failed = manifest["scenario"], runs["error"].count()
    counts = {
        "runs": len(runs),
        "variants": len(manifest["variants"]),
        "points of a sweep": len(manifest["points"]),
        "days": len(manifest["days"]),
        "replications": runs["replication"].nunique(),
    }
    size = ", ".join(f"{count:,} {name}" for name, count in counts.items() if count > 1)
    notes = [
        scenario["description"],
        f"{size or 'One run'}.",
        f"Unfinished: {manifest['runs']:,} are planned." if len(runs) < manifest["runs"] else "",
        f"{failed:,} failed; see the error column." if failed else "",
    ]
    shown = runs if failed else runs.drop(columns="error")
    rows = shown.to_html(index=False, max_rows=_MOST_ROWS, float_format=_number, border=0)
    # The classes keep MathJax from reading what lies between two $ as mathematics.
    return (
        '<div class="tex2jax_ignore mathjax_ignore">'
        f"<p><b>{escape(scenario['name'])}</b> {escape(' '.join(filter(None, notes)))}</p>"
        f'<div style="overflow-x: auto">{rows}</div>'
        f"<p>Tables: {escape(', '.join(tables))}. <code>print(summary(results))</code> says what"
        " they show.</p></div>"
    )


def _number(value: float) -> str:
    return f"{value:,.0f}" if abs(value) >= 1000 else f"{value:.4g}"
