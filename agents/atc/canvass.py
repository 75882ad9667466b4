"""ATC's side of an offer: who may be asked, the asking, and the reply."""

from collections.abc import Mapping

import simpy

from ...environment.fix import Fix
from ...environment.runway import Departure
from ..dispatcher.agent import DispatcherAgent
from ..flight.agent import FlightAgent
from ..messages import Offer, Reply, Sender
from ..world import World


class Canvass:
    def __init__(
        self,
        world: World,
        atc: Sender,
        flights: Mapping[str, FlightAgent],
        dispatchers: Mapping[str, DispatcherAgent],
        offer_min: float,
    ) -> None:
        self.flights = flights
        self.dispatchers = dispatchers
        self.volunteers: frozenset[str] = frozenset()
        self._world = world
        self._atc = atc
        self._offer_min = offer_min
        self._replies: dict[str, simpy.Event] = {}
        self._pledged: dict[str, str] = {}

    def may_ask(self, departure: Departure, fix: Fix) -> bool:
        """Whether a flight is queued, owes no reply, and has not said yes for another fix."""
        name = departure.flight.name
        pledged = self._pledged.get(name, fix.name)
        return departure.queued and name not in self._replies and pledged == fix.name

    def is_allowed(self, departure: Departure, fix: Fix) -> bool:
        """Whether the flight's dispatcher lets it be asked."""
        flight = departure.flight
        return self.dispatchers[flight.airline].allows(flight.name, fix.name)

    def ask(self, flight: str, offer: Offer) -> simpy.Event:
        """Send an offer. The event fires with the reply's `accepted`."""
        self._replies[flight] = self._world.clock.event()
        self._world.post.send(self._atc, self.flights[flight], offer, self._offer_min / 2)
        return self._replies[flight]

    def on_reply(self, reply: Reply) -> None:
        if reply.accepted:
            self._pledged[reply.flight] = reply.fix
        self._replies.pop(reply.flight).succeed(reply.accepted)
