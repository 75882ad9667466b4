"""The `flights` section of a scenario."""

from collections.abc import Callable
from typing import Annotated, Any, Literal

from pydantic import ValidatorFunctionWrapHandler, WrapValidator

from ...environment.basis import assumed, chosen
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


def _fixed(value: float) -> Callable[[], Distribution]:
    return lambda: Distribution.fixed(value)


class TraitSettings(Section):
    """The terms of a flight's utility."""

    beta: NonNegativeDistribution = assumed(
        _fixed(1.0), (0.3, 3), "How sharply utility decides the answer (β).", "The paper's example."
    )
    reward: Distribution = assumed(
        _fixed(0.0), (0, 2), "The utility of accepting, whatever time it saves (part of T)."
    )
    reward_per_hour_saved: NonNegativeDistribution = assumed(
        _fixed(3.0), (1, 6), "The utility of each hour of waiting saved (part of T)."
    )
    participation_cost: NonNegativeDistribution = assumed(
        _fixed(0.5), (0, 2), "The burden of trying (c)."
    )
    failure_cost: NonNegativeDistribution = assumed(
        _fixed(3.0), (1, 6), "The loss of utility if the probe fails (d)."
    )
    p_success: Annotated[ProbabilityDistribution, WrapValidator(_or_forecast)] = assumed(
        _fixed(0.9),
        (0.6, 1),
        "The chance of getting through as the flight believes it, or `forecast` (P_success).",
        "The paper's example.",
    )
    selfishness: ProbabilityDistribution = assumed(
        _fixed(1.0),
        (0, 1),
        "1 if the flight minds only itself, and 0 if it fully minds the system (S).",
        "The paper's baseline.",
    )
    gamma: NonNegativeDistribution = assumed(
        _fixed(2.5),
        (1, 5),
        "The weight that a selfless flight gives the risk that everybody declines (γ).",
        "The paper's example.",
    )
    risk: NonNegativeDistribution = assumed(
        _fixed(0.5),
        (0.1, 0.9),
        "The perceived risk that everybody declines (R).",
        "The paper's example.",
    )
    alpha: ProbabilityDistribution = assumed(
        _fixed(0.3), (0, 0.7), "The chance that a flight is of the rejective type (α)."
    )
    u_minus: Distribution = assumed(
        _fixed(-2.0),
        (-4, -1),
        "Added to the utility of a rejective flight (U⁻).",
        "The paper's example.",
    )
    u_plus: Distribution = assumed(
        _fixed(0.0), (0, 2), "Added to the utility of a receptive flight (U⁺)."
    )


class FlightSettings(TraitSettings):
    behaviour: Plugin = chosen(
        "logit", "How a flight weighs an offer: a built-in, or `module:Class`."
    )
    behaviour_options: Options = chosen(dict, "Arguments for the behaviour.")
    noise: Literal["gaussian", "rademacher"] = chosen(
        "gaussian",
        "The shape of ξ, the noise in utility that all who are asked in one selection share.",
    )
    theta: NonNegative = assumed(0.0, (0, 2), "The standard deviation of ξ (θ).")
    by_airline: dict[str, TraitSettings] = chosen(
        dict, "Other terms of utility for the airlines named."
    )
    by_flight: dict[str, TraitSettings] = chosen(
        dict, "Other terms of utility for the flights named, which come before their airline's."
    )
