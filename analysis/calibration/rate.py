"""Fit the runway rate from how much longer a flight takes when it has more company.

Missing traffic can give each hour its mean taxi-out at any rate, so the means cannot settle the
rate. What can is the day-to-day change within an hour: a slow runway makes each extra push-back
cost more.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import stats

from .ground import fit_ground
from .quick_queue import Floats, QuickQueue

BUFFERS_S = (0, 30, 60, 100, 150, 220, 300)
_COMPANY_MIN = 15
"""A flight's company are those that pushed back at most this long before it."""


@dataclass(frozen=True)
class BufferFit:
    """The roll buffer that matches the data, and its 95% interval, held within `BUFFERS_S`."""

    best_s: float
    low_s: float
    high_s: float


def fit_buffer(flights: pd.DataFrame, runways: int, seed: int) -> BufferFit | None:
    """Return None if taxi-out shows no clear effect of company, or more than a runway can have."""
    timed = flights["taxi_out_min"].notna().to_numpy()
    company = _unexplained(_company(flights)[timed], flights[timed])
    if np.allclose(company, 0):
        return None
    weights = company / (company @ company)
    actual_min = _unexplained(flights["taxi_out_min"].to_numpy()[timed], flights[timed])
    slope = weights @ actual_min
    # A day's flights share its weather, so days are the independent samples.
    by_day = pd.Series(weights * (actual_min - slope * company))
    by_day = by_day.groupby(flights["local_date"].to_numpy()[timed]).sum()
    margin = stats.t.ppf(0.975, len(by_day) - 1) * by_day.std() * np.sqrt(len(by_day))
    if slope <= margin:
        return None

    slopes = []
    for buffer_s in BUFFERS_S:
        fit = fit_ground(flights, QuickQueue(flights, runways, buffer_s, seed))
        slopes.append(weights @ _unexplained(fit.expected_min[timed], flights[timed]))
        if slopes[-1] > slope + margin:
            break
    if slope > max(slopes):
        return None
    wanted = [slope, slope - margin, slope + margin]
    buffers_s = np.interp(wanted, np.maximum.accumulate(slopes), BUFFERS_S[: len(slopes)])
    return BufferFit(*map(float, np.atleast_1d(buffers_s)))


def _company(flights: pd.DataFrame) -> Floats:
    push_min = (flights["pushed"] - flights["pushed"].min()).dt.total_seconds().to_numpy() / 60
    first, last = np.searchsorted(np.sort(push_min), [push_min - _COMPANY_MIN, push_min])
    return np.asarray(last - first, dtype=float)


def _unexplained(values: Floats, flights: pd.DataFrame) -> Floats:
    """Take out what the hour, the airline and the day explain."""
    rest = pd.Series(values, index=flights.index)
    for groups in ([flights["pushed"].dt.hour, flights["airline"]], [flights["local_date"]]):
        rest = rest - rest.groupby(groups).transform("mean")
    return np.asarray(rest, dtype=np.float64)
