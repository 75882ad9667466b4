"""Branch and bound over (position, flights used)."""

import math
from dataclasses import dataclass

from ..errors import InputError
from .problem import OfferProblem, Solution
from .relaxation import Relaxation

# Objectives closer than this share of the bound are tied.
TIE = 1e-13

# An offer that could be made: its score, flight row, p × value, 1 − p, cost, and cost in cells.
Offer = tuple[float, int, float, float, float, int]


@dataclass(frozen=True)
class ExactSequencer:
    """Prove the best sequence, in plain Python and with no solver.

    Among tied sequences the earlier-listed flights come first. After `node_limit` partial
    sequences it returns the best so far, as not proven. The limit counts work, not seconds,
    so the answer is the same on every machine.
    """

    node_limit: int = 200_000

    def __post_init__(self) -> None:
        if type(self.node_limit) is not int or self.node_limit < 1:
            raise InputError(f"node_limit is {self.node_limit!r}; give a whole number, 1 or more.")

    def solve(self, problem: OfferProblem) -> Solution:
        relaxed = Relaxation(problem)
        search = _Search(relaxed, problem.allowance, self.node_limit)
        bound = search.explore((), 0, 0.0, relaxed.cells, 0.0, 1.0)
        sequence = [problem.flights[row] for row in search.best_rows]
        proven = bound <= search.best + 2 * search.tie
        return problem.solution(sequence, bound=0 if proven else bound, optimal=proven)


class _Search:
    def __init__(self, relaxed: Relaxation, allowance: float, nodes: int) -> None:
        self.relaxed = relaxed
        self.allowance = allowance
        self.nodes_left = nodes
        self.tie = TIE * relaxed.bound
        self.best = 0.0
        self.best_rows: tuple[int, ...] = ()
        self.menus: dict[tuple[int, int], list[Offer]] = {}
        self.ceilings: dict[tuple[int, float], float] = {}

    def explore(
        self, rows: tuple[int, ...], used: int, spent: float, cells: int, total: float, reach: float
    ) -> float:
        if total >= self.best - self.tie and (
            total > self.best + self.tie or rows < self.best_rows
        ):
            self.best, self.best_rows = max(total, self.best), rows
        position = len(rows)
        places = self.relaxed.horizon - position
        if not places or not reach:
            return self.relaxed.ceiling.item(position, cells)
        self.nodes_left -= 1
        ceiling = 0.0
        rivals: list[tuple[float, float, int]] = []
        for score, row, gain, decline, cost, cost_cells in self.menu(position, cells):
            if used >> row & 1 or spent + cost > self.allowance:
                continue
            if total + reach * score < self.best - self.tie or self.nodes_left < 0:
                ceiling = max(ceiling, score)
                break
            if len(rivals) >= places and places <= sum(
                (g, -r) > (gain, -row) and c <= cost for g, c, r in rivals
            ):
                continue
            rivals.append((gain, cost, row))
            state = (used | 1 << row, spent + cost)
            score = min(score, gain + decline * self.ceilings.get(state, 1e308))
            hope, longer = total + reach * score, (*rows, row)
            if hope > self.best + self.tie or (
                hope >= self.best - self.tie and longer < self.best_rows
            ):
                later = self.explore(
                    longer, *state, cells - cost_cells, total + reach * gain, reach * decline
                )
                score = min(score, gain + decline * later)
            ceiling = max(ceiling, score)
        self.ceilings[used, spent] = ceiling
        return ceiling

    def menu(self, position: int, cells: int) -> list[Offer]:
        if (position, cells) not in self.menus:
            relaxed = self.relaxed
            scores = relaxed.scores[position, cells]
            columns = relaxed.gain, relaxed.decline, relaxed.cost, relaxed.cost_cells
            offers = zip(
                scores.tolist(), range(len(scores)), *(c[position].tolist() for c in columns)
            )
            self.menus[position, cells] = sorted(
                (offer for offer in offers if offer[0] > -math.inf), key=lambda offer: -offer[0]
            )
        return self.menus[position, cells]
