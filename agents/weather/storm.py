"""Storms of random length over whole gates, with late and false reports."""

from collections.abc import Iterator
from typing import Annotated

import numpy as np
from pydantic import Field

from ...environment.section import Moment, Names, NonNegative, Positive, Section
from .sky import Sky, Spell, WeatherChange, changes_from, in_order

SpellLength = Annotated[Positive, Field(ge=0.1)]
Rate = Annotated[NonNegative, Field(le=60)]


class StormWeather(Section):
    """Between `start_min` and `end_min`, each gate goes from clear to stormy and back.

    Storm lengths are gamma with shape 2; all other spells and delays are exponential.
    """

    where: Names = ("all",)
    start_min: Moment = 0.0
    end_min: Moment | None = None
    mean_clear_min: SpellLength = 120.0
    mean_storm_min: SpellLength = 45.0
    onset_delay_min: NonNegative = 3.0
    clearing_delay_min: NonNegative = 8.0
    false_clears_per_hour: Rate = 0.7
    false_alarms_per_hour: Rate = 0.1
    mean_false_min: NonNegative = 12.0

    def changes(self, sky: Sky) -> list[WeatherChange]:
        start_min, end_min = sky.window(self.start_min, self.end_min, "weather.storm")
        end_min = min(end_min, sky.end_min)
        exposed = sky.airspace.expand(self.where, "weather.storm.where")
        changes = []
        for gate, its_fixes in sky.airspace.gates.items():
            if fixes := [fix for fix in its_fixes if fix in exposed]:
                changes += self._over_gate(sky, gate, fixes, (start_min, end_min))
        return in_order(changes)

    def _over_gate(
        self, sky: Sky, gate: str, fixes: list[str], window: Spell
    ) -> list[WeatherChange]:
        storms = list(self._storms(sky.generator("weather", gate), *window))
        reports, alarms = sky.generator("reports", gate), sky.generator("false alarms", gate)
        reported: list[Spell] = []
        falsely_clear: list[Spell] = []
        for start_min, end_min in storms:
            late_min = reports.exponential((self.onset_delay_min, self.clearing_delay_min)).tolist()
            reported.append((start_min + late_min[0], end_min + late_min[1]))
            falsely_clear += self._errors(reports, self.false_clears_per_hour, start_min, end_min)
        reported += self._errors(alarms, self.false_alarms_per_hour, *window)
        return changes_from(fixes, storms, reported, falsely_clear)

    def _storms(self, draw: np.random.Generator, now_min: float, end_min: float) -> Iterator[Spell]:
        while (start_min := now_min + draw.exponential(self.mean_clear_min)) < end_min:
            now_min = start_min + draw.gamma(2, self.mean_storm_min / 2)
            yield start_min, now_min

    def _errors(
        self, draw: np.random.Generator, per_hour: float, now_min: float, end_min: float
    ) -> Iterator[Spell]:
        while per_hour and (now_min := now_min + draw.exponential(60 / per_hour)) < end_min:
            yield now_min, now_min + draw.exponential(self.mean_false_min)
