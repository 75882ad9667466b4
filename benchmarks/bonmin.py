"""The paper's formulation, as printed, on the Bonmin that the casadi wheel carries."""

import time
from typing import NamedTuple

import casadi
import numpy as np
from pyomo.common.tee import capture_output


class BonminRun(NamedTuple):
    objective: float | None  # None when it found no sequence
    seconds: float
    capped: bool


def formulation(problem):
    """Return casadi's description of the problem, and its constraints' lower and upper limits."""
    flights, positions = problem.accept.shape
    x, y = casadi.SX.sym("x", flights, positions), casadi.SX.sym("y", positions)
    accept = casadi.sum1(x * problem.accept)
    gain = casadi.sum1(x * (problem.accept * problem.value))
    expected, reach = 0, 1
    for k in range(positions):
        expected += reach * gain[k]
        reach *= 1 - accept[k]
    constraints = [
        (casadi.sum1(x).T - y, 0, 0),
        (y[:-1] - y[1:], 0, np.inf),
        (casadi.sum2(x), -np.inf, 1),
        (casadi.dot(x, problem.cost), -np.inf, problem.budget),
    ]
    nlp = {
        "x": casadi.vertcat(casadi.vec(x), y),
        "f": -expected,
        "g": casadi.vertcat(*(rows for rows, _, _ in constraints)),
    }
    lower = [low for rows, low, _ in constraints for _ in range(rows.numel())]
    upper = [high for rows, _, high in constraints for _ in range(rows.numel())]
    return nlp, lower, upper


def run_bonmin(problem, cap_s):
    """Solve with Bonmin's defaults. Only the solve is timed, not the building of its model."""
    nlp, lower, upper = formulation(problem)
    options = {"discrete": [True] * nlp["x"].numel(), "bonmin": {"time_limit": cap_s}}
    with capture_output(capture_fd=True):
        solver = casadi.nlpsol("paper", "bonmin", nlp, options)
        start, wall_start = time.process_time(), time.perf_counter()
        answer = solver(lbx=0, ubx=1, lbg=lower, ubg=upper)
        processor_s, wall_s = time.process_time() - start, time.perf_counter() - wall_start
    # The lesser clock, so that neither idling library threads nor a busy machine count against it.
    seconds = min(processor_s, wall_s)
    # Stopped with a sequence in hand, Bonmin may still report success.
    capped = processor_s >= cap_s or solver.stats()["return_status"] == "LIMIT_EXCEEDED"
    flights, positions = problem.accept.shape
    x = answer["x"].full().ravel()[: flights * positions].reshape(positions, flights)
    if not float(answer["f"]) < 1e20 or not np.allclose(x, x.round(), atol=1e-4):
        return BonminRun(None, seconds, capped)
    sequence = [problem.flights[row] for row in np.nonzero(x > 0.5)[1]]
    return BonminRun(problem.objective(sequence), seconds, capped)
