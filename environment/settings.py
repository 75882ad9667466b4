"""The `runways` and `airspace` sections of a scenario."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from .section import CanBeOff, Moment, NonNegative, NotBoolean, Positive, Section
from .wake import WAKE_TABLES


class RunwaySettings(Section):
    wake_table: Literal["smh", "faa-cwt"] = "smh"
    separation_s: dict[str, dict[str, NonNegative]] = Field(default_factory=dict)
    default_separation_s: NonNegative = 60.0
    roll_buffer_s: NonNegative | None = None
    sigma_closed: Annotated[float, Field(ge=1), NotBoolean] = 1.0
    pathfinder_spacing_s: NonNegative = 120.0
    hold_until_min: Moment = 0.0
    cancel_after_min: Annotated[Positive | None, CanBeOff] = 180.0

    @model_validator(mode="after")
    def _check_classes(self) -> Self:
        classes = list(WAKE_TABLES[self.wake_table].classes)
        for leader, followers in self.separation_s.items():
            if unknown := [name for name in (leader, *followers) if name not in classes]:
                raise ValueError(
                    f"separation_s names the wake class '{unknown[0]}', but the"
                    f" {self.wake_table} table has {', '.join(classes)}"
                )
        return self

    @property
    def longest_wait_min(self) -> float:
        """Where nothing is cancelled, a flight with no way out is taken to wait a day."""
        return self.cancel_after_min or 1440.0

    def headways_min(self, roll_buffer_s: float) -> dict[str, dict[str, float]]:
        """Return the paper's h_base by leader, then follower."""
        table = WAKE_TABLES[self.wake_table]

        def separation_s(leader: str, follower: str) -> float:
            listed = table.separation_s.get((leader, follower), self.default_separation_s)
            return self.separation_s.get(leader, {}).get(follower, listed)

        return {
            leader: {one: (separation_s(leader, one) + roll_buffer_s) / 60 for one in table.classes}
            for leader in table.classes
        }

    def sigma(self, open_share: float) -> float:
        """Return σ: `sigma_closed` with none of an airport's fixes open, 1 with all of them."""
        return 1 + (self.sigma_closed - 1) * (1 - open_share)


class AirspaceSettings(Section):
    routing: Literal["by-route", "any-open"] = "by-route"
    in_trail_min: NonNegative = 1.5
    detour_min: NonNegative = 8.0
    diversion_min: NonNegative = 20.0
    deviation_min: NonNegative = 0.0
