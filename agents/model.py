"""The Mesa model of one run: it makes the agents, and hands each the few things that it uses."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from copy import deepcopy
from functools import partial

from mesa import Agent, Model

from ..environment.clock import Clock, Phase
from ..environment.records import FlightRecord, Log
from ..environment.streams import Streams
from ..environment.terminal import Terminal
from ..environment.traffic import draw_background_min
from .atc.agent import AtcAgent
from .board import Board, Public
from .dispatcher.agent import DispatcherAgent, review_all
from .dispatcher.built_in import PassiveDispatcher
from .flight.agent import FlightAgent
from .flight.crew import Crews
from .flight.population import Population
from .flight.surroundings import Surroundings
from .messages import Post
from .offers import Solver
from .setup import Setup
from .weather.agent import WeatherAgent
from .weather.sky import Sky
from .world import World

Call = tuple[float, Callable[[], None]]


class Simulation(Model):  # type: ignore[misc]
    """One run. The seed, the replication and the setup's day decide every random draw in it."""

    def __init__(self, setup: Setup, seed: int, replication: int) -> None:
        self.streams = Streams(seed, replication, setup.day)
        super().__init__(rng=self.streams.generator("mesa"))
        self.setup = setup
        self.clock = Clock()
        self.log = Log()
        self.terminal = Terminal(
            self.clock,
            self.log,
            setup.airspace,
            setup.runway_settings,
            setup.airspace_settings,
            setup.calendar.minutes(setup.runway_settings.hold_until_min),
        )
        self.minds = deepcopy(setup.minds)
        """Copies, so that what a plug-in learns in one run cannot leak into the next."""
        self.flights: dict[str, FlightAgent] = {}
        self.dispatchers: dict[str, DispatcherAgent] = {}
        dues_min = setup.traffic.draw_joins_min(self.streams)
        self.end_min = setup.duration_min or setup.latest_end_min(max(dues_min, default=0.0))
        try:
            self._make_agents(dues_min)
        finally:
            self.release()
        self.clock.process(self.clock.call_in_turn(self._timetable(dues_min), Phase.JOIN))
        if any({"release", "review"} & one.minds.keys() for one in self.dispatchers.values()):
            review = partial(review_all, self.dispatchers, self.terminal)
            self.clock.call_every(setup.period_min, review, Phase.DISPATCH)

    def flight_records(self) -> list[FlightRecord]:
        """Return the rows of the `flights` table as things stand."""
        return [flight.record() for flight in self.flights.values()]

    def release(self) -> None:
        """Let a model be freed. Mesa 3.3 keeps each one in a table on its `Agent` class."""
        getattr(Agent, "_ids", {}).pop(self, None)

    def _make_agents(self, dues_min: list[float]) -> None:
        setup, minds = self.setup, self.minds
        world = World(self.clock, self.terminal, Post(self.clock, self.log), self.log, self.streams)
        self.weather = WeatherAgent(self, world, minds.weather, self._sky())
        self.forecaster = self.weather.forecaster(setup.forecast_skill, setup.climate)
        public = Public(
            world, setup.airspace, setup.airspace_settings, setup.traffic, setup.costs,
            setup.period_min, self.forecaster, reported_bad=set(),
        )  # fmt: skip
        population = Population(setup.flights, self.streams)
        self.atc = AtcAgent(
            self, public, setup.atc, minds.control, minds.policy,
            Solver(minds.sequencer, self.streams), population, self.flights, self.dispatchers,
        )  # fmt: skip
        sees_truth = bool(getattr(minds.control, "sees_truth", False))
        self.weather.start(self.atc, sees_truth, setup.atc.oracle_looks_ahead)
        for airline in setup.traffic.airlines:
            own: object = minds.dispatchers.get(airline)
            # A built-in one is whole as it is: `passive` leaves methods out on purpose.
            behaviours = (
                [own] if isinstance(own, PassiveDispatcher) else [own, setup.usual_dispatcher]
            )
            self.dispatchers[airline] = DispatcherAgent(
                self, airline, behaviours, setup.dispatchers, public, self.atc
            )
        self.crews = Crews(world, Board(public, "behaviour"), population, minds.behaviour)
        self._make_flights(dues_min, self._surroundings(world))

    def _make_flights(self, dues_min: list[float], around: Surroundings) -> None:
        traffic = self.setup.traffic
        lots = self.streams.uniforms("volunteers", traffic.keys).tolist()
        fleets: dict[str, list[tuple[FlightAgent, float]]] = defaultdict(list)
        for row, due_min, lot in zip(traffic.flights, dues_min, lots, strict=True):
            flight = FlightAgent(self, row, due_min, self.dispatchers[row.airline], around)
            self.flights[row.name] = flight
            fleets[row.airline].append((flight, lot))
        for airline, fleet in fleets.items():
            self.dispatchers[airline].open(fleet)

    def _surroundings(self, world: World) -> Surroundings:
        setup = self.setup
        return Surroundings(
            clock=world.clock,
            terminal=world.terminal,
            post=world.post,
            log=world.log,
            truth=self.weather.truth,
            crews=self.crews,
            atc=self.atc,
            costs=setup.costs,
            airspace=setup.airspace_settings,
            offer_min=setup.atc.offer_min,
            result_min=setup.atc.result_min,
            probes_at_takeoff=setup.atc.open_on == "takeoff",
            pilot_reports=setup.atc.pilot_reports,
            crew_limits=setup.dispatchers.crew_limits,
        )

    def _timetable(self, dues_min: list[float]) -> Iterator[Call]:
        """Yield the push-backs that a dispatcher decides on, and who reaches a runway when."""
        flights = self.flights.values()
        deciding = {name: one for name, one in self.dispatchers.items() if "release" in one.minds}
        for flight in flights if deciding else ():
            if dispatcher := deciding.get(flight.row.airline):
                yield flight.row.push_min, partial(dispatcher.consider_push_back, flight)
        yield from zip(dues_min, [one.arrive for one in flights], strict=True)
        calendar = self.setup.calendar
        for airport in self.setup.airspace.airports.values():
            join = partial(self.terminal.join_background, airport.code)
            for at_min in draw_background_min(airport, calendar, self.end_min, self.streams):
                yield at_min, join

    def _sky(self) -> Sky:
        setup, terminal = self.setup, self.terminal
        return Sky(
            airspace=setup.airspace,
            flights=setup.traffic.flights,
            period_min=setup.period_min,
            end_min=self.end_min,
            minutes=setup.calendar.minutes,
            generator=self.streams.generator,
            queued=lambda: [one.flight for one in terminal.queued()],
        )
