"""Scripted weather."""

from collections import defaultdict

from ...environment.section import Moment, Names, NonNegative, Section
from .sky import Sky, Spell, WeatherChange, changes_from, in_order


class Closure(Section):
    """A spell over some fixes. Unblocked, it is a false alarm; unreported, a missed storm."""

    where: Names
    start_min: Moment = 0.0
    end_min: Moment | None = None
    blocked: bool = True
    reported: bool = True


class TimelineWeather(Section):
    """With no closures, the sky is clear."""

    closures: tuple[Closure, ...] = ()
    report_delay_min: NonNegative = 0.0

    def changes(self, sky: Sky) -> list[WeatherChange]:
        blocked: dict[str, list[Spell]] = defaultdict(list)
        reported: dict[str, list[Spell]] = defaultdict(list)
        for index, closure in enumerate(self.closures):
            key = f"weather.timeline.closures.{index}"
            start_min, end_min = sky.window(closure.start_min, closure.end_min, key)
            # A closure in force at minute 0 is old news, so its report is not late.
            known_min = start_min + self.report_delay_min if start_min else 0.0
            for fix in sky.airspace.expand(closure.where, f"{key}.where"):
                if closure.blocked:
                    blocked[fix].append((start_min, end_min))
                if closure.reported:
                    reported[fix].append((known_min, end_min + self.report_delay_min))
        return in_order(
            change
            for fix in sky.airspace.gate_of
            for change in changes_from((fix,), blocked[fix], reported[fix])
        )
