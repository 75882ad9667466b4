"""A control that pays for probes in places in the queue."""

from collections.abc import Iterator
from itertools import islice

from ...environment.section import Count, Section
from ..messages import Deviation, ProbeResult, Report
from .control import Tower
from .orders import Order, Promote
from .rules import RulesControl


class CreditsControl(Section):
    """As `rules`, and each probe, however it ends, puts `flights` of its airline's at the front."""

    flights: Count = 3
    _promoted: frozenset[str] = frozenset()

    def hear(self, news: Report | ProbeResult | Deviation, tower: Tower) -> Iterator[Order]:
        if isinstance(news, ProbeResult):
            airline = next(one.airline for one in tower.schedule if one.name == news.flight)
            for name in islice(self._unpromoted(airline, tower), self.flights):
                self._promoted |= {name}
                yield Promote(name)
        yield from RulesControl().hear(news, tower)

    def _unpromoted(self, airline: str, tower: Tower) -> Iterator[str]:
        """Those with most to gain come first: held, at the back of a queue, and then still due."""
        queued = [one.row for one in sorted(tower.queue(), key=lambda one: one.waited_min)]
        due = [one for one in tower.schedule if one.push_min > tower.now_min]
        for one in (*tower.held(), *queued, *due):
            if one.airline == airline and one.name not in self._promoted:
                yield one.name
