"""ATC's chance that a flight gets through: its belief, carried on and joined to the forecast."""

from typing import NamedTuple

import numpy as np
from scipy.special import expit, logit

from ..weather.forecast import LEADS_MIN, Outlook, sharpness
from .control import Tower
from .storm_filter import TICK_MIN, Floats, StormFilter, StormLore

_FEWEST_ONSETS_PER_MIN = 1e-4
_EDGE = 1e-12


class Prospects(NamedTuple):
    chances: Floats
    """By fix, and by lead from now in the forecast's steps."""
    best: Floats
    """By fix: what a flight can expect if it waits until the news is good."""
    travel_min: Floats


class Prospector:
    """Follows one run."""

    def __init__(self, lore: StormLore, tower: Tower) -> None:
        self._lore = lore
        self._tower = tower
        self._filter = StormFilter(lore, tower.fixes, tower.gates)
        self._travel_min = travel_min = np.array([tower.travel_min(fix) for fix in tower.fixes])
        self._ticks = np.rint((travel_min[:, np.newaxis] + LEADS_MIN) / TICK_MIN).astype(int)

    def look(self) -> Prospects:
        """Take in the news of the review at hand."""
        tower, outlook = self._tower, self._tower.outlook()
        chain = self._filter.chain(self._onsets_per_min(outlook))
        beliefs = self._filter.update(tower.news, tower.now_min, chain)
        best = chain.clear_after(self._ticks[:, 0]) @ chain.settled
        if outlook is None or not outlook.skill:
            return Prospects(
                _apply(beliefs, chain.clear_after(self._ticks)), best, self._travel_min
            )
        # The forecast speaks of take-offs counted from its issue, so it is joined at those.
        age_min = tower.now_min - outlook.issued_min
        ticks = np.maximum(self._ticks - round(age_min / TICK_MIN), 0)
        own = _apply(beliefs, chain.clear_after(ticks))
        # Its own prior is taken out, or the climate would count twice.
        chances = expit(_odds(own) + logit(outlook.chances) - logit(outlook.usual))
        share = age_min / LEADS_MIN[1]
        chances[:, :-1] += share * np.diff(chances)
        return Prospects(
            chances, expit(_odds(best) + sharpness(outlook.skill) / 2), self._travel_min
        )

    def _onsets_per_min(self, outlook: Outlook | None) -> float:
        """Return the rate at which storms as long as ATC thinks make the forecast's climate."""
        if outlook is None:
            return 1 / self._lore.mean_clear_min
        first, *_, last = outlook.usual[0].tolist()
        clear = (first + last) / 2
        onsets = (first - last) / LEADS_MIN[-1] + (1 - clear) / self._lore.mean_storm_min
        return float(max(onsets / clear, _FEWEST_ONSETS_PER_MIN))


def _apply(beliefs: Floats, clear_after: Floats) -> Floats:
    return np.asarray((clear_after @ beliefs[:, :, np.newaxis])[:, :, 0])


def _odds(chances: Floats) -> Floats:
    return np.asarray(logit(np.minimum(np.maximum(chances, _EDGE), 1 - _EDGE)))
