"""A flight's time at the runway, from joining the queue to take-off or cancellation."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import simpy

from .fix import Fix
from .routing import Route
from .traffic import ScheduledFlight

if TYPE_CHECKING:
    from .runway import Runway


@dataclass(eq=False, slots=True)
class Departure:
    flight: ScheduledFlight
    route: Route
    runway: "Runway"
    join_min: float
    rank: int
    """Its place in the order of joining, over all runways. Earlier flights win every tie."""
    queued: bool = True
    takeoff_min: float | None = None
    fix: Fix | None = None
    clearance: "Clearance | None" = None
    """Set while it is a pathfinder, and for good if it takes off as one."""


@dataclass(frozen=True, slots=True)
class Clearance:
    """Permission to jump the queue and leave for a fix that is not open."""

    fix: Fix
    ended: simpy.Event
    """Fires with True at take-off, and with False if the flight is cancelled or stood down."""
