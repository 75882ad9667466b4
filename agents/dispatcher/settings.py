"""The `dispatchers` section of a scenario."""

from pydantic import Field

from ...environment.section import Count, NonNegative, Probability, Section
from ..settings import Options, Plugin


class AirlineDispatcher(Section):
    behaviour: Plugin
    behaviour_options: Options = Field(default_factory=dict)


class DispatcherSettings(Section):
    behaviour: Plugin = "passive"
    behaviour_options: Options = Field(default_factory=dict)
    by_airline: dict[str, AirlineDispatcher] = Field(default_factory=dict)
    risk_weight: NonNegative = 0.5
    own_overtake_cost: NonNegative = 2.0
    crew_value_min: NonNegative = 120.0
    tarmac_value_min: NonNegative = 120.0
    nomination_min: NonNegative = 1.0
    volunteer_share: Probability = 0.4
    hold_queue: Count = 10
    return_min: NonNegative = 45.0
    crew_limits: bool = False
