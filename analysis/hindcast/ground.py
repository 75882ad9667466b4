"""An airport's taxi times and usual runway rate, from its quiet days."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ...environment.airport import Airport
from ...environment.settings import RunwaySettings
from ...environment.wake import WAKE_TABLES
from ..calibration.ground import LEAST_PER_AIRLINE, slice_means
from ..calibration.quick_queue import Floats, takeoffs_min

_BUFFERS_S = range(0, 301, 20)
_CLEAR_GAIN = 0.02
"""An airport keeps its own rate unless another explains this much more."""


class QuietGround(NamedTuple):
    roll_buffer_s: float
    taxi_min: Floats
    """Each timed flight's taxi-out, less its wait for the runway."""
    airlines: "pd.Series[str]"

    def figures(self, *, spread: bool) -> dict[str, Any]:
        """Return the keys of an airport file, or of a calibration.

        A hindcast takes no spread: a draw is not the flight's real time, so it only adds error.
        """

        def taxi(values_min: Floats) -> Any:
            if not spread:
                return round(max(float(values_min.mean()), 0.0), 1)
            values = slice_means(values_min).clip(min=0).round(1).tolist()
            return {"distribution": "empirical", "values": values}

        counts = self.airlines[self.airlines != ""].value_counts()
        return {
            "roll_buffer_s": self.roll_buffer_s,
            "taxi_min": taxi(self.taxi_min),
            "taxi_min_by_airline": {
                name: taxi(self.taxi_min[self.airlines == name])
                for name in sorted(counts.index[counts >= LEAST_PER_AIRLINE])
            },
        }


def fit_quiet_ground(flights: pd.DataFrame, layout: Airport) -> QuietGround:
    """Find the runway rate whose queue best explains how taxi-out varies from hour to hour.

    `flights` are those of one airport, in order of push-back.
    """
    pushed = flights["actual_push_utc"]
    push_min = (pushed - pushed.min()).dt.total_seconds().to_numpy() / 60
    classes = list(WAKE_TABLES["smh"].classes)
    wakes = pd.Index(classes).get_indexer(pd.Index(flights["wake"]))
    timed = flights["taxi_out_min"].notna().to_numpy()
    airlines = flights["airline"][timed]

    def at(buffer_s: float) -> QuietGround:
        table = RunwaySettings().headways_min(buffer_s)
        headways_min = np.array([[table[one][other] for other in classes] for one in classes])
        waits_min = takeoffs_min(push_min, wakes, headways_min, len(layout.runways)) - push_min
        taxi_min = (flights["taxi_out_min"].to_numpy() - waits_min)[timed]
        return QuietGround(buffer_s, taxi_min, airlines)

    def unexplained(ground: QuietGround) -> float:
        taxi_min = pd.Series(ground.taxi_min, index=airlines.index)
        for groups in (airlines, flights["local_date"][timed]):
            taxi_min = taxi_min - taxi_min.groupby(groups).transform("mean")
        # Who waits behind whom is chance, so only each hour's sum counts.
        return float(taxi_min.groupby(pushed[timed].dt.floor("h")).sum().abs().sum())

    best, own = min(map(at, _BUFFERS_S), key=unexplained), at(layout.roll_buffer_s)
    return best if unexplained(best) < (1 - _CLEAR_GAIN) * unexplained(own) else own
