"""The tie between simulated minutes and the local time of day."""

from dataclasses import dataclass
from datetime import datetime, timedelta

AFTER_MIDNIGHT = "A time after midnight needs 24 hours added, such as 25:30."


@dataclass(frozen=True)
class Calendar:
    """`start` is minute 0, in the time zone of the scenario's first airport."""

    start: datetime

    def local_time(self, time_of_day: str) -> datetime:
        """Return "HH:MM" on the first day. Hours of 24 or more run into later days."""
        hours, minutes = map(int, time_of_day.split(":"))
        midnight = self.start.replace(hour=0, minute=0, second=0, microsecond=0)
        return midnight + timedelta(hours=hours, minutes=minutes)

    def minutes(self, moment: float | str) -> float:
        """Return a `Moment` as minutes from the start, across any change of the clocks."""
        if not isinstance(moment, str):
            return moment
        return (self.local_time(moment).timestamp() - self.start.timestamp()) / 60
