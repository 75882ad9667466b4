"""An airline that learns over a season whether to lend its flights as pathfinders."""

import math

import numpy as np
from scipy.special import logit

from ...errors import InputError
from ..flight.behaviour import logistic
from ..guard import NUMBER
from ..run_tables import RunTables
from .built_in import StandardDispatcher
from .desk import Desk, OwnFlight


class Habit:
    """A yes-or-no choice that is learned from its cost alone: a gradient bandit.

    The log-odds of yes move towards a choice that cost less than usual, and away from one that cost
    more, by `rate` for each standard deviation. See Sutton and Barto, Reinforcement Learning, 2.8.
    """

    def __init__(self, chance: float, rate: float) -> None:
        self._log_odds = float(logit(chance))
        self._rate = rate
        self._costs: list[float] = []

    @property
    def chance(self) -> float:
        return logistic(self._log_odds)

    def learn(self, said_yes: bool, cost: float) -> None:
        self._costs.append(cost)
        if max(self._costs) > min(self._costs):
            surprise = float((cost - np.mean(self._costs)) / np.std(self._costs))
            self._log_odds -= self._rate * surprise * (said_yes - self.chance)


class LearningDispatcher(StandardDispatcher):
    """Each day it lends all its flights or none, and learns from its own cost for a flight.

    `willingness` is its first chance of lending. At 0 or 1, or with a `rate` of 0, that stays.
    """

    def __init__(self, willingness: float = 0.5, rate: float = 0.5) -> None:
        if not (isinstance(willingness, NUMBER) and 0 <= willingness <= 1):
            raise InputError(f"willingness must be between 0 and 1; it is {willingness!r}.")
        if not (isinstance(rate, NUMBER) and 0 <= rate < math.inf):
            raise InputError(f"rate must be a number, 0 or more; it is {rate!r}.")
        self._habit = Habit(willingness, rate)
        self._airline: str | None = None
        self._lends = False

    def volunteer(self, desk: Desk) -> list[str]:
        self._airline, self._lends = desk.airline, bool(desk.rng.random() < self._habit.chance)
        return [one.name for one in desk.flights] if self._lends else []

    def veto(self, flight: OwnFlight, fix: str, desk: Desk) -> bool:
        return not self._lends

    def end_of_day(self, run: RunTables) -> None:
        if self._airline is not None:  # It had flights today.
            airlines = run.airlines
            row = airlines["airline"].tolist().index(self._airline)
            self._habit.learn(self._lends, airlines["cost"].iat[row] / airlines["flights"].iat[row])
        self._airline = None
