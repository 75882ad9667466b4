"""What the flights of a run share."""

from dataclasses import dataclass

from ...environment.clock import Clock
from ...environment.costs import Costs
from ...environment.records import Log
from ...environment.settings import AirspaceSettings
from ...environment.terminal import Terminal
from ..messages import Post, Recipient
from ..weather.future import Truth
from .crew import Crews


@dataclass(frozen=True, slots=True)
class Surroundings:
    clock: Clock
    terminal: Terminal
    post: Post
    log: Log
    truth: Truth
    crews: Crews
    atc: Recipient
    costs: Costs
    airspace: AirspaceSettings
    offer_min: float
    result_min: float
    probes_at_takeoff: bool
    pilot_reports: bool
    crew_limits: bool
