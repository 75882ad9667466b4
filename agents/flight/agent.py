"""A flight: it pushes back, taxis, queues, answers offers, and meets the weather at its fix."""

import math
from collections.abc import Generator
from dataclasses import dataclass
from typing import Protocol

import simpy
from mesa import Agent, Model

from ...environment.clock import Alarm, Clock, Phase
from ...environment.costs import Costs
from ...environment.fix import Fix
from ...environment.records import FlightRecord, Log, ProbeRecord
from ...environment.runway import Clearance, Departure
from ...environment.settings import AirspaceSettings
from ...environment.terminal import Terminal
from ...environment.traffic import ScheduledFlight
from ..messages import Crossing, Deviation, Message, Offer, Post, ProbeResult, Recipient, Reply
from ..weather.future import Truth
from .crew import Crews


class Office(Recipient, Protocol):
    """A flight's dispatcher, who briefs it on the airline's probes so far."""

    probes: tuple[ProbeResult, ...]


@dataclass(frozen=True, slots=True)
class Surroundings:
    """What all the flights of a run share."""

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


class FlightAgent(Agent):  # type: ignore[misc]
    """`due_min` is when it would reach the runway if nobody held it."""

    # Most flights are never held, promoted or cancelled early, so these start out shared.
    departure: Departure | None = None
    """Its time in the queue: the latest, unless it has gone back to its gate."""
    _held_from_min: float | None = None
    _gate_min = 0.0
    _first_push_min: float | None = None
    _on_schedule = True
    _promoted = _probe_failed = _breached = False
    _cancelled: tuple[float, str] | None = None

    def __init__(
        self,
        model: Model,
        row: ScheduledFlight,
        due_min: float,
        office: Office,
        around: Surroundings,
    ) -> None:
        super().__init__(model)
        self.name = row.name
        self.row = row
        self.push_min = row.push_min
        """Its latest push-back: the scheduled one, until it is held."""
        self._due_min = due_min
        self._office = office
        self._around = around
        if around.crew_limits and row.crew_limit_min < math.inf:
            around.clock.at(self._crew_ends_min, Phase.CANCEL, lambda _: self.cancel("crew"))

    @property
    def airline(self) -> str:
        return self.row.airline

    @property
    def stage(self) -> str:
        """`scheduled`, `held`, `taxiing`, `queued`, `departed` or `cancelled`."""
        if self._cancelled:
            return "cancelled"
        if departure := self.departure:
            return "queued" if departure.queued else "departed" if departure.fix else "cancelled"
        if self._held_from_min is not None:
            return "held"
        return "taxiing" if self._around.clock.now > self.push_min else "scheduled"

    @property
    def status(self) -> str:
        """`waiting`, `departed` or `cancelled`, as in the `flights` table."""
        stage = self.stage
        return stage if stage in ("departed", "cancelled") else "waiting"

    @property
    def wait_min(self) -> float:
        """The time that it has lost on the ground so far, at the gate and in the queue."""
        return self.record().wait_min

    @property
    def cost(self) -> float:
        """What it has cost so far, in dollars."""
        return self.record().cost

    def arrive(self) -> None:
        """Reach the runway at `due_min`, unless it has been held or cancelled."""
        if self._on_schedule:
            self._join()

    def hold(self) -> None:
        """Stay at the gate, or leave the queue and go back there."""
        now_min = self._around.clock.now
        if self.departure:
            self._breached |= now_min - self.push_min > self.row.tarmac_limit_min
            self.departure.runway.remove(self.departure)
            self.departure = None
            if self._first_push_min is None:
                self._first_push_min = self.push_min
        if self._on_schedule:
            self._on_schedule = False
            self._watch_the_wait()
        self._held_from_min = now_min

    def push_back(self) -> None:
        """End a hold. The taxi takes as long as it would have."""
        assert self._held_from_min is not None
        clock = self._around.clock
        self._gate_min += clock.now - self._held_from_min
        self._held_from_min, self.push_min = None, clock.now
        if self._first_push_min is None:
            self._first_push_min = clock.now
        clock.at(clock.now + self._taxi_min, Phase.JOIN, self._join)

    def promote(self) -> None:
        """Go to the front of the queue, now or on joining it."""
        self._promoted = True
        if self.departure and self.departure.queued:
            self._around.terminal.promote(self.departure)

    def cancel(self, by: str) -> None:
        """Cancel, unless it has left or been cancelled already."""
        if self.status == "waiting":
            self._cancelled, self._on_schedule = (self._around.clock.now, by), False
            if self.departure:
                self.departure.runway.remove(self.departure)

    def receive(self, message: Message) -> None:
        assert isinstance(message, Offer)
        around, accepted = self._around, None
        if self.departure and self.departure.queued:
            waited_min = around.clock.now - self._due_min
            accepted = around.crews.answer(message, self.row, waited_min, self._office.probes)
        reply = Reply(message.fix, self.name, accepted)
        around.post.send(self, around.atc, reply, around.offer_min / 2)

    def fly_probe(self, clearance: Clearance) -> Generator[simpy.Event, bool, None]:
        """Take off, meet the weather, and say how it went."""
        around, clock, fix = self._around, self._around.clock, clearance.fix
        if not (yield clearance.ended):
            return
        takeoff_min = clock.now
        if not around.probes_at_takeoff:
            yield clock.timeout(fix.travel_min)
        success = around.truth.is_passable(fix.name, clock.now)
        self._probe_failed = not success
        around.log.probes.append(ProbeRecord(clock.now, fix.name, self.name, takeoff_min, success))
        result = ProbeResult(fix.name, self.name, success)
        for recipient in (around.atc, self._office):
            around.post.send(self, recipient, result, around.result_min)

    def record(self) -> FlightRecord:
        """Return this flight's row as things stand. A wait still running counts up to now."""
        departure = self.departure
        if departure and departure.fix:
            return self._flown(departure, departure.fix)
        return self._grounded(departure)

    @property
    def _taxi_min(self) -> float:
        return self._due_min - self.row.push_min

    @property
    def _crew_ends_min(self) -> float:
        return self.row.push_min + self.row.crew_limit_min

    def _join(self, _: Alarm | None = None) -> None:
        if self._cancelled:
            return
        around = self._around
        deadline_min = self._due_min + around.terminal.longest_wait_min
        if around.crew_limits:
            deadline_min = min(deadline_min, self._crew_ends_min)
        self.departure = around.terminal.join(self.row, deadline_min)
        if around.pilot_reports:
            self.departure.on_takeoff = self._climb
        if self._promoted:
            around.terminal.promote(self.departure)

    def _watch_the_wait(self) -> None:
        """The queue times only its own part of a wait, so a held flight times the whole."""
        clock, limit_min = self._around.clock, self._around.terminal.cancel_after_min

        def at_the_gate(_: Alarm) -> None:
            if self._first_push_min is None:
                self.cancel("wait")

        if limit_min is not None:
            if self._first_push_min is None:
                clock.at(self.row.push_min + limit_min, Phase.CANCEL, at_the_gate)
            clock.at(self._due_min + limit_min, Phase.CANCEL, lambda _: self.cancel("wait"))

    def _climb(self) -> None:
        around, departure = self._around, self.departure
        assert departure and departure.fix
        if not departure.clearance or around.probes_at_takeoff:  # Else its probe is its report.
            heard_min = around.clock.now + departure.fix.travel_min + around.result_min
            around.clock.at(heard_min, Phase.AGENTS, self._report_crossing)

    def _report_crossing(self, _: Alarm) -> None:
        around, departure = self._around, self.departure
        assert departure and departure.fix and departure.takeoff_min is not None
        fix = departure.fix
        if around.truth.is_passable(fix.name, departure.takeoff_min + fix.travel_min):
            around.atc.receive(Crossing(fix.name, self.name))  # The flights table has these.
        else:
            around.post.tell(self, around.atc, Deviation(fix.name, self.name), around.result_min)

    def _flown(self, departure: Departure, fix: Fix) -> FlightRecord:
        row, around, takeoff_min = self.row, self._around, departure.takeoff_min
        assert takeoff_min is not None
        cross_min = takeoff_min + fix.travel_min
        crossed = cross_min <= around.clock.now
        deviated = crossed and not around.truth.is_passable(fix.name, cross_min)
        pathfinder = departure.clearance is not None
        detour_min, charge = departure.route.detour_min(fix), 0.0
        if self._probe_failed or (deviated and pathfinder and around.pilot_reports):
            detour_min += around.airspace.diversion_min
            charge = around.costs.failed_probe
        elif deviated and not pathfinder:
            detour_min += around.airspace.deviation_min
            charge = around.costs.deviation
        wait_min, gate_min = takeoff_min - self._due_min, self._gate_min
        return FlightRecord(
            row.name, row.airline, row.origin, row.destination, row.wake, departure.runway.name,
            fix.name, self.push_min, departure.join_min, takeoff_min, wait_min, "departed",
            pathfinder, detour_min,
            self._breached or takeoff_min - self.push_min > row.tarmac_limit_min,
            row.push_min, gate_min, cross_min if crossed else None, deviated, None,
            around.costs.of_time(gate_min, wait_min - gate_min, detour_min) + charge,
        )  # fmt: skip

    def _grounded(self, departure: Departure | None) -> FlightRecord:
        row, around = self.row, self._around
        until_min, cancelled_by = self._cancelled or (around.clock.now, None)
        if departure and not (departure.queued or cancelled_by):
            wait_min, cancelled_by = around.terminal.cancel_after_min or 0.0, "wait"
            until_min = departure.join_min + wait_min
        else:
            wait_min = self._lost_min(until_min)
        held = self._held_from_min is not None
        gate_min = self._gate_min + (until_min - (self._held_from_min or 0.0) if held else 0.0)
        # A cancelled flight is taken to have started back in time, unless its queuing alone broke
        # the limit.
        since_min = departure.join_min if departure and cancelled_by else self.push_min
        breach = not held and until_min - since_min > row.tarmac_limit_min + 1e-9
        never_left = self._first_push_min is None and (
            held or (cancelled_by is not None and until_min <= row.push_min)
        )
        return FlightRecord(
            row.name, row.airline, row.origin, row.destination, row.wake,
            departure.runway.name if departure else None, None,
            None if never_left else self.push_min, departure.join_min if departure else None, None,
            wait_min, "cancelled" if cancelled_by else "waiting", False, 0.0,
            self._breached or breach, row.push_min, gate_min, None, False, cancelled_by,
            around.costs.of_time(gate_min, wait_min - gate_min, 0.0)
            + (around.costs.cancellation if cancelled_by else 0.0),
        )  # fmt: skip

    def _lost_min(self, until_min: float) -> float:
        """Return the time since the scheduled push-back, less what the first taxi has taken."""
        first_min = self._first_push_min
        if first_min is None:
            first_min = self.push_min if self._held_from_min is None else until_min
        return max(until_min - self._due_min, min(first_min, until_min) - self.row.push_min, 0.0)
