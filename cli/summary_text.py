"""Printing a closed-form summary, for people or as JSON."""

import json
from collections.abc import Mapping
from dataclasses import asdict
from typing import Any


def print_summary(summary: Any, labels: Mapping[str, str], as_json: bool) -> None:
    """Print every field as JSON, or else the labelled fields that have a value, then the notes."""
    fields = asdict(summary)
    if as_json:
        print(json.dumps(fields, allow_nan=False))
        return
    shown = {label: fields[key] for key, label in labels.items() if fields[key] is not None}
    width = max(map(len, shown)) + 2
    for label, value in shown.items():
        print(label.ljust(width) + _text(value).replace("\n", "\n" + " " * width))
    for note in fields["notes"]:
        print(note)


def _text(value: Any) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if not isinstance(value, tuple):
        return f"{value:.6g}"
    if isinstance(value[0], tuple):
        return "\n".join(map(_text, value))
    return " ".join(_text(entry).ljust(11) for entry in value).rstrip()
