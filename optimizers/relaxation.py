"""Upper bounds from an easier problem, in which a flight may be asked more than once."""

import numpy as np
from numpy.typing import NDArray

from .problem import BUDGET_SLACK, Matrix, OfferProblem

# Objectives closer than this share of the bound are tied.
TIE = 1e-13

# With uneven costs the recursion tracks the budget in this many cells, rounding costs down.
BUDGET_CELLS = 120


class Relaxation:
    """The recursion U[k] = max(0, max over i of p v + (1 − p) U[k + 1]), and its inputs.

    `gain` (p v), `decline` (1 − p) and `cost` are position by flight, cut at the `horizon`, the
    most offers that the budget could pay for. `ceiling[k, b]` is U: no sequence that reaches
    position k with b cells of budget left can expect more from there on.
    """

    def __init__(self, problem: OfferProblem) -> None:
        self.allowance = problem.allowance
        cost = problem.cost.T[: len(problem.flights)]
        cheapest = cost.min(axis=1, initial=np.inf)
        self.horizon = int(cheapest.cumsum().searchsorted(self.allowance, side="right"))
        accept = problem.accept.T[: self.horizon]
        self.gain: Matrix = accept * problem.value.T[: self.horizon]
        self.decline: Matrix = 1 - accept
        self.cost: Matrix = cost[: self.horizon]
        # With even costs the horizon says all that the budget has to say.
        self.budget_binds = sum(self.cost.max(axis=1, initial=0).tolist()) > self.allowance
        self.cells = BUDGET_CELLS if self.budget_binds else 0
        self.cost_cells = self._cost_cells()
        self.ceiling = np.zeros((self.horizon + 1, self.cells + 1))
        every = np.arange(self.cells + 1)[:, None]
        for k in reversed(range(self.horizon)):
            self.ceiling[k] = self.scores(k, every).max(axis=-1, initial=0)

    @property
    def bound(self) -> float:
        """What no feasible sequence can exceed."""
        return self.ceiling.item(0, self.cells)

    def scores(self, position: int, cells: int | NDArray[np.int64]) -> Matrix:
        """Bound what can be expected from `position` on, for each flight that might fill it."""
        gain, decline = self.gain[position], self.decline[position]
        if not self.budget_binds:
            scores: Matrix = gain + decline * self.ceiling.item(position + 1, 0)
            return scores
        left = cells - self.cost_cells[position]
        later = self.ceiling[position + 1].take(left, mode="clip")
        return np.where(left >= 0, gain + decline * later, -np.inf)

    def _cost_cells(self) -> NDArray[np.int64]:
        cells = np.zeros(self.cost.shape, dtype=np.int64)
        if self.budget_binds:
            fits = self.cost <= self.allowance
            # The nudge undoes the allowance's margin, so that round costs fill whole cells.
            share = self.cost[fits] / (self.allowance or 1) * (1 + 2 * BUDGET_SLACK)
            cells[fits], cells[~fits] = share * self.cells, self.cells + 1
        return cells
