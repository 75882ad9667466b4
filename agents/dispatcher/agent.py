"""An airline's dispatcher: it asks its behaviour, checks the answers, and carries them out."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from mesa import Agent, Model

from ...environment.runway import Departure
from ...environment.terminal import Terminal
from ...environment.traffic import ScheduledFlight
from ...errors import InputError
from ..board import Public
from ..flight.agent import FlightAgent
from ..guard import answers, guarded, nonsense
from ..messages import Message, Nomination, ProbeResult, Recipient, Veto, Volunteers
from ..offers import OfferPlan, fault_in
from .behaviour import METHODS, Cancel, Return, Swap
from .desk import Desk, OwnFlight, Shortlist
from .settings import DispatcherSettings


class DispatcherAgent(Agent):  # type: ignore[misc]
    """Each question goes to the first of `behaviours` that has a method for it."""

    def __init__(
        self,
        model: Model,
        airline: str,
        behaviours: Sequence[object],
        settings: DispatcherSettings,
        public: Public,
        atc: Recipient,
    ) -> None:
        super().__init__(model)
        self.airline = airline
        self.name = f"dispatcher {airline}"
        self.probes: tuple[ProbeResult, ...] = ()
        """The airline's probes so far, on which it briefs its crews."""
        self.held: dict[str, float] = {}
        """The flights at their gates, and when each is first able to push back."""
        self.minds: dict[str, Any] = {
            method: one
            for one in reversed(behaviours)
            for method in METHODS
            if hasattr(one, method)
        }
        self.nomination_min = settings.nomination_min
        self.views: dict[str, OwnFlight] = {}
        self._agents: dict[str, FlightAgent] = {}
        self._desk = Desk(public, airline, settings)
        self._public = public
        self._post = public.world.post
        self._atc = atc
        self._vetoes: set[Veto] = set()
        own = f".by_airline.{airline}" if airline in settings.by_airline else ""
        self._key = f"dispatchers{own}.behaviour"

    def open(self, fleet: Iterable[tuple[FlightAgent, float]]) -> None:
        """Take charge of the flights, each with its lot, and list the volunteers."""
        for agent, lot in fleet:
            self._agents[agent.name] = agent
            self.views[agent.name] = OwnFlight(agent, self._public, lot)
        self._desk.flights = tuple(self.views.values())
        listed = answers(self._key, self.minds["volunteer"], "volunteer", self._desk)
        for name in listed:
            self._own(name, "volunteer")
        self._post.tell(self, self._atc, Volunteers(frozenset(listed)))

    def receive(self, message: Message) -> None:
        assert isinstance(message, ProbeResult)
        self._desk.probes = self.probes = (*self.probes, message)

    def consider_push_back(self, flight: FlightAgent) -> None:
        """Decide on a flight whose scheduled time has come."""
        if not self._says("release", self.views[flight.name]) and flight.status == "waiting":
            flight.hold()
            self.held[flight.name] = flight.row.push_min

    def holding(self) -> list[ScheduledFlight]:
        return [self._agents[one].row for one in self.held if self._agents[one].stage == "held"]

    def allows(self, flight: str, fix: str) -> bool:
        """Whether ATC may make an offer. A veto is recorded the first time that it is given."""
        if "veto" not in self.minds or not self._says("veto", self.views[flight], fix):
            return True
        if (veto := Veto(fix, flight)) not in self._vetoes:
            self._vetoes.add(veto)
            self._post.record(self, self._atc, veto, 0.0)
        return False

    def nominate(self, shortlist: Shortlist) -> OfferPlan:
        mind, delay_min = self.minds["nominate"], self.nomination_min
        plan: OfferPlan = guarded(mind, mind.nominate, shortlist, self._desk)
        if problem := fault_in(plan, [one.name for one in shortlist.flights]):
            raise nonsense(self._key, mind, "nominate", problem)
        self._post.record(
            self, self._atc, Nomination(shortlist.fix, tuple(plan.flights)), delay_min
        )
        return replace(
            plan,
            initiator="dispatcher",
            delay_min=delay_min + plan.delay_min,
            objective=plan.objective or 0.0,
            optimal=bool(plan.optimal),
        )

    def review(self, queued: Sequence[str]) -> None:
        """Carry out the behaviour's orders, and ask it again about the flights that are held."""
        if (mind := self.minds.get("review")) is not None:
            self._desk._queued = [self.views[name] for name in queued]
            orders = answers(self._key, mind, "review", self._desk)
            self._desk._queued = None
            for order in orders:
                self._carry_out(order)
        if self.held:
            self._reconsider_holds()

    def _reconsider_holds(self) -> None:
        for name, ready_min in list(self.held.items()):
            if self._agents[name].stage != "held":
                del self.held[name]
            elif ready_min <= self._desk.now_min and (
                "release" not in self.minds or self._says("release", self.views[name])
            ):
                del self.held[name]
                self._agents[name].push_back()

    def _carry_out(self, order: object) -> None:
        match order:
            case Cancel():
                if (flight := self._own(order.flight, "review")).stage == "departed":
                    raise self._nonsense("review", f"gave {order}, but it has taken off.")
                flight.cancel("dispatcher")
            case Return():
                self._queued(order.flight, order)
                self._agents[order.flight].hold()
                self.held[order.flight] = self._desk.now_min + self._desk.settings.return_min
            case Swap():
                first, second = self._queued(order.flight, order), self._queued(order.other, order)
                if first.runway is not second.runway:
                    raise self._nonsense("review", f"gave {order}, but they wait at two runways.")
                first_rank, second_rank = first.rank, second.rank
                first.runway.rerank(first, second_rank)
                second.runway.rerank(second, first_rank)
            case _:
                raise self._nonsense("review", f"gave {order!r:.80}. Give Swap, Return or Cancel.")

    def _says(self, method: str, *about: object) -> bool:
        mind = self.minds[method]
        answer = guarded(mind, getattr(mind, method), *about, self._desk)
        if answer is True or answer is False or isinstance(answer, np.bool_):
            return bool(answer)
        raise self._nonsense(method, f"returned {answer!r:.80}. Return True or False.")

    def _own(self, name: object, method: str) -> FlightAgent:
        if isinstance(name, str) and name in self._agents:
            return self._agents[name]
        raise self._nonsense(method, f"named {name!r:.80}. Give the `name` of one of its flights.")

    def _queued(self, name: object, order: object) -> Departure:
        flight = self._own(name, "review")
        if (departure := flight.journey.departure) and departure.queued:
            return departure
        raise self._nonsense("review", f"gave {order}, but {name} is {flight.stage}, not queued.")

    def _nonsense(self, method: str, problem: str) -> InputError:
        return nonsense(self._key, self.minds[method], method, problem)


def review_all(dispatchers: Mapping[str, DispatcherAgent], terminal: Terminal) -> None:
    """Have each dispatcher with a flight queued or held look at its flights."""
    queued: dict[str, list[str]] = defaultdict(list)
    for departure in terminal.queued():
        queued[departure.flight.airline].append(departure.flight.name)
    for airline, dispatcher in dispatchers.items():
        if airline in queued or dispatcher.held:
            dispatcher.review(queued[airline])
