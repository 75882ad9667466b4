"""How a scenario shows itself in a notebook. Whatever a user wrote is escaped."""

from collections.abc import Mapping
from html import escape
from pathlib import Path
from typing import Any

import pandas as pd
from pydantic import BaseModel

from .batch_settings import dotted
from .overrides import as_data
from .plugin_names import is_plugin_key, plugin_name

_HEADING = ("name", "description", "format")
_LONGEST = 160


def as_html(scenario: BaseModel) -> str:
    """List the keys that were given, as `--set` spells them, and fold the defaults away."""
    given, every = dotted(as_data(scenario)), dotted(as_data(scenario, defaults=True))
    defaults = {key: value for key, value in every.items() if key not in given}
    name, description, version = (escape(str(every[key])) for key in _HEADING)
    # The classes keep MathJax from reading what lies between two $ as mathematics.
    return (
        '<div class="tex2jax_ignore mathjax_ignore">'
        f"<p><b>{name}</b> (format {version}) {description}</p>{_table(given)}"
        f"<details><summary>Keys at their defaults</summary>{_table(defaults)}</details></div>"
    )


def _table(settings: Mapping[str, Any]) -> str:
    cell = '<td style="text-align: left">'
    rows = (
        f"<tr>{cell}<code>{escape(key)}</code></td>{cell}{escape(_text(key, value))}</td></tr>"
        for key, value in settings.items()
        if key not in _HEADING
    )
    return f"<table>{''.join(rows)}</table>"


def _text(key: str, value: Any) -> str:
    """A notebook is passed around, so files are named without their folders."""
    if is_plugin_key(key):
        return plugin_name(value)
    if isinstance(value, pd.DataFrame):
        return f"a table of {len(value):,} rows"
    if isinstance(value, list):
        text = f"[{', '.join(_text(key, one) for one in value)}]"
    elif isinstance(value, str | Path) and Path(value).is_absolute():
        text = Path(value).name
    else:
        text = "null" if value is None else str(value)
    return text if len(text) <= _LONGEST else f"{text[:_LONGEST]}…"
