"""The control that weighs its chances: it closes, probes or opens for the least expected cost."""

from collections.abc import Iterator
from typing import NamedTuple, Self

import numpy as np
from pydantic import PrivateAttr

from .backlog import Tally
from .control import Tower
from .orders import Close, Open, Order, Probe
from .prospects import Prospector, Prospects
from .storm_filter import Floats, StormLore

_STORM_LEFT = 0.5
"""A storm that is in the way is taken to be half over."""


class BeliefControl(StormLore):
    """Sends a flight when that is expected to cost less than keeping it.

    A flight sent now risks a deviation. One that is kept waits for good news, lengthens the queue
    for all behind it, and then runs a smaller risk. A pathfinder risks less, and brings the news.
    """

    _watch: "_Watch | None" = PrivateAttr(None)

    @property
    def chances(self) -> dict[str, float]:
        """By fix, as of the latest review: that a flight which leaves then gets through."""
        return self._watch.chances if self._watch else {}

    def review(self, tower: Tower) -> Iterator[Order]:
        if (watch := self._watch) is None:
            self._watch = watch = _Watch(self, tower)
        return watch.review()

    def __deepcopy__(self, memo: object = None) -> Self:
        """A copy is for another run, so it takes the options and nothing of this run."""
        copy = self.model_copy()
        copy._watch = None
        return copy


class _Choice(NamedTuple):
    """By fix. The gains are the dollars that each choice is expected to save over waiting."""

    opening: Floats
    probing: Floats
    hold_min: Floats
    """How long the waiting would last."""


class _Watch:
    """The control's work over one run."""

    def __init__(self, lore: StormLore, tower: Tower) -> None:
        self.chances: dict[str, float] = {}
        self._lore = lore
        self._tower = tower
        self._prospector = Prospector(lore, tower)
        self._tally = Tally(tower)
        overheads_min = tower.timing.offer_min + tower.timing.accept_min + tower.timing.result_min
        self._probe_min = self._prospector.travel_min + overheads_min
        # A report takes this long to show that a storm has gone, and then to prove no false clear.
        self._report_min = lore.clearing_delay_min + lore.mean_false_min
        self._news_min = np.minimum(
            self._probe_min if tower.can_probe else np.inf, self._report_min
        )

    def review(self) -> Iterator[Order]:
        tower, prospects = self._tower, self._prospector.look()
        self.chances = dict(zip(tower.fixes, prospects.now.tolist(), strict=True))
        closed = [not tower.is_open(fix) for fix in tower.fixes]
        if choice := self._weigh(prospects, any(closed)):
            for about in zip(tower.fixes, closed, *(one.tolist() for one in choice), strict=True):
                yield from self._orders(*about)

    def _weigh(self, prospects: Prospects, any_closed: bool) -> _Choice | None:
        tower, risk = self._tower, 1 - prospects.until_next
        per_min, deviation = tower.costs.taxi_per_min, tower.deviation_cost
        hold_min = self._news_min + risk * (_STORM_LEFT * self._lore.mean_storm_min)
        keeping = per_min * hold_min + (1 - prospects.best) * deviation
        if not any_closed and (keeping >= risk * deviation).all():
            return None  # A queue would only make keeping dearer.
        backlog = self._tally.count()
        keeping += per_min * backlog.drain_min(hold_min)
        keeping += tower.costs.cancellation * (backlog.left_min < hold_min)

        # An open fix passes a stream of flights in the time that a probe passes one.
        opening = backlog.passed_in(self._probe_min) * (keeping - risk * deviation)
        if not tower.can_probe:
            return _Choice(opening, np.zeros_like(opening), hold_min)
        probing = keeping - risk * tower.failed_probe_cost
        # If the fix would otherwise stay closed, a success also saves everybody the report's lag.
        news = (1 - risk) * backlog.queue_after(hold_min) * (per_min * self._report_min)
        probing = np.where(opening < 0, probing + news, probing * (backlog.waiting > 0))
        return _Choice(opening, probing, hold_min)

    def _orders(
        self, fix: str, closed: bool, opening: float, probing: float, hold_min: float
    ) -> Iterator[Order]:
        """An open fix is never closed only so that its flights can go as pathfinders."""
        tower = self._tower
        if opening >= 0 and (opening >= probing or not closed):
            if closed:
                yield Open(fix, "risk low enough")
            return
        if not closed:
            yield Close(fix, "risk too high")
        if probing > 0:
            yield Probe(fix, chance=self.chances[fix], unprobed_min=tower.now_min + hold_min)
        elif tower.seeks_pathfinder(fix):
            yield Close(fix, "not worth a probe", calls_off=tower.state(fix) != "pathfinding")
