"""The baseline sequencer, which never looks ahead."""

from dataclasses import dataclass

import numpy as np

from .problem import OfferProblem, Solution
from .relaxation import TIE, Relaxation


@dataclass(frozen=True)
class GreedySequencer:
    """Fill each position with the affordable offer of highest p × value, while that is positive.

    It counts as proven optimal only when it happens to meet the relaxation's bound.
    """

    def solve(self, problem: OfferProblem) -> Solution:
        relaxed = Relaxation(problem)
        rows: list[int] = []
        spent = 0.0
        for gain, decline, cost in zip(relaxed.gain, relaxed.decline, relaxed.cost, strict=True):
            open_gain = np.where(spent + cost <= problem.allowance, gain, 0)
            open_gain[rows] = 0
            row = int(open_gain.argmax())
            if open_gain[row] <= 0:
                break
            rows.append(row)
            spent += cost[row]
            if not decline[row]:
                break
        sequence = [problem.flights[row] for row in rows]
        proven = problem.objective(sequence) >= relaxed.bound * (1 - TIE)
        return problem.solution(sequence, bound=relaxed.bound, optimal=proven)
