"""The control that weighs its chances: it closes, probes or opens for the least expected cost."""

from collections.abc import Iterator
from typing import NamedTuple, Self

import numpy as np
from pydantic import PrivateAttr

from ..weather.forecast import LEADS_MIN
from .backlog import Backlog, Tally
from .control import Tower
from .orders import Close, Open, Order, Probe
from .prospects import Prospector, Prospects
from .storm_filter import Floats, StormLore


class Gains(NamedTuple):
    """By fix: the dollars that each choice is expected to save over waiting."""

    opening: Floats
    probing: Floats
    hold_min: Floats
    """How long the wait would be."""


class Day(NamedTuple):
    tower: Tower
    prospector: Prospector
    tally: Tally


class BeliefControl(StormLore):
    """Sends a flight when that is expected to cost less than keeping it.

    A flight sent now risks a deviation. One that is kept waits for better news, lengthens the queue
    for all behind it, and then runs a smaller risk. A pathfinder risks less, and brings the news.
    """

    _day: Day | None = None
    _chances: dict[str, float] = PrivateAttr(default_factory=dict)

    @property
    def chances(self) -> dict[str, float]:
        """By fix, as of the latest review: that a flight which leaves then gets through."""
        return self._chances

    def __deepcopy__(self, memo: object = None) -> Self:
        """A copy is for another run, so it takes the options and nothing of this one."""
        return type(self)(**dict(self))

    def review(self, tower: Tower) -> Iterator[Order]:
        if (day := self._day) is None:
            self._day = day = Day(tower, Prospector(self, tower), Tally(tower))
        prospects = day.prospector.look()
        chances = prospects.chances[:, 0].tolist()
        self._chances = dict(zip(tower.fixes, chances, strict=True))
        gains = self._weigh(prospects, day.tally.count(), tower)
        for fix, chance, opening, probing, hold_min in zip(
            tower.fixes, chances, *(one.tolist() for one in gains), strict=True
        ):
            state = tower.state(fix)
            if state == "open":
                if opening >= 0:
                    continue
                yield Close(fix, "risk too high")
            elif opening >= max(probing, 0):
                yield Open(fix, "risk low enough")
                continue
            if probing > 0:
                yield Probe(fix, chance=chance, unprobed_min=tower.now_min + hold_min)
            elif state != "open":
                yield Close(fix, "not worth a probe", calls_off=state != "pathfinding")

    def _weigh(self, prospects: Prospects, backlog: Backlog, tower: Tower) -> Gains:
        timing, wait_per_min = tower.timing, tower.costs.taxi_per_min
        probe_min = prospects.travel_min + timing.offer_min + timing.accept_min + timing.result_min
        report_min = self.clearing_delay_min + self.mean_false_min
        # An order stands until the next forecast, so a flight may leave at any time up to then.
        risks = 1 - (prospects.chances[:, :-1] + prospects.chances[:, 1:]) / 2
        risk = risks[:, 0]

        # Keeping a flight costs the less of waiting for good news, and for a better forecast hour.
        news_min = np.minimum(probe_min, report_min) if tower.can_probe else report_min
        hold_min = news_min + risk * self.mean_storm_min * 0.75
        drain_min = backlog.drain_min(hold_min)
        until_news = wait_per_min * hold_min + (1 - prospects.best) * tower.deviation_cost
        until_news += tower.costs.cancellation * (backlog.left_min < hold_min)
        until_lead = wait_per_min * LEADS_MIN[1:-1] + risks[:, 1:] * tower.deviation_cost
        keeping = np.minimum(until_news, until_lead.min(axis=1)) + wait_per_min * drain_min

        # An open fix passes a stream of flights in the time that a probe passes one.
        room = probe_min / np.maximum(backlog.spacing_min, 1e-9)
        stream = np.maximum(np.minimum(backlog.waiting + backlog.per_min * probe_min, room), 1)
        opening = stream * (keeping - risk * tower.deviation_cost)
        if not tower.can_probe:
            return Gains(opening, np.full(len(risk), -np.inf), hold_min)
        probing = keeping - risk * tower.failed_probe_cost
        news = (
            (1 - risk) * (backlog.waiting + backlog.per_min * hold_min) * wait_per_min * report_min
        )
        probing = np.where(opening >= 0, probing * (backlog.waiting > 0), probing + news)
        return Gains(opening, probing, hold_min)
