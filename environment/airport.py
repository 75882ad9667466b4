"""An airport as its data file describes it."""

from typing import Annotated, Any, Self

from pydantic import Field, model_validator

from ..errors import suggest
from .distribution import Distribution, NonNegativeDistribution
from .section import Names, NonNegative, NotBoolean, OneOrMany, Section

Latitude = Annotated[float, Field(ge=-90, le=90), NotBoolean]
Longitude = Annotated[float, Field(ge=-180, le=180), NotBoolean]
Hourly = Annotated[tuple[NonNegative, ...], Field(min_length=24, max_length=24)]


class RunwaySpec(Section):
    name: str
    preferred_fix: str | None = None

    @model_validator(mode="before")
    @classmethod
    def _from_name(cls, given: Any) -> Any:
        return {"name": given} if isinstance(given, str | int) else given


class FixSpec(Section):
    gate: str
    lat: Latitude
    lon: Longitude
    travel_min: NonNegative | None = None


class Ground(Section):
    """How an airport moves its traffic: the part that `calibrate` fits."""

    taxi_min: NonNegativeDistribution = Field(
        default_factory=lambda: Distribution(distribution="lognormal", mean=13, sd=4)
    )
    taxi_min_by_airline: dict[str, NonNegativeDistribution] = Field(default_factory=dict)
    roll_buffer_s: NonNegative = 15.0
    background_per_hour: Hourly = (0.0,) * 24
    """Departures that the schedule lacks, by local hour. They take runway slots and no fix."""


class Airport(Ground):
    code: str
    lat: Latitude
    lon: Longitude
    timezone: str
    runways: Annotated[tuple[RunwaySpec, ...], Field(min_length=1), OneOrMany]
    fixes: Annotated[dict[str, FixSpec], Field(min_length=1)]
    routes: dict[str, Annotated[Names, Field(min_length=1)]] = Field(default_factory=dict)
    """The fixes that serve each destination, the preferred one first."""

    @model_validator(mode="after")
    def _check_names(self) -> Self:
        if len({runway.name for runway in self.runways}) < len(self.runways):
            raise ValueError("two runways have the same name")
        uses = [(f"routes.{place}", fix) for place, fixes in self.routes.items() for fix in fixes]
        uses += [(f"runway {runway.name}", runway.preferred_fix or "") for runway in self.runways]
        for user, fix in uses:
            if fix and fix not in self.fixes:
                raise ValueError(
                    f"{user} names the unknown fix '{fix}'. {suggest(fix, self.fixes)}"
                )
        return self
