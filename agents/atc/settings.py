"""The `atc` section of a scenario."""

from typing import Annotated, Any, Literal

from pydantic import Field

from ...environment.basis import assumed, chosen
from ...environment.section import CanBeOff, Count, NonNegative, Positive, Section
from ..settings import Options, Plugin


class AtcSettings(Section):
    control: Plugin = chosen(
        "rules",
        "What decides when fixes close, are probed and open: a built-in, or `module:Class`.",
    )
    control_options: Options = chosen(dict, "Arguments for the control.")
    policy: Plugin = chosen(
        "queue-order",
        "Who is asked to be a pathfinder, and in what order: a built-in, or `module:Class`.",
    )
    policy_options: Options = chosen(dict, "Arguments for the policy.")
    sequencer: Plugin = chosen(
        "exact", "What finds the best order of offers: a built-in, or `module:Class`."
    )
    sequencer_options: Options = chosen(dict, "Arguments for the sequencer.")
    budget: Annotated[Count, Field(le=1000)] = assumed(
        5, (3, 12), "The most offers in one selection (B).", "The range is the paper's."
    )
    risk_weight: NonNegative = assumed(
        0.5, (0, 2), "The minutes of system wait that one place jumped is worth (λ)."
    )
    offer_min: Annotated[Positive, Field(ge=0.01)] = assumed(
        1.0, (0.5, 3), "The time from an offer to its answer."
    )
    accept_min: NonNegative = assumed(2.0, (1, 5), "The time from a yes to the clearance.")
    result_min: NonNegative = assumed(0.5, (0, 3), "The time for a pilot's report to reach ATC.")
    retry_min: NonNegative = assumed(
        5.0,
        (2, 15),
        "The rest before the next selection, where 0 after an empty plan means `offer_min`.",
    )
    after_failure_min: NonNegative = assumed(10.0, (5, 30), "The rest after a failed probe.")
    reopen_after_min: Annotated[NonNegative | None, CanBeOff] = assumed(
        30.0,
        (5, 60),
        "How long reports must stay good for `rules` to reopen a fix unprobed, or `off`.",
    )
    open_on: Literal["crossing", "takeoff"] = chosen(
        "crossing", "Whether a probe is decided as it crosses the fix, or as it takes off."
    )
    opens: Literal["fix", "gate"] = chosen(
        "fix", "Whether a probe speaks for its fix, or for its whole gate."
    )
    abort_on_bad_report: bool = chosen(
        True, "Whether a bad report calls off a selection or a probe, or only closes an open fix."
    )
    objective: Literal["wait", "cost"] = chosen(
        "wait", "Whether the `atc` and `dispatcher` policies weigh minutes of wait, or dollars."
    )
    pilot_reports: bool = chosen(
        False, "Whether ordinary flights tell ATC what they met at the fix."
    )
    recovery_min: NonNegative = assumed(
        0.0, (5, 20), "How long ATC must stop the flow to a fix after a deviation."
    )
    oracle_looks_ahead: bool = chosen(
        False,
        "Whether the oracle knows the weather at each flight's crossing, or only the present.",
    )

    @property
    def chosen_control(self) -> Any:
        """`atc.policy: oracle` is short for the oracle's control, with nobody asked."""
        return (
            "oracle" if isinstance(self.policy, str) and self.policy == "oracle" else self.control
        )
