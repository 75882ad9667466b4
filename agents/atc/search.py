"""ATC's search for a pathfinder, told as one SimPy process."""

import math
from collections import Counter
from collections.abc import Generator, Iterable, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple, TypeVar

import simpy

from ...environment.clock import Phase
from ...environment.departure import Departure
from ...environment.fix import Fix, FixState
from ...environment.projection import Forecast
from ...environment.records import SelectionRecord
from ...errors import InputError
from ..guard import NUMBER, guarded
from ..messages import Offer
from .selection import OfferPlan, Selection

if TYPE_CHECKING:
    from .agent import AtcAgent

T = TypeVar("T")
Story = Generator[simpy.Event, Any, T]


class Round(NamedTuple):
    """A selection, once the policy has said who is to be asked."""

    fix: Fix
    plan: OfferPlan
    departures: list[Departure]
    forecast: Forecast
    candidates: int


class Search:
    """Finds pathfinders, one at a time, for the fixes that one probe would open together."""

    def __init__(self, atc: "AtcAgent", fixes: Sequence[Fix]) -> None:
        self.fixes = fixes
        self.target: Fix | None = None
        """The fix that is selecting or pathfinding."""
        self.rest_until_min = 0.0
        self._atc = atc
        self._model = atc.model
        self._clock = atc.model.clock
        self._terminal = atc.model.terminal
        self._settings = atc.model.setup.atc
        self._attempts: Counter[Fix] = Counter()
        self._process: simpy.Process | None = None
        self._about_to_start = False
        self._pathfinder: Departure | None = None

    def restart(self) -> None:
        """Drop whatever is under way and look again, because something has changed."""
        if self._about_to_start:
            return
        if self._process and self._process.is_alive:
            self._process.interrupt()
        if self._pathfinder and self._pathfinder.queued:
            self._pathfinder.runway.stand_down(self._pathfinder)
        self._process = self._pathfinder = self.target = None
        self._listen_for_joins(False)
        if any(map(self._needs_probe, self.fixes)):
            self._about_to_start = True
            self._process = self._clock.process(self._run())
            self._process.callbacks.append(_allow_interrupt)

    def _run(self) -> Story[None]:
        self._about_to_start = False
        if self.rest_until_min > self._clock.now:
            yield self._clock.at(self.rest_until_min, Phase.AGENTS)
        while fixes := [fix for fix in self.fixes if self._needs_probe(fix)]:
            this, anybody_eligible = self._choose(fixes)
            self._aim_at(this.fix if this else None, "nobody to ask")
            if this is None:
                self._listen_for_joins(not anybody_eligible)
                if not any(map(self._terminal.candidates, fixes)):
                    return  # Only a join can change that.
                yield self._clock.timeout(self._settings.retry_min or self._settings.offer_min)
                self._listen_for_joins(False)
            elif pathfinder := (yield from self._select(this)):
                if (yield from self._launch(pathfinder, this.fix)):
                    return  # The probe's result will restart the search.
                self._aim_at(None, "pathfinder cancelled")
            else:
                yield self._clock.timeout(self._settings.retry_min)

    def _needs_probe(self, fix: Fix) -> bool:
        hopeful = fix.state is FixState.CLOSED and self._atc.looks_good(fix)
        return hopeful or fix.state is FixState.SELECTING

    def _choose(self, fixes: list[Fix]) -> tuple[Round | None, bool]:
        """Show the policy each fix with candidates, until it has somebody to ask.

        Also return whether it was shown any.
        """
        settings, policy, shown = self._settings, self._model.policy, False
        cleared_min = self._clock.now + settings.offer_min + settings.accept_min
        for fix in fixes:
            free = [one for one in self._terminal.candidates(fix) if self._atc.may_ask(one, fix)]
            if not (free and settings.budget):
                continue
            forecast = Forecast(self._terminal, fix, fixes, self._atc.reopens_min)
            if eligible := [one for one in free if forecast.takeoff_min[one] >= cleared_min]:
                shown = True
                plan = guarded(policy, policy.plan, Selection(self._model, fix, forecast, eligible))
                if asked := _look_up(policy, plan, eligible)[: settings.budget]:
                    return Round(fix, plan, asked, forecast, len(eligible)), shown
        return None, shown

    def _aim_at(self, fix: Fix | None, cause: str) -> None:
        """Make `fix` the one that is selecting. The one before it goes back to closed."""
        if self.target and self.target is not fix:
            self._terminal.set_state(self.target, FixState.CLOSED, cause)
        self.target = fix
        if fix:
            self._terminal.set_state(fix, FixState.SELECTING, "good report")

    def _select(self, this: Round) -> Story[Departure | None]:
        """Make the offers, and record how they ended, even if they are cut short."""
        selections, plan = self._model.log.selections, this.plan
        number = len(selections)
        record = SelectionRecord(
            selection=number,
            fix=this.fix.name,
            start_min=self._clock.now,
            end_min=None,
            initiator=plan.initiator,
            candidates=this.candidates,
            planned=len(this.departures),
            outcome="unfinished",
            objective=plan.objective,
            optimal=plan.optimal,
        )
        selections.append(record)
        try:
            outcome, pathfinder = yield from self._ask_in_turn(this, number)
        except simpy.Interrupt:
            selections[number] = record._replace(end_min=self._clock.now, outcome="interrupted")
            raise
        selections[number] = record._replace(end_min=self._clock.now, outcome=outcome)
        return pathfinder

    def _ask_in_turn(self, this: Round, number: int) -> Story[tuple[str, Departure | None]]:
        settings, plan, forecast = self._settings, this.plan, this.forecast
        attempt = self._attempts[this.fix]
        self._attempts[this.fix] += 1
        answers: list[bool] = []
        if plan.delay_min:
            yield self._clock.timeout(plan.delay_min)
        for place, departure in enumerate(this.departures):
            if not self._atc.may_ask(departure, this.fix):
                continue
            cleared_min = self._clock.now + settings.offer_min + settings.accept_min
            offer = Offer(
                fix=this.fix.name,
                selection=number,
                attempt=attempt,
                position=len(answers) + 1,
                initiator=plan.initiator,
                saving_min=forecast.saving_min(
                    departure, forecast.jump_min(departure, cleared_min)
                ),
                value=plan.values[place] if place < len(plan.values) else None,
                binding=plan.binding,
            )
            if (accepted := (yield self._atc.ask(departure.flight.name, offer))) is None:
                continue
            answers.append(accepted)
            if accepted:
                yield self._clock.timeout(settings.accept_min)
                if departure.queued:
                    return "accepted", departure
        return "rejected" if answers and not any(answers) else "lapsed", None

    def _launch(self, departure: Departure, fix: Fix) -> Story[bool]:
        """Send the pathfinder to the front, and return whether it took off."""
        self._terminal.set_state(fix, FixState.PATHFINDING, "offer accepted")
        self._pathfinder = departure
        clearance = departure.runway.clear_pathfinder(departure, fix)
        self._clock.process(self._model.flights[departure.flight.name].fly_probe(clearance))
        took_off: bool = yield clearance.ended
        return took_off

    def _listen_for_joins(self, listening: bool) -> None:
        for fix in self.fixes:
            if listening and self._needs_probe(fix):
                self._terminal.join_listeners[fix] = self.restart
            else:
                self._terminal.join_listeners.pop(fix, None)


def _allow_interrupt(process: simpy.Event) -> None:
    """Let an interrupt end a process quietly, where SimPy would treat it as a crash."""
    if isinstance(process.value, simpy.Interrupt):
        process.defused = True


def _look_up(policy: object, plan: object, eligible: Sequence[Departure]) -> list[Departure]:
    """Return the departures that a policy's plan names, or say what is wrong with it."""
    source = f"atc.policy: {type(policy).__name__}.plan"
    if not isinstance(plan, OfferPlan) or not isinstance(plan.flights, list | tuple):
        raise InputError(f"{source} returned {plan!r:.80}. Return OfferPlan(list of flight names).")
    if not (isinstance(plan.delay_min, NUMBER) and 0 <= plan.delay_min < math.inf):
        raise InputError(f"{source} gave a delay_min of {plan.delay_min!r}. It must be 0 or more.")
    numbers = [*plan.values, plan.objective or 0.0] if isinstance(plan.values, Iterable) else [None]
    if not (all(isinstance(one, NUMBER) for one in numbers) and isinstance(plan.initiator, str)):
        raise InputError(f"{source}: values and objective must be numbers, and initiator text.")
    left = {departure.flight.name: departure for departure in eligible}
    asked = []
    for name in plan.flights:
        if not isinstance(name, str) or name not in left:
            raise InputError(
                f"{source} named {name!r:.80}. Name the `flight` of a candidate, once at most."
            )
        asked.append(left.pop(name))
    return asked
