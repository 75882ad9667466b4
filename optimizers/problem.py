"""The offer problem that ATC and dispatchers share, its solution, and what solves it."""

import math
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from numbers import Real
from typing import Protocol

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..errors import InputError, suggest

Matrix = NDArray[np.float64]

# Three offers at 0.1 must fit a budget of 0.3, though their float sum is a little more.
BUDGET_SLACK = 1e-12

# Beyond this a number counts as infinite, so that no product of two overflows.
LARGEST = 1e150


@dataclass(frozen=True)
class Solution:
    """An offer sequence, its expected value, and a `bound` that no sequence can exceed."""

    sequence: tuple[str, ...]
    objective: float
    bound: float
    optimal: bool


@dataclass(frozen=True, init=False, eq=False)
class OfferProblem:
    """Whom to ask, in what order, when the first acceptance ends the asking.

    Each matrix has a row for each flight and a column for each position in the sequence:
    `accept` is the chance of a yes (p), `value` what a yes is worth, and `cost` what the offer
    takes from `budget` (e and B; 1 by default). Positions are filled from the first without
    gaps, no flight is asked twice, and the whole sequence must fit the budget.
    """

    flights: tuple[str, ...]
    accept: Matrix
    value: Matrix
    budget: float
    cost: Matrix

    def __init__(
        self,
        flights: Iterable[str],
        accept: ArrayLike,
        value: ArrayLike,
        budget: float,
        cost: ArrayLike | None = None,
    ) -> None:
        names = _names(flights)
        chances = _matrix("accept", accept, names, None, low=0, high=1)
        positions = chances.shape[1]
        costs = np.ones(chances.shape) if cost is None else cost
        vars(self).update(
            flights=names,
            accept=chances,
            value=_matrix("value", value, names, positions),
            budget=_budget(budget),
            cost=_matrix("cost", costs, names, positions, low=0),
        )

    def objective(self, sequence: Iterable[str]) -> float:
        """Return the expected value of offering in this order. It must be feasible."""
        expected, reach = 0.0, 1.0
        for position, row in enumerate(self._rows(sequence)):
            accept = self.accept.item(row, position)
            expected += reach * accept * self.value.item(row, position)
            reach *= 1 - accept
        return expected

    def solution(
        self, sequence: Iterable[str], *, bound: float = math.inf, optimal: bool = False
    ) -> Solution:
        """Return a feasible sequence as a `Solution`, with its objective computed here."""
        offers = tuple(sequence)
        objective = self.objective(offers)
        return Solution(offers, objective, max(objective, float(bound)), bool(optimal))

    @property
    def allowance(self) -> float:
        """The most that a sequence may cost: the budget, and a margin for rounding."""
        return self.budget * (1 + BUDGET_SLACK)

    def _rows(self, sequence: Iterable[str]) -> list[int]:
        rows: list[int] = []
        spent = 0.0
        for position, flight in enumerate(sequence):
            if flight not in self.flights:
                hint = suggest(str(flight), self.flights)
                raise InputError(f"the sequence names {flight!r}, which is no candidate. {hint}")
            if (row := self.flights.index(flight)) in rows:
                raise InputError(f"the sequence asks '{flight}' twice; a flight gets one offer.")
            if position == self.accept.shape[1]:
                raise InputError(f"the sequence has more offers than the {position} positions.")
            rows.append(row)
            spent += self.cost.item(row, position)
        if spent > self.allowance:
            raise InputError(f"the sequence costs {spent:.12g}, over the budget of {self.budget}.")
        return rows


class Sequencer(Protocol):
    """Anything that orders the offers. `problem.solution(sequence)` makes its answer."""

    def solve(self, problem: OfferProblem) -> Solution: ...


def checked(problem: OfferProblem, solution: object) -> Solution:
    """Return a sequencer's answer with its objective recomputed; refuse an infeasible one."""
    if not isinstance(solution, Solution):
        raise InputError(
            f"a sequencer's solve() returned {type(solution).__name__}, not a Solution. "
            "End it with `return problem.solution(sequence)`."
        )
    try:
        objective = problem.objective(sequence := tuple(solution.sequence))
    except InputError as error:
        raise InputError(f"the sequencer's answer is infeasible: {error}") from None
    # A bound below the sequence's own value is a placeholder, and must not pass for a proof.
    holds = is_number(solution.bound) and solution.bound >= objective - 1e-9 * abs(objective)
    bound = max(float(solution.bound), objective) if holds else math.inf
    return Solution(sequence, objective, bound, bool(solution.optimal))


def _names(flights: Iterable[str]) -> tuple[str, ...]:
    if isinstance(flights, str | dict | set) or not isinstance(flights, Iterable):
        raise InputError('flights must be a list of names, such as ["DAL1", "JBU2"].')
    names = tuple(flights)
    for name in names:
        if not isinstance(name, str) or not name.strip():
            raise InputError(f"flights holds {name!r}; each name must be text, and not blank.")
    if len(set(names)) < len(names):
        repeated = Counter(names).most_common(1)[0][0]
        raise InputError(f"flights names '{repeated}' more than once; give each its own name.")
    return names


def is_number(entry: object) -> bool:
    return isinstance(entry, Real) and not isinstance(entry, bool)


def _budget(budget: float) -> float:
    if not is_number(budget) or not 0 <= budget < LARGEST:
        raise InputError(f"budget is {budget!r}; it must be a finite number, 0 or more.")
    return float(budget)


def _matrix(
    key: str,
    given: ArrayLike,
    flights: tuple[str, ...],
    positions: int | None,
    low: float = -LARGEST,
    high: float = LARGEST,
) -> Matrix:
    """Return a read-only copy of `given`, or say which entry is wrong."""
    rows = given if isinstance(given, list | tuple) else np.asarray(given)
    if not (isinstance(rows, np.ndarray) and rows.ndim == 2 and rows.dtype.kind in "fiu"):
        _check_rows(key, rows.tolist() if isinstance(rows, np.ndarray) else rows)
    if len(rows) != len(flights):
        raise InputError(
            f"{key} has {len(rows)} rows for {len(flights)} flights; give one row a flight."
        )
    matrix = np.array(rows, dtype=float) if flights else np.empty((0, 0))
    if positions not in (None, matrix.shape[1]):
        raise InputError(
            f"{key} has {matrix.shape[1]} columns but accept has {positions}; "
            "give each matrix one column a position."
        )
    if not (valid := (matrix >= low) & (matrix <= high)).all():
        i, k = np.argwhere(~valid)[0]
        wanted = "a finite number" if low else "a finite number, 0 or more"
        raise InputError(
            f"{key}[{i}][{k}] (flight '{flights[i]}') is {matrix[i, k]}; "
            f"it must be {'a probability from 0 to 1' if high == 1 else wanted}."
        )
    matrix.flags.writeable = False
    return matrix


def _check_rows(key: str, rows: object) -> None:
    """Refuse what NumPy would quietly convert (true, "0.5") or obscurely reject (ragged rows)."""
    if not isinstance(rows, Sequence) or isinstance(rows, str):
        raise InputError(f"{key} must be a list of rows, one for each flight.")
    for i, row in enumerate(rows):
        if not isinstance(row, list | tuple | np.ndarray):
            raise InputError(f"{key}[{i}] must be a list of numbers, one for each position.")
        if len(row) != len(rows[0]):
            raise InputError(
                f"{key} is ragged: {key}[{i}] has {len(row)} entries but {key}[0] has "
                f"{len(rows[0])}. Give every row one entry a position."
            )
        for k, entry in enumerate(row):
            if type(entry) is not float and not is_number(entry):
                raise InputError(f"{key}[{i}][{k}] is {entry!r:.40}; it must be a number.")
