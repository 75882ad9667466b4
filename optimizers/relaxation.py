"""Upper bounds from an easier problem, in which a flight may be asked more than once."""

import numpy as np
from numpy.typing import NDArray

from .problem import Matrix, OfferProblem

# With uneven costs the recursion tracks the budget in this many cells, rounding costs down.
BUDGET_CELLS = 120


def horizon(problem: OfferProblem) -> int:
    """Return the most offers that a feasible sequence could hold."""
    if not problem.flights:
        return 0
    cheapest = problem.cost[:, : len(problem.flights)].min(axis=0)
    return int(cheapest.cumsum().searchsorted(problem.allowance, side="right"))


class Relaxation:
    """The recursion U[k] = max(0, max over i of p v + (1 − p) U[k + 1]), and its inputs.

    Matrices here are position by flight, cut at the horizon. `ceiling[k, b]` is U: no sequence
    that reaches position k with b cells of budget left can expect more from there on.
    """

    def __init__(self, problem: OfferProblem) -> None:
        self.horizon = depth = horizon(problem)
        accept = problem.accept.T[:depth]
        self.gain: Matrix = accept * problem.value.T[:depth]
        self.decline: Matrix = 1 - accept
        self.cost: Matrix = problem.cost.T[:depth]
        self.budget_binds = self.cost.max(axis=1, initial=0).sum() > problem.allowance
        self.cells = BUDGET_CELLS if self.budget_binds else 0
        self.cost_cells = self._in_cells(problem.allowance)
        self.ceiling = np.zeros((depth + 1, self.cells + 1))
        # scores[k, b, i] bounds what is expected from position k on, if flight i is asked there.
        self.scores = np.empty((depth, self.cells + 1, len(problem.flights)))
        for k in reversed(range(depth)):
            self.scores[k] = self._scores(k)
            self.scores[k].max(axis=1, initial=0, out=self.ceiling[k])

    @property
    def bound(self) -> float:
        """What no feasible sequence can exceed."""
        return self.ceiling.item(0, self.cells)

    def _in_cells(self, allowance: float) -> NDArray[np.int64]:
        if not self.cells:
            return np.zeros(self.cost.shape, dtype=np.int64)
        cells = np.full(self.cost.shape, self.cells + 1)
        fits = self.cost <= allowance
        # The nudge undoes the margin in the allowance, so that round costs fill whole cells.
        cells[fits] = self.cost[fits] / (allowance or 1) * (1 + 2e-12) * self.cells
        return cells

    def _scores(self, k: int) -> Matrix:
        if not self.cells:
            return self.gain[k] + self.decline[k] * self.ceiling.item(k + 1, 0)
        left = np.arange(self.cells + 1)[:, None] - self.cost_cells[k]
        later = self.ceiling[k + 1].take(left, mode="clip")
        return np.where(left >= 0, self.gain[k] + self.decline[k] * later, -np.inf)
