"""ATC: it closes fixes on bad reports, and reopens them on probes or after a good spell."""

import math
from typing import TYPE_CHECKING

import simpy
from mesa import Agent

from ...environment.clock import Alarm, Phase
from ...environment.departure import Departure
from ...environment.fix import Fix, FixState
from ..messages import Message, Offer, ProbeResult, Reply, Report, Volunteers
from .search import Search

if TYPE_CHECKING:
    from ..model import PathfinderModel


class AtcAgent(Agent):  # type: ignore[misc]
    """With `trusts_reports`, as under the oracle, a good report opens a fix at once."""

    model: "PathfinderModel"

    def __init__(self, model: "PathfinderModel", trusts_reports: bool) -> None:
        super().__init__(model)
        self.name = "atc"
        self.volunteers: frozenset[str] = frozenset()
        self._settings = model.setup.atc
        self._terminal = model.terminal
        self._trusts_reports = trusts_reports
        self._reported_bad: set[Fix] = set()
        self._countdowns: dict[Fix, tuple[float, Alarm]] = {}
        self._replies: dict[str, simpy.Event] = {}
        self._pledged: dict[str, str] = {}
        self._searches: dict[Fix, Search] = {}
        fixes, gates = self._terminal.fixes, model.setup.airspace.gates
        alone = [(name,) for name in fixes]
        for names in gates.values() if self._settings.opens == "gate" else alone:
            search = Search(self, [fixes[name] for name in names])
            self._searches.update(dict.fromkeys(search.fixes, search))

    def looks_good(self, fix: Fix) -> bool:
        return fix not in self._reported_bad

    def reopens_min(self, fix: Fix) -> float:
        """Return when a fix will reopen unprobed, if its reports stay good."""
        return self._countdowns[fix][0] if fix in self._countdowns else math.inf

    def may_ask(self, departure: Departure, fix: Fix) -> bool:
        """Whether a flight is queued, owes no reply, and has not said yes for another fix."""
        name = departure.flight.name
        pledged = self._pledged.get(name, fix.name)
        return departure.queued and name not in self._replies and pledged == fix.name

    def ask(self, flight: str, offer: Offer) -> simpy.Event:
        """Send an offer. The event fires with the reply's `accepted`."""
        self._replies[flight] = self.model.clock.event()
        self.model.post.send(self, self.model.flights[flight], offer, self._settings.offer_min / 2)
        return self._replies[flight]

    def receive(self, message: Message) -> None:
        match message:
            case Report(good=True):
                self._on_good_report(self._terminal.fixes[message.fix])
            case Report():
                self._on_bad_report(self._terminal.fixes[message.fix])
            case Reply():
                if message.accepted:
                    self._pledged[message.flight] = message.fix
                self._replies.pop(message.flight).succeed(message.accepted)
            case ProbeResult(success=True):
                self._on_success(self._terminal.fixes[message.fix])
            case ProbeResult():
                self._on_failure(self._terminal.fixes[message.fix])
            case Volunteers():
                self.volunteers |= message.flights

    def _on_good_report(self, fix: Fix) -> None:
        self._reported_bad.discard(fix)
        if fix.is_open:
            return
        if self._trusts_reports:
            self._open(fix, "good report")
            return
        if fix not in self._countdowns:
            self._start_countdown(fix)
        if self._searches[fix].target is None:
            self._searches[fix].restart()

    def _on_bad_report(self, fix: Fix) -> None:
        self._reported_bad.add(fix)
        self._stop_countdown(fix)
        if fix.is_open or self._settings.abort_on_bad_report:
            self._overrule(fix, FixState.CLOSED, "bad report")

    def _on_success(self, probed: Fix) -> None:
        # With no abort, the probe outranks the reports that came while it flew.
        if self.looks_good(probed) or not self._settings.abort_on_bad_report:
            self._open(probed, "probe succeeded")
            for fix in filter(self.looks_good, self._searches[probed].fixes):
                self._open(fix, "probe succeeded")

    def _on_failure(self, probed: Fix) -> None:
        search = self._searches[probed]
        search.rest_until_min = self.model.clock.now + self._settings.after_failure_min
        for fix in search.fixes:
            self._terminal.set_state(fix, FixState.CLOSED, "probe failed")
            if self.looks_good(fix):
                self._start_countdown(fix)
        search.restart()

    def _open(self, fix: Fix, cause: str) -> None:
        self._stop_countdown(fix)
        self._overrule(fix, FixState.OPEN, cause)

    def _overrule(self, fix: Fix, state: FixState, cause: str) -> None:
        """Change a fix's state, and call off the search if it was for this fix."""
        self._terminal.set_state(fix, state, cause)
        if self._searches[fix].target is fix:
            self._searches[fix].restart()

    def _start_countdown(self, fix: Fix) -> None:
        self._stop_countdown(fix)
        if self._settings.reopen_after_min is not None:
            due_min = self.model.clock.now + self._settings.reopen_after_min
            alarm = self.model.clock.at(
                due_min, Phase.REOPEN, lambda _: self._open(fix, "reports stayed good")
            )
            self._countdowns[fix] = due_min, alarm

    def _stop_countdown(self, fix: Fix) -> None:
        if fix in self._countdowns:
            self._countdowns.pop(fix)[1].cancel()
