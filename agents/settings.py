"""The `atc`, `flights` and `dispatchers` sections of a scenario."""

from typing import Annotated, Any, Literal

from pydantic import AfterValidator, Field

from ..environment.distribution import (
    Distribution,
    NonNegativeDistribution,
    ProbabilityDistribution,
)
from ..environment.section import CanBeOff, Count, NonNegative, Positive, Probability, Section


def _check_plugin(given: Any) -> Any:
    if given is None or isinstance(given, int | float | list | tuple | dict):
        raise ValueError("must be the name of a built-in, or module:Class")
    return given


Plugin = Annotated[Any, AfterValidator(_check_plugin)]
"""A built-in's name, "module:Class", a class, or an object."""
Options = dict[str, Any]


class AtcSettings(Section):
    policy: Plugin = "queue-order"
    policy_options: Options = Field(default_factory=dict)
    sequencer: Plugin = "exact"
    sequencer_options: Options = Field(default_factory=dict)
    budget: Annotated[Count, Field(le=1000)] = 5
    risk_weight: NonNegative = 0.5
    offer_min: Annotated[Positive, Field(ge=0.01)] = 1.0
    accept_min: NonNegative = 2.0
    result_min: NonNegative = 0.5
    retry_min: NonNegative = 5.0
    after_failure_min: NonNegative = 10.0
    reopen_after_min: Annotated[NonNegative | None, CanBeOff] = 30.0
    open_on: Literal["crossing", "takeoff"] = "crossing"
    opens: Literal["fix", "gate"] = "fix"
    abort_on_bad_report: bool = True


def _fixed(value: float) -> Any:
    return Field(default_factory=lambda: Distribution.fixed(value))


class TraitSettings(Section):
    """The terms of a flight's utility. `Traits` says what each means."""

    beta: NonNegativeDistribution = _fixed(1.0)
    reward: Distribution = _fixed(0.0)
    reward_per_hour_saved: NonNegativeDistribution = _fixed(3.0)
    participation_cost: NonNegativeDistribution = _fixed(0.5)
    failure_cost: NonNegativeDistribution = _fixed(3.0)
    p_success: ProbabilityDistribution = _fixed(0.9)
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


class DispatcherSettings(Section):
    risk_weight: NonNegative = 0.5
    own_overtake_cost: NonNegative = 2.0
    crew_value_min: NonNegative = 120.0
    tarmac_value_min: NonNegative = 120.0
    nomination_min: NonNegative = 1.0
    volunteer_share: Probability = 0.4
