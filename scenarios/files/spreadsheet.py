"""CSV in which users' text stays text when a spreadsheet opens it."""

import datetime
import re

import pandas as pd

# Text that already starts with apostrophes gets one more, so that `unguard` is an exact inverse.
_FORMULA = re.compile(r"'*(?:[\t\r\n]|\s*[=+\-@＝＋－＠])")


def to_csv(frame: pd.DataFrame) -> str:
    """Return `frame` without its index. Times are ISO 8601, and text such as `=1+1` is guarded."""
    safe = frame.copy(deep=False)
    for position, dtype in enumerate(frame.dtypes):
        if not pd.api.types.is_numeric_dtype(dtype):
            cells = frame.iloc[:, position].astype(object)
            safe.isetitem(position, cells.map(_cell, na_action="ignore").to_numpy())
    header = [_guard(str(name)) for name in frame.columns]
    return safe.to_csv(index=False, header=header, lineterminator="\n")


def unguard(text: str) -> str:
    """Remove the apostrophe that `to_csv` put before a would-be formula."""
    return text[1:] if text.startswith("'") and _FORMULA.match(text) else text


def _cell(value: object) -> object:
    if isinstance(value, datetime.date):
        return value.isoformat()
    return _guard(value) if isinstance(value, str) else value


def _guard(text: str) -> str:
    # Some Pythons leave a lone carriage return unquoted, where it would start a new row.
    text = re.sub(r"\r(?!\n)", "\n", text)
    return f"'{text}" if _FORMULA.match(text) else text
