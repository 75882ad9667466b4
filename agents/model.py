"""The Mesa model: it owns the agents, and its step advances the SimPy clock."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from copy import deepcopy
from functools import partial

from mesa import Agent, Model

from ..environment.clock import Clock, Phase
from ..environment.records import FlightRecord, Log
from ..environment.streams import Streams
from ..environment.terminal import Terminal
from ..environment.traffic import ScheduledFlight, draw_background_min
from .atc.agent import AtcAgent
from .atc.policies import OraclePolicy
from .dispatcher.agent import DispatcherAgent
from .flight.agent import FlightAgent
from .flight.population import Population
from .messages import Post
from .setup import Setup
from .weather.agent import WeatherAgent
from .weather.sky import Sky


class PathfinderModel(Model):  # type: ignore[misc]
    """One run. The seed and the replication decide every random draw in it."""

    def __init__(self, setup: Setup, seed: int = 0, replication: int = 0) -> None:
        super().__init__(rng=seed)
        self.setup = setup
        self.clock = Clock()
        self.log = Log()
        self.post = Post(self.clock, self.log)
        self.streams = Streams(seed, replication, setup.day)
        self.population = Population(setup.flights, self.streams)
        self.terminal = Terminal(
            self.clock,
            self.log,
            setup.airspace,
            setup.runway_settings,
            setup.airspace_settings,
            setup.calendar.minutes(setup.runway_settings.hold_until_min),
        )
        # Copies, so that what a plug-in learns in one run cannot leak into the next.
        self.policy, self.sequencer, self.behaviour, weather = deepcopy(
            (setup.policy, setup.sequencer, setup.behaviour, setup.weather)
        )

        joins_min = setup.traffic.draw_joins_min(self.streams)
        self.end_min = setup.duration_min or self._latest_end_min(max(joins_min, default=0.0))
        oracle = isinstance(self.policy, OraclePolicy)
        self.weather = WeatherAgent(self, weather, self._sky(), tells_truth=oracle)
        self.atc = AtcAgent(self, trusts_reports=oracle)
        self.dispatchers = self._open_airline_offices()
        self.flights = {plan.name: FlightAgent(self, plan) for plan in setup.traffic.flights}
        self.clock.process(self.clock.call_in_turn(self._joins(joins_min), Phase.JOIN))

    def step(self) -> None:
        """Advance by one decision period."""
        self._advance(self.clock.now + self.setup.period_min)

    def run_model(self) -> None:
        """Advance to the end, with the same result as stepping there."""
        self._advance(self.end_min)

    def flight_records(self) -> list[FlightRecord]:
        return [flight.record() for flight in self.flights.values()]

    def release(self) -> None:
        """Let a model be freed. Mesa 3.3 keeps each one in a table on its `Agent` class."""
        getattr(Agent, "_ids", {}).pop(self, None)

    def _advance(self, until_min: float) -> None:
        self.running = False  # And it stays so if the run raises.
        try:
            self.clock.advance(min(until_min, self.end_min))
            self.running = until_min < self.end_min
        finally:
            if not self.running:
                self.release()

    def _latest_end_min(self, last_join_min: float) -> float:
        """By then all flights and probes have ended. No policy moves it, so totals compare."""
        longest_wait_min = self.setup.runway_settings.longest_wait_min
        return last_join_min + longest_wait_min + max(self.setup.airspace.travel_min.values())

    def _joins(self, joins_min: list[float]) -> Iterator[tuple[float, Callable[[], None]]]:
        """Yield who reaches a runway when: the flights, and the traffic that the schedule lacks."""
        yield from zip(joins_min, [one.join_queue for one in self.flights.values()], strict=True)
        calendar = self.setup.calendar
        for airport in self.setup.airspace.airports.values():
            join = partial(self.terminal.join_background, airport.code)
            for at_min in draw_background_min(airport, calendar, self.end_min, self.streams):
                yield at_min, join

    def _sky(self) -> Sky:
        setup = self.setup
        return Sky(
            airspace=setup.airspace,
            flights=setup.traffic.flights,
            period_min=setup.period_min,
            end_min=self.end_min,
            minutes=setup.calendar.minutes,
            generator=self.streams.generator,
            queued=self._queued,
        )

    def _queued(self) -> Iterator[ScheduledFlight]:
        for runways in self.terminal.runways.values():
            for runway in runways:
                yield from (one.flight for one in runway.queue() if one.flight.name)

    def _open_airline_offices(self) -> dict[str, DispatcherAgent]:
        traffic = self.setup.traffic
        draws = self.streams.uniforms("volunteers", traffic.keys).tolist()
        fleets: dict[str, list[tuple[ScheduledFlight, float]]] = defaultdict(list)
        for flight, draw in zip(traffic.flights, draws, strict=True):
            fleets[flight.airline].append((flight, draw))
        dispatchers = {airline: DispatcherAgent(self, airline) for airline in fleets}
        for airline, fleet in fleets.items():
            dispatchers[airline].list_volunteers(fleet)
        return dispatchers
