"""The `dispatchers` section of a scenario."""

from pydantic import Field

from ...environment.basis import assumed, chosen
from ...environment.section import Count, NonNegative, Probability, Section
from ..settings import Options, Plugin


class AirlineDispatcher(Section):
    behaviour: Plugin = Field(description="What decides for this airline.")
    behaviour_options: Options = chosen(dict, "Arguments for the behaviour.")


class DispatcherSettings(Section):
    behaviour: Plugin = chosen(
        "passive", "What decides for each airline: a built-in, or `module:Class`."
    )
    behaviour_options: Options = chosen(dict, "Arguments for the behaviour.")
    by_airline: dict[str, AirlineDispatcher] = chosen(
        dict, "Another `behaviour`, with its `behaviour_options`, for each airline named."
    )
    risk_weight: NonNegative = assumed(
        0.5, (0, 2), "The minutes that one flight overtaken is worth to an airline (λ)."
    )
    own_overtake_cost: NonNegative = assumed(
        2.0,
        (1, 4),
        "What overtaking one of its own flights counts for, where another airline's counts 1.",
    )
    crew_value_min: NonNegative = assumed(
        120.0, (30, 240), "The bonus for a flight that a probe keeps within its crew's limit."
    )
    tarmac_value_min: NonNegative = assumed(
        120.0, (30, 240), "The bonus for a flight that a probe keeps within the tarmac rule."
    )
    nomination_min: NonNegative = assumed(
        1.0, (0.5, 5), "The time that an airline takes to nominate."
    )
    volunteer_share: Probability = assumed(
        0.4,
        (0.1, 0.8),
        "The chance that an airline lists a flight whose crew has time for a diversion.",
    )
    hold_queue: Count = assumed(
        10,
        (3, 25),
        "The queue at an airport from which a flight whose route is shut is held at the gate.",
    )
    return_min: NonNegative = assumed(
        45.0, (20, 90), "How long a flight that goes back to its gate stays there."
    )
    crew_limits: bool = chosen(
        False, "Whether a flight is cancelled when its crew runs out of time."
    )
