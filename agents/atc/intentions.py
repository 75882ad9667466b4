"""What ATC has been told to do with its fixes, and has not yet done."""

import math

from ...environment.clock import Alarm
from ...environment.fix import Fix
from .orders import Probe


class Intentions:
    def __init__(self) -> None:
        self.probes: dict[Fix, Probe] = {}
        self.openings: dict[Fix, tuple[float, Alarm]] = {}

    def reopens_min(self, fix: Fix) -> float:
        """Return when a fix is expected to open with no pathfinder."""
        if fix in self.openings:
            return self.openings[fix][0]
        return self.probes[fix].unprobed_min if fix in self.probes else math.inf

    def drop_opening(self, fix: Fix) -> None:
        if fix in self.openings:
            self.openings.pop(fix)[1].cancel()

    def drop(self, fix: Fix) -> None:
        self.drop_opening(fix)
        self.probes.pop(fix, None)
