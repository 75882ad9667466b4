"""The `atc` section of a scenario."""

from typing import Annotated, Any, Literal

from pydantic import Field

from ...environment.section import CanBeOff, Count, NonNegative, Positive, Section
from ..settings import Options, Plugin


class AtcSettings(Section):
    control: Plugin = "rules"
    control_options: Options = Field(default_factory=dict)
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
    objective: Literal["wait", "cost"] = "wait"
    pilot_reports: bool = False
    recovery_min: NonNegative = 0.0
    oracle_looks_ahead: bool = False

    @property
    def chosen_control(self) -> Any:
        """`atc.policy: oracle` is short for the oracle's control, with nobody asked."""
        return (
            "oracle" if isinstance(self.policy, str) and self.policy == "oracle" else self.control
        )
