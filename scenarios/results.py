"""The tables of finished runs."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import pandas as pd


@dataclass(frozen=True, eq=False)
class Results:
    manifest: Mapping[str, Any]
    runs: pd.DataFrame
    airlines: pd.DataFrame
    flights: pd.DataFrame
    offers: pd.DataFrame
    selections: pd.DataFrame
    probes: pd.DataFrame
    fixes: pd.DataFrame
    weather: pd.DataFrame
    messages: pd.DataFrame
