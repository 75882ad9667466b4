"""What agents tell each other, and the post that delays and records it."""

from typing import NamedTuple, Protocol

from ..environment.clock import Clock, Phase
from ..environment.records import Log, MessageRecord


class Report(NamedTuple):
    """Weather to ATC: whether a fix looks usable."""

    fix: str
    good: bool


class Offer(NamedTuple):
    """ATC to a flight: will you try this fix? `saving_min` is the wait it is expected to save."""

    fix: str
    selection: int
    attempt: int
    """How many selections this fix has had before."""
    position: int
    initiator: str
    saving_min: float
    value: float | None
    binding: bool


class Reply(NamedTuple):
    """A flight to ATC. `accepted` is None if the flight had left before the offer reached it."""

    fix: str
    flight: str
    accepted: bool | None


class Volunteers(NamedTuple):
    """A dispatcher to ATC, before the day begins: the flights that it is willing to lend."""

    flights: frozenset[str]


class Nomination(NamedTuple):
    """A dispatcher to ATC: the order in which it wants its own flights asked."""

    fix: str
    airline: str
    flights: tuple[str, ...]
    values: tuple[float, ...]
    objective: float
    optimal: bool


class ProbeResult(NamedTuple):
    """A pathfinder to ATC and to its dispatcher: whether it got through."""

    fix: str
    flight: str
    success: bool


Message = Report | Offer | Reply | Volunteers | Nomination | ProbeResult


class Sender(Protocol):
    name: str


class Recipient(Sender, Protocol):
    def receive(self, message: Message) -> None: ...


class Post:
    def __init__(self, clock: Clock, log: Log) -> None:
        self._clock = clock
        self._log = log

    def send(
        self, sender: Sender, recipient: Recipient, message: Message, delay_min: float
    ) -> None:
        """Deliver a message after a delay."""
        self.record(sender, recipient, message, delay_min)
        arrival_min = self._clock.now + delay_min
        self._clock.at(arrival_min, Phase.AGENTS, lambda _: recipient.receive(message))

    def tell(self, sender: Sender, recipient: Recipient, message: Message) -> None:
        """Deliver a message at once."""
        self.record(sender, recipient, message, 0.0)
        recipient.receive(message)

    def record(self, sender: Sender, recipient: Sender, message: Message, delay_min: float) -> None:
        now = self._clock.now
        self._log.messages.append(
            MessageRecord(now, now + delay_min, sender.name, recipient.name, *_describe(message))
        )


def _describe(message: Message) -> tuple[str, str | None, str]:
    """Return a message's kind, fix and detail."""
    match message:
        case Report():
            return "report", message.fix, "good" if message.good else "bad"
        case Offer():
            return "offer", message.fix, f"position {message.position}"
        case Reply():
            answer = {True: "accepted", False: "declined", None: "gone"}[message.accepted]
            return "reply", message.fix, answer
        case Volunteers():
            return "volunteers", None, f"{len(message.flights)} flights"
        case Nomination():
            return "nomination", message.fix, " ".join(message.flights)
        case ProbeResult():
            return "probe result", message.fix, "success" if message.success else "failure"
