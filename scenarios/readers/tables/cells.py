"""Cells of any format as plain text."""

import datetime
import unicodedata
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from ...files.spreadsheet import unguard

# Matched in this letter case only: NAN is an airport.
_MISSING = {"NA", "N/A", "n/a", "#N/A", "<NA>", "NaN", "nan", "NaT", "NULL", "null", "None", "\\N"}
# The no-break space, and the full-width letters and digits of East Asian keyboards.
_PLAIN_FORMS = {0xA0: 0x20} | {code + 0xFEE0: code for code in range(0x21, 0x7F)}


def encode(values: Any) -> Any:
    """Store a column as its different texts and a code for each row."""
    try:
        codes, distinct = pd.factorize(values)
    except TypeError:  # Lists and the like cannot be hashed.
        codes, distinct = pd.factorize(values.astype(str))
    # A missing value has the code -1, which picks the "" at the end.
    merged, texts = pd.factorize(
        np.array([*map(cell_text, np.asarray(distinct, dtype=object)), ""], dtype=object)
    )
    return pa.DictionaryArray.from_arrays(
        merged[codes].astype(np.int32), pa.array(texts, pa.string())
    )


def cell_text(value: object) -> str:
    """Write a typed cell as a person would, so that one parser serves every format."""
    if isinstance(value, str):
        text = unguard(value.strip().lstrip("\ufeff")).strip()
        if not text.isascii():
            text = unicodedata.normalize("NFC", text).translate(_PLAIN_FORMS)
        return "" if text in _MISSING else text
    if value is None or value is pd.NA or value is pd.NaT:
        return ""
    if isinstance(value, float | np.floating):
        return "" if np.isnan(value) else np.format_float_positional(value, trim="-")
    if isinstance(value, datetime.datetime) and value.year <= 1900:
        # Excel keeps 24:00 as the end of its first day.
        return value.time().isoformat() if value.time() != datetime.time() else "24:00"
    if isinstance(value, datetime.timedelta) and value >= datetime.timedelta():
        minutes, seconds = divmod(round(value.total_seconds(), 3), 60)
        return f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:06.3f}"
    return str(value)
