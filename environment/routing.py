"""The two rules by which a flight gets its fix."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from operator import attrgetter

from .airspace import Airspace
from .fix import Fix
from .settings import AirspaceSettings


class Route(ABC):
    """The ways out for one class of flights, which therefore queue in one lane."""

    def __init__(self, fixes: Sequence[Fix], can_probe: Sequence[Fix]) -> None:
        self.fixes = fixes
        self.can_probe = can_probe
        self.refresh()

    def refresh(self) -> None:
        self.open_fixes = [fix for fix in self.fixes if fix.is_open]

    @abstractmethod
    def choose(self, slot_min: float, runway_fix: Fix | None) -> Fix:
        """Return the fix for a flight with a runway slot at `slot_min`. One must be open."""

    def detour_min(self, fix: Fix) -> float:
        return 0.0


class AnyOpen(Route):
    """The paper's rule: the destination's fix, else the runway's, else the open ones in turn."""

    def __init__(self, preferred: Fix, fixes: Sequence[Fix]) -> None:
        super().__init__(fixes, can_probe=[fix for fix in fixes if fix.gate == preferred.gate])
        self._preferred = preferred

    def choose(self, slot_min: float, runway_fix: Fix | None) -> Fix:
        if self._preferred.is_open:
            return self._preferred
        if runway_fix and runway_fix.is_open:
            return runway_fix
        return min(self.open_fixes, key=attrgetter("free_min"))


class ByRoute(Route):
    """Only fixes that serve the destination: the one with the least wait plus detour."""

    def __init__(self, fixes: Sequence[Fix], detour_min: float) -> None:
        super().__init__(fixes, can_probe=fixes)
        self._detour_min = detour_min

    def choose(self, slot_min: float, runway_fix: Fix | None) -> Fix:
        first = self.open_fixes[0]
        if first.free_min <= slot_min or len(self.open_fixes) == 1:
            return first
        return min(self.open_fixes, key=lambda f: max(slot_min, f.free_min) + self.detour_min(f))

    def detour_min(self, fix: Fix) -> float:
        return 0.0 if fix is self.fixes[0] else self._detour_min


def build_routes(
    airspace: Airspace, fixes: Mapping[str, Fix], settings: AirspaceSettings
) -> dict[tuple[str, str], Route]:
    """Return the route of each (origin, destination). Pairs with the same choices share one."""
    shared: dict[tuple[str, ...], Route] = {}
    routes = {}
    any_open = settings.routing == "any-open"
    for pair, names in airspace.routes.items():
        key = (pair[0], names[0]) if any_open else names
        if key not in shared:
            shared[key] = (
                AnyOpen(fixes[names[0]], [fixes[f] for f in airspace.airports[pair[0]].fixes])
                if any_open
                else ByRoute([fixes[name] for name in names], settings.detour_min)
            )
        routes[pair] = shared[key]
    return routes
