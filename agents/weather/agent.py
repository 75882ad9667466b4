"""The weather agent: it holds the truth, and publishes reports that may be wrong."""

from collections.abc import Generator, Iterator
from typing import TYPE_CHECKING

import simpy
from mesa import Agent

from ...environment.clock import Phase
from ...environment.records import WeatherRecord
from ...errors import InputError, suggest
from ..guard import NUMBER, guarded
from ..messages import Report
from .sky import Sky, Weather, WeatherChange

if TYPE_CHECKING:
    from ..model import PathfinderModel


class WeatherAgent(Agent):  # type: ignore[misc]
    """With `tells_truth`, as under the oracle, the reports follow the truth exactly."""

    model: "PathfinderModel"

    def __init__(
        self, model: "PathfinderModel", weather: Weather, sky: Sky, tells_truth: bool
    ) -> None:
        super().__init__(model)
        self.name = "weather"
        self._weather = weather
        self._tells_truth = tells_truth
        self._passable = dict.fromkeys(sky.airspace.gate_of, True)
        model.log.weather.extend(WeatherRecord(0.0, fix, True) for fix in self._passable)
        model.clock.process(self._unfold(guarded(weather, lambda: iter(weather.changes(sky)))))

    def is_passable(self, fix: str) -> bool:
        """What a flight finds when it gets there."""
        return self._passable[fix]

    def _unfold(self, changes: Iterator[WeatherChange]) -> Generator[simpy.Event, None, None]:
        clock = self.model.clock
        while (change := guarded(self._weather, next, changes, None)) is not None:
            self._check(change)
            if change.time_min > clock.now:
                yield clock.at(float(change.time_min), Phase.WEATHER)
            for fix in change.fixes:
                self._apply(fix, change)

    def _apply(self, fix: str, change: WeatherChange) -> None:
        model = self.model
        if change.passable is not None and change.passable != self._passable[fix]:
            self._passable[fix] = bool(change.passable)
            model.log.weather.append(WeatherRecord(model.clock.now, fix, self._passable[fix]))
        if (good := change.passable if self._tells_truth else change.report_good) is not None:
            model.post.tell(self, model.atc, Report(fix, bool(good)))

    def _check(self, change: object) -> None:
        if not isinstance(change, WeatherChange) or not isinstance(change.fixes, list | tuple):
            problem = f"gave {change!r:.80}. Give WeatherChange(time_min, list of fixes, ...)."
        elif not (isinstance(change.time_min, NUMBER) and change.time_min >= self.model.clock.now):
            problem = f"went to minute {change.time_min!r}. Give changes in order of time, from 0."
        elif unknown := [str(fix) for fix in change.fixes if fix not in self._passable]:
            problem = f"named the unknown fix '{unknown[0]}'. {suggest(unknown[0], self._passable)}"
        else:
            return
        raise InputError(f"weather.model: {type(self._weather).__name__}.changes {problem}")
