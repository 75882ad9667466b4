"""The control that weighs its chances: it closes, probes or opens for the least expected cost."""

from collections.abc import Iterator
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray
from pydantic import PrivateAttr

from .backlog import Backlog, Tally
from .control import Tower
from .orders import Close, Open, Order, Probe
from .prospects import Prospector, Prospects
from .storm_filter import Floats, StormLore

Flags = NDArray[np.bool_]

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
    """By fix."""

    worth_sending: Flags
    """Whether a flight that goes now is expected to cost less than one that is kept."""
    worth_probing: Flags
    """Whether a probe beats opening, where sending is worth it, and otherwise beats waiting."""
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

        sending = keeping >= risk * deviation
        if not tower.can_probe:
            return _Choice(sending, np.zeros_like(sending), hold_min)
        over_waiting = self._over_waiting(risk, keeping, backlog.queue_after(hold_min))
        over_opening = self._over_opening(risk, prospects.best, backlog)
        return _Choice(sending, np.where(sending, over_opening, over_waiting) > 0, hold_min)

    def _over_waiting(self, risk: Floats, keeping: Floats, queue: Floats) -> Floats:
        """Return the dollars that a probe gains over waiting.

        A failure rids the queue of one flight, at a price. A success spares everybody what is left
        of the report's lag, which is half on average.
        """
        news = queue * (self._tower.costs.taxi_per_min * self._report_min / 2)
        return risk * (keeping - self._tower.failed_probe_cost) + (1 - risk) * news

    def _over_opening(self, risk: Floats, best: Floats, backlog: Backlog) -> Floats:
        """Return the dollars that a probe gains over opening.

        Opening puts a stream of flights at risk before any word comes back. A probe puts one, more
        cheaply, and keeps the rest waiting. The risk that good news would leave counts for neither.
        """
        tower, excess = self._tower, risk - (1 - best)
        spared = backlog.passed_in(self._probe_min) * tower.deviation_cost - tower.failed_probe_cost
        others = np.maximum(backlog.queue_after(self._probe_min) - 1, 0)
        delay = (1 - risk) * others * self._probe_min * tower.costs.taxi_per_min
        return np.asarray((excess * spared - delay) * (backlog.waiting > 0))

    def _orders(
        self, fix: str, closed: bool, sending: bool, probing: bool, hold_min: float
    ) -> Iterator[Order]:
        """An open fix that is worth using is never closed for the sake of a probe."""
        tower = self._tower
        if sending and not (closed and probing):
            if closed:
                yield Open(fix, "risk low enough")
            return
        if not closed:
            yield Close(fix, "risk too high")
        if probing:
            yield Probe(fix, chance=self.chances[fix], unprobed_min=tower.now_min + hold_min)
        elif tower.seeks_pathfinder(fix):
            yield Close(fix, "not worth a probe", calls_off=tower.state(fix) != "pathfinding")
