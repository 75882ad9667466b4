"""The model as a Mesa user meets it: made from a scenario, stepped, collected and paused."""

from collections.abc import Iterable
from functools import partial
from typing import Any

from mesa import Agent, DataCollector

from ..agents.atc.control import Tower
from ..agents.atc.orders import Order
from ..agents.atc.selection import Policy
from ..agents.flight.behaviour import Behaviour
from ..agents.model import Simulation
from ..agents.setup import Setup
from ..errors import InputError
from ..optimizers.problem import Sequencer
from .batch.outcome import Totals, totals_of
from .mesa_versions import SCENARIOS, as_seed, batch_iteration, count_steps, set_time
from .results.results import Results, results_so_far
from .setup.building import prepare
from .spec.loading import ScenarioSource, load_scenario


class PathfinderModel(Simulation):
    """One run of a scenario, or of what `prepare` made of one.

    `seed` or `rng` is anything that seeds NumPy, where None is a fresh seed each time. With
    neither, the run is the scenario's own, as `run` makes it. `time` is in minutes.
    """

    steps: int

    def __init__(
        self,
        setup: Setup | ScenarioSource,
        seed: Any = SCENARIOS,
        replication: int = 0,
        *,
        rng: Any = SCENARIOS,
    ) -> None:
        if not isinstance(setup, Setup):
            setup = prepare(load_scenario(setup))
        if not (hasattr(replication, "__index__") and replication >= 0):
            raise InputError(
                f"replication must be a whole number, 0 or more; it is {replication!r}."
            )
        self.seed = as_seed(seed, rng, setup.seed)
        self.replication = int(replication) + batch_iteration()
        self._agents_made = 0
        self._totals: Totals | None = None
        super().__init__(setup, self.seed, self.replication)
        count_steps(self)
        self.datacollector = DataCollector(
            {name: partial(_measure, name) for name in Totals._fields}
        )
        """It collects the measures of the `runs` table. Replace it before the first step."""

    @property
    def totals(self) -> Totals:
        """The measures of the `runs` table, so far."""
        if self._totals is None:
            self._totals = totals_of(self)
        return self._totals

    @property
    def policy(self) -> Policy:
        """This run's copy of the policy. `minds` has the copies of all the plug-ins."""
        return self.minds.policy

    @property
    def behaviour(self) -> Behaviour:
        return self.minds.behaviour

    @property
    def sequencer(self) -> Sequencer:
        return self.minds.sequencer

    def step(self) -> None:
        """Advance by one period, and collect."""
        if self.steps == 1:  # Mesa's batches count on a row for the start.
            self.steps = 0
            self.datacollector.collect(self)
            self.steps = 1
        self._advance(self.clock.now + self.setup.period_min)
        self.datacollector.collect(self)

    def run_model(self) -> None:
        """Step to the end."""
        while self.running:
            self.step()

    def run_until(self, end_time: float) -> None:
        """Step to a time in minutes. What is left of a period is run without a step."""
        while self.running and self.clock.now + self.setup.period_min <= end_time:
            self.step()
        if self.running and end_time > self.clock.now:
            self._advance(end_time)

    def run_for(self, duration: float) -> None:
        """Step on for some minutes."""
        self.run_until(self.clock.now + duration)

    def run_to_decision(self) -> Tower | None:
        """Run to ATC's next review and return what it sees, or None if the run ends first.

        The scenario's control has had its say. Under `atc.control: ignore` it says nothing.
        """
        atc, reviews = self.atc, self.atc.reviews
        atc.start_reviews()
        self.running, self._totals = False, None  # It stays stopped if the run raises.
        if not self.clock.advance_while(lambda: atc.reviews == reviews, self.end_min):
            self._advance(self.end_min)
            return None
        self.running = True
        set_time(self, self.clock.now)
        return atc.tower

    def give(self, orders: Iterable[Order]) -> None:
        """Have ATC carry out orders now, as if its control had given them."""
        self.atc.obey([orders] if isinstance(orders, Order) else orders, "give: the caller")

    def results(self) -> Results:
        """Return the tables of the run so far."""
        return results_so_far(self, self.seed, self.replication)

    def register_agent(self, agent: Agent) -> None:
        """Number the agents here, so that Mesa 3.3 need not keep the model alive to do so."""
        super().register_agent(agent)
        agent.unique_id = self._agents_made = self._agents_made + 1
        self.release()

    def _advance(self, until_min: float) -> None:
        self.running, self._totals = False, None  # It stays stopped if the run raises.
        self.clock.advance(min(until_min, self.end_min))
        self.running = until_min < self.end_min
        set_time(self, self.clock.now)


def _measure(name: str, model: PathfinderModel) -> object:
    return getattr(model.totals, name)
