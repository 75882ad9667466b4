"""A flight: it taxis, queues, answers offers, and flies the probe if it has taken one."""

from collections.abc import Generator
from typing import TYPE_CHECKING

import simpy
from mesa import Agent

from ...environment.departure import Clearance, Departure
from ...environment.records import FlightRecord, OfferRecord, ProbeRecord
from ...environment.traffic import ScheduledFlight
from ...errors import InputError
from ..guard import NUMBER, guarded
from ..messages import Message, Offer, ProbeResult, Reply
from .behaviour import Assessment, Situation

if TYPE_CHECKING:
    from ..model import PathfinderModel


class FlightAgent(Agent):  # type: ignore[misc]
    model: "PathfinderModel"

    def __init__(self, model: "PathfinderModel", plan: ScheduledFlight) -> None:
        super().__init__(model)
        self.name = plan.name
        self._plan = plan
        self._departure: Departure | None = None
        self._answers = 0
        self._diverted = False

    def join_queue(self) -> None:
        self._departure = self.model.terminal.join(self._plan)

    def receive(self, message: Message) -> None:
        assert isinstance(message, Offer) and self._departure
        accepted = self._decide(message, self._departure) if self._departure.queued else None
        reply = Reply(message.fix, self.name, accepted)
        self.model.post.send(self, self.model.atc, reply, self.model.setup.atc.offer_min / 2)

    def _decide(self, offer: Offer, departure: Departure) -> bool:
        model, plan = self.model, self._plan
        traits, rejective = model.population.draw(plan)
        utility, p_accept = self._assess(
            Situation(
                flight=plan.name,
                airline=plan.airline,
                destination=plan.destination,
                fix=offer.fix,
                position=offer.position,
                now_min=model.clock.now,
                waited_min=model.clock.now - departure.join_min,
                saving_min=offer.saving_min,
                traits=traits,
                rejective=rejective,
                noise=model.population.noise(offer.fix, offer.attempt),
                airline_probes=model.dispatchers[plan.airline].probes,
            )
        )
        if offer.binding:
            p_accept = 1.0
        accepted = model.streams.uniform("choices", self.name, self._answers) < p_accept
        self._answers += 1
        model.log.offers.append(
            OfferRecord(
                time_min=model.clock.now,
                selection=offer.selection,
                fix=offer.fix,
                flight=self.name,
                position=offer.position,
                initiator=offer.initiator,
                saving_min=offer.saving_min,
                value=offer.value,
                utility=utility,
                p_accept=p_accept,
                accepted=accepted,
            )
        )
        return accepted

    def _assess(self, situation: Situation) -> tuple[float, float]:
        behaviour = self.model.behaviour
        answer = guarded(behaviour, behaviour.assess, situation)
        if not (
            isinstance(answer, Assessment)
            and isinstance(answer.utility, NUMBER)
            and isinstance(answer.p_accept, NUMBER)
            and 0 <= answer.p_accept <= 1
        ):
            raise InputError(
                f"flights.behaviour: {type(behaviour).__name__}.assess returned {answer!r:.80}."
                " Return Assessment(utility, p_accept), with p_accept between 0 and 1."
            )
        return float(answer.utility), float(answer.p_accept)

    def fly_probe(self, clearance: Clearance) -> Generator[simpy.Event, bool, None]:
        """Take off, meet the weather, and say how it went."""
        model, fix, settings = self.model, clearance.fix, self.model.setup.atc
        if not (yield clearance.ended):
            return
        takeoff_min = model.clock.now
        if settings.open_on == "crossing":
            yield model.clock.timeout(fix.travel_min)
        success = model.weather.is_passable(fix.name)
        self._diverted = not success
        model.log.probes.append(
            ProbeRecord(model.clock.now, fix.name, self.name, takeoff_min, success)
        )
        result = ProbeResult(fix.name, self.name, success)
        for recipient in (model.atc, model.dispatchers[self._plan.airline]):
            model.post.send(self, recipient, result, settings.result_min)

    def record(self) -> FlightRecord:
        """Return this flight's row as things stand. A wait still running counts up to now."""
        plan = self._plan
        runway = fix = join_min = takeoff_min = None
        status, wait_min, detour_min, pathfinder = "waiting", 0.0, 0.0, False
        ground_until_min = self.model.clock.now
        if departure := self._departure:
            runway, join_min = departure.runway.name, departure.join_min
            if departure.fix:
                assert departure.takeoff_min is not None
                ground_until_min = takeoff_min = departure.takeoff_min
                status, wait_min, fix = "departed", takeoff_min - join_min, departure.fix.name
                pathfinder = departure.clearance is not None
                detour_min = departure.route.detour_min(departure.fix)
                if self._diverted:
                    detour_min += self.model.setup.airspace_settings.diversion_min
            elif departure.queued:
                wait_min = ground_until_min - join_min
            else:
                status, wait_min = "cancelled", self.model.terminal.cancel_after_min or 0.0
                ground_until_min = join_min + wait_min
        breach = ground_until_min - plan.push_min > plan.tarmac_limit_min
        return FlightRecord(
            plan.name, plan.airline, plan.origin, plan.destination, plan.wake, runway, fix,
            plan.push_min, join_min, takeoff_min, wait_min, status, pathfinder, detour_min, breach,
        )  # fmt: skip
