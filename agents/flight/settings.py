"""The `flights` section of a scenario."""

from typing import Annotated, Any, Literal

from pydantic import Field, ValidatorFunctionWrapHandler, WrapValidator

from ...environment.distribution import (
    Distribution,
    NonNegativeDistribution,
    ProbabilityDistribution,
)
from ...environment.section import NonNegative, Section
from ..settings import Options, Plugin

FORECAST = "forecast"


def _or_forecast(given: Any, as_distribution: ValidatorFunctionWrapHandler) -> Any:
    return given if isinstance(given, str) and given == FORECAST else as_distribution(given)


def _fixed(value: float) -> Any:
    return Field(default_factory=lambda: Distribution.fixed(value))


class TraitSettings(Section):
    """The terms of a flight's utility. `Traits` says what each means."""

    beta: NonNegativeDistribution = _fixed(1.0)
    reward: Distribution = _fixed(0.0)
    reward_per_hour_saved: NonNegativeDistribution = _fixed(3.0)
    participation_cost: NonNegativeDistribution = _fixed(0.5)
    failure_cost: NonNegativeDistribution = _fixed(3.0)
    p_success: Annotated[ProbabilityDistribution, WrapValidator(_or_forecast)] = _fixed(0.9)
    """Or the word `forecast`, for the published chance at the fix on offer."""
    selfishness: ProbabilityDistribution = _fixed(1.0)
    gamma: NonNegativeDistribution = _fixed(2.5)
    risk: NonNegativeDistribution = _fixed(0.5)
    alpha: ProbabilityDistribution = _fixed(0.3)
    u_minus: Distribution = _fixed(-2.0)
    u_plus: Distribution = _fixed(0.0)


class FlightSettings(TraitSettings):
    behaviour: Plugin = "logit"
    behaviour_options: Options = Field(default_factory=dict)
    noise: Literal["gaussian", "rademacher"] = "gaussian"
    theta: NonNegative = 0.0
    by_airline: dict[str, TraitSettings] = Field(default_factory=dict)
    by_flight: dict[str, TraitSettings] = Field(default_factory=dict)
