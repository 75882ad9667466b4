"""One run of a result, arranged for drawing: its local clock, its spells and its queues."""

from collections import defaultdict
from collections.abc import Mapping
from itertools import chain
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.dates import date2num
from numpy.typing import ArrayLike, NDArray

from ...errors import InputError
from ...scenarios.results.results import Results

DAY_MIN = 24 * 60
_STAGE_KEYS = ("start", "schedule", "airports")


class Episode:
    """The rows of one run. With no `run`, it is the first that finished."""

    def __init__(self, results: Results, run: int | None = None) -> None:
        run = _drawable(results, run)
        self.totals = results.table("runs", run).iloc[0]
        self.flights = results.table("flights", run)
        self.offers = results.table("offers", run)
        self.probes = results.table("probes", run)
        self.fixes = results.table("fixes", run)
        self.weather = results.table("weather", run)
        manifest = results.manifest
        self.timezone: str = manifest["timezone"]
        start = manifest["start"]
        if manifest["days"] and manifest["replay"] is None:
            start = manifest["days"][self.totals["day"]]
        self.start = pd.Timestamp(start).tz_convert(self.timezone)
        self.airports: dict[str, Any] = manifest["airports"]
        self.places: dict[str, Any] = manifest["fixes"]
        self.end_min = self._end_min()

    def gates(self) -> dict[str, list[str]]:
        gates = defaultdict(list)
        for fix, place in self.places.items():
            gates[place["gate"]].append(fix)
        return dict(gates)

    def spells(self, changes: pd.DataFrame) -> pd.DataFrame:
        """Return the rows of `fixes` or `weather`, each with the `end_min` at which it gave way."""
        shown = changes[changes["time_min"] <= self.end_min]
        return shown.assign(end_min=shown.groupby("fix")["time_min"].shift(-1).fillna(self.end_min))

    def queue(self, airport: str | None = None) -> "pd.Series[int]":
        """Return how many flights are queued from each time on, at one airport or at all."""
        flights = self.flights.dropna(subset="join_min")
        if airport is not None:
            flights = flights[flights["origin"] == airport]
        gone = flights[flights["status"] != "waiting"]
        left_min = gone["takeoff_min"].fillna(gone["join_min"] + gone["wait_min"])
        times_min = np.concatenate([[0, self.end_min], flights["join_min"], left_min])
        steps = np.repeat([0, 1, -1], [2, len(flights), len(gone)])
        return pd.Series(steps).groupby(times_min).sum().cumsum()

    def days(self, minutes: ArrayLike) -> NDArray[np.float64]:
        """Return minutes from the start as matplotlib's date numbers."""
        origin = date2num(self.start)  # type: ignore[no-untyped-call]
        return np.asarray(origin + np.divide(minutes, DAY_MIN), dtype=float)

    def clock(self, time_min: float) -> str:
        """Return the local time, with the date if the run spans more than a day."""
        moment: pd.Timestamp = self.start + pd.Timedelta(minutes=time_min)
        return moment.strftime("%d %b %H:%M" if self.end_min > DAY_MIN else "%H:%M")

    def _end_min(self) -> float:
        """A run goes on for hours after its last flight has gone, and that is not worth showing."""
        flights, duration_min = self.flights, float(self.totals["duration_min"])
        if (flights["status"] == "waiting").any():
            return duration_min
        last_min = np.max([*(flights["join_min"] + flights["wait_min"]), *self.probes["time_min"]])
        return min(float(last_min) + 5, duration_min)


def _drawable(results: Results, run: int | None) -> int:
    if run is None:
        run = int(results.runs.sort_values("error", key=pd.notna, kind="stable")["run"].iloc[0])
    if pd.notna(error := results.table("runs", run)["error"].iloc[0]):
        raise InputError(f"run {run} failed, so it cannot be drawn: {error}")
    # The manifest holds one clock and one map, which need not be those of this run.
    if len(results.runs) > 1 and _varies_stage(results.manifest):
        raise InputError(
            f"this batch varies its day or its airports. Draw replay(results, {run}) instead."
        )
    return run


def _varies_stage(manifest: Mapping[str, Any]) -> bool:
    varied = chain(manifest["swept"], *manifest["scenario"]["variants"].values())
    return any(key.partition(".")[0] in _STAGE_KEYS for key in varied)
