"""ATC: it hears the news, asks its control what to do, and carries the orders out."""

from collections.abc import Iterable, Mapping

from mesa import Agent, Model

from ...environment.clock import Alarm, Phase
from ...environment.fix import Fix, FixState
from ...errors import InputError
from ..board import Board, Public
from ..dispatcher.agent import DispatcherAgent
from ..flight.agent import FlightAgent
from ..flight.population import Population
from ..guard import answers
from ..messages import Crossing, Deviation, Message, ProbeResult, Reply, Report, Volunteers
from ..offers import Solver
from .canvass import Canvass
from .control import Control, Heard, Memory, Tower
from .intentions import Intentions
from .orders import Close, Open, Order, Probe, Promote, fault_in_order
from .policies import WaitPolicy
from .search import Search
from .selection import Policy, Resources
from .settings import AtcSettings
from .stakes import Comers


class AtcAgent(Agent):  # type: ignore[misc]
    """`flights` and `dispatchers` are filled in after it is made, as they need it to write to."""

    def __init__(
        self,
        model: Model,
        public: Public,
        settings: AtcSettings,
        control: Control,
        policy: Policy,
        solver: Solver,
        population: Population,
        flights: Mapping[str, FlightAgent],
        dispatchers: Mapping[str, DispatcherAgent],
    ) -> None:
        super().__init__(model)
        self.name = "atc"
        self.reviews = 0
        """How many times it has stopped to decide."""
        self._public = public
        self._clock, self._terminal = public.world.clock, public.world.terminal
        self._settings = settings
        self._control = control
        self._flights = flights
        self._intentions = Intentions()
        self._memory = Memory([], {})
        self._reviewed = 0
        self._is_reviewing = self._review_is_due = False
        self._flown: list[tuple[Search, str]] = []
        self._canvass = Canvass(public.world, self, flights, dispatchers, settings.offer_min)
        self._resources = Resources(
            public, Board(public, "policy"), settings, policy, solver, population,
            self._canvass, self._intentions, Comers(public, dispatchers),
        )  # fmt: skip
        self._searches = _searches(self._resources)
        self.tower = Tower(
            public,
            settings,
            self._can_probe(),
            self._intentions,
            {fix: search.fixes for fix, search in self._searches.items()},
            self._memory,
            dispatchers,
        )
        if hasattr(control, "review"):
            self.start_reviews()

    def start_reviews(self) -> None:
        """Stop to decide each period, and after any news. A control with no `review` needs none."""
        if not self._is_reviewing:
            self._is_reviewing = True
            self._clock.call_every(self._public.period_min, self._call_review, Phase.AGENTS)

    def adopt_policy(self, policy: Policy) -> None:
        self._resources.policy = policy
        self.tower.can_probe = self._can_probe()

    def adopt_solver(self, solver: Solver) -> None:
        self._resources.solver = solver

    def receive(self, message: Message) -> None:
        match message:
            case Crossing():
                self._memory.heard.append(
                    Heard(self._clock.now - self._settings.result_min, message)
                )
            case Report():
                bad = self._public.reported_bad
                (bad.discard if message.good else bad.add)(message.fix)
                self._hear(message, age_min=0.0)
            case Reply():
                self._canvass.on_reply(message)
            case Deviation():
                until_min = self._clock.now + self._settings.recovery_min
                self._terminal.stop_flow(self._terminal.fixes[message.fix], until_min)
                self._memory.blocked_min[message.fix] = self._clock.now
                self._hear(message, self._settings.result_min)
            case ProbeResult():
                self._on_result(message)
            case Volunteers():
                self._canvass.volunteers |= message.flights

    def obey(self, orders: Iterable[object], source: str) -> None:
        """Check all the orders, and then carry them out in turn."""
        orders = list(orders)
        for order in orders:
            if problem := fault_in_order(order, self._terminal.fixes, self._flights):
                raise InputError(f"{source} {problem}")
        for order in orders:
            self._carry_out(order)  # type: ignore[arg-type]

    def _can_probe(self) -> bool:
        return self._settings.budget > 0 and not isinstance(self._resources.policy, WaitPolicy)

    def _on_result(self, result: ProbeResult) -> None:
        fix = self._terminal.fixes[result.fix]
        search = self._searches[fix]
        if not result.success:
            self._memory.blocked_min[result.fix] = self._clock.now
        if search.awaits(result.flight):
            self._intentions.probes.pop(fix, None)
        self._hear(result, self._settings.result_min)
        if search.awaits(result.flight):
            self._flown.append((search, result.flight))
            self._call_review()

    def _hear(self, news: Report | ProbeResult | Deviation, age_min: float) -> None:
        self._memory.heard.append(Heard(self._clock.now - age_min, news))
        self._ask("hear", news)
        if self._is_reviewing:
            self._call_review()

    def _call_review(self) -> None:
        if not self._review_is_due:
            self._review_is_due = True
            self._clock.at(self._clock.now, Phase.REVIEW, self._review)

    def _review(self, _: Alarm) -> None:
        heard, self._review_is_due = self._memory.heard, False
        self.tower.news, self._reviewed = tuple(heard[self._reviewed :]), len(heard)
        self._ask("review")
        for search, flight in self._flown:
            if search.awaits(flight):  # The control has let the result pass.
                search.give_up("probe ended")
        self._flown.clear()
        self.reviews += 1

    def _ask(self, method: str, *about: object) -> None:
        if hasattr(self._control, method) and (
            orders := answers("atc.control", self._control, method, *about, self.tower)
        ):
            self.obey(orders, f"atc.control: {type(self._control).__name__}.{method}")

    def _carry_out(self, order: Order) -> None:
        if isinstance(order, Promote):
            self._flights[order.flight].promote()
            return
        fix = self._terminal.fixes[order.fix]
        match order:
            case Open(at_min=None):
                self._settle(fix, FixState.OPEN, order.cause)
            case Open():
                self._plan_opening(fix, order)
            case Close() if order.calls_off or fix.is_open:
                self._settle(fix, FixState.CLOSED, order.cause)
            case Close():
                self._intentions.drop(fix)
            case Probe() if self.tower.can_probe and not fix.is_open:
                standing, self._intentions.probes[fix] = self._intentions.probes.get(fix), order
                if standing is None or standing == order or standing.at_min != order.at_min:
                    self._searches[fix].seek(order.at_min)

    def _plan_opening(self, fix: Fix, order: Open) -> None:
        assert order.at_min is not None
        self._intentions.drop_opening(fix)
        at_min = max(float(order.at_min), self._clock.now)
        self._intentions.openings[fix] = (
            at_min,
            self._clock.at(
                at_min, Phase.REOPEN, lambda _: self._settle(fix, FixState.OPEN, order.cause)
            ),
        )

    def _settle(self, fix: Fix, state: FixState, cause: str) -> None:
        """Open or close a fix, and call off the search if it was for this fix."""
        self._intentions.drop(fix)
        self._terminal.set_state(fix, state, cause)
        if self._searches[fix].target is fix:
            self._searches[fix].restart()


def _searches(resources: Resources) -> dict[Fix, Search]:
    """Give each fix its search: its own, or its gate's."""
    fixes, gates = resources.public.world.terminal.fixes, resources.public.airspace.gates
    groups = gates.values() if resources.settings.opens == "gate" else [(name,) for name in fixes]
    searches = [Search(resources, [fixes[name] for name in names]) for names in groups]
    return {fix: search for search in searches for fix in search.fixes}
