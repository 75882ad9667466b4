"""The offer problem as Pyomo models: an exact linear one, and the paper's nonlinear one.

Both have the sets `flights` and `positions` (from 0, as far as the budget can reach), the
binaries `offer[flight, position]` (x) and `filled[position]` (y), and an objective
`expected_value` measured in multiples of `unit`.
"""

from typing import Any, TypeAlias

import numpy as np
import pyomo.environ as pyo

from .problem import Matrix, OfferProblem
from .relaxation import Relaxation

Model: TypeAlias = Any  # Pyomo's components are attributes made at run time.


def linear_model(problem: OfferProblem) -> Model:
    """Return the linear model, in which the chance of getting this far flows along the offers.

    `flow[i, k]` (z) is the chance of reaching position k and offering it to flight i, and
    `stop[k]` that of reaching it with no offer left. Both are shares of the most that can
    reach k. Unscaled, late positions would sink below a solver's tolerances.
    """
    relaxed = Relaxation(problem)
    model = _assignment_model(problem, relaxed)
    most_decline = relaxed.decline.max(axis=1, keepdims=True)
    most_reach = np.vstack([[1], most_decline[:-1].cumprod(axis=0)])
    onward = relaxed.decline / np.where(most_decline > 0, most_decline, 1)
    model.flow = pyo.Var(model.flights, model.positions, bounds=(0, 1))
    model.stop = pyo.Var(model.positions, bounds=(0, 1))

    def conserved(model: Model, k: int) -> Any:
        arriving = _weighted(model.flow, onward, k - 1) if k else 1
        return sum(model.flow[i, k] for i in model.flights) + model.stop[k] == arriving

    model.conserved = pyo.Constraint(model.positions, rule=conserved)
    model.flows_if_offered = pyo.Constraint(
        model.flights, model.positions, rule=lambda m, i, k: m.flow[i, k] <= m.offer[i, k]
    )
    model.stops_if_unfilled = pyo.Constraint(
        model.positions, rule=lambda m, k: m.stop[k] + m.filled[k] <= 1
    )
    worth = relaxed.gain * most_reach / model.unit
    model.expected_value = pyo.Objective(
        expr=sum(_weighted(model.flow, worth, k) for k in model.positions), sense=pyo.maximize
    )
    return model


def nonlinear_model(problem: OfferProblem) -> Model:
    """Return the paper's formulation, with its product of refusals named `reach[k]`.

    Written out in the objective, that product takes SCIP for ever to expand.
    """
    relaxed = Relaxation(problem)
    model = _assignment_model(problem, relaxed)
    accept, worth = problem.accept.T, relaxed.gain / model.unit
    model.reach = pyo.Var(model.positions, bounds=(0, 1))

    def refused(model: Model, k: int) -> Any:
        if k == 0:
            return model.reach[k] == 1
        return model.reach[k] == model.reach[k - 1] * (1 - _weighted(model.offer, accept, k - 1))

    model.refused = pyo.Constraint(model.positions, rule=refused)
    model.expected_value = pyo.Objective(
        expr=sum(model.reach[k] * _weighted(model.offer, worth, k) for k in model.positions),
        sense=pyo.maximize,
    )
    return model


def _assignment_model(problem: OfferProblem, relaxed: Relaxation) -> Model:
    """Return the variables and the four constraints that make offers a feasible sequence."""
    model = pyo.ConcreteModel()
    # Solvers' tolerances are absolute, so the objective and the budget are scaled to about 1.
    model.unit = relaxed.bound or float(np.abs(relaxed.gain).max()) or 1.0
    share = np.minimum(relaxed.cost, 2 * problem.budget) / (problem.budget or 1)
    share[relaxed.cost > problem.allowance] = 2

    model.flights = pyo.Set(initialize=problem.flights)
    model.positions = pyo.Set(initialize=range(relaxed.horizon))
    model.offer = pyo.Var(model.flights, model.positions, within=pyo.Binary)
    model.filled = pyo.Var(model.positions, within=pyo.Binary)
    model.one_flight = pyo.Constraint(
        model.positions, rule=lambda m, k: sum(m.offer[i, k] for i in m.flights) == m.filled[k]
    )
    model.no_gaps = pyo.Constraint(
        range(1, relaxed.horizon), rule=lambda m, k: m.filled[k] <= m.filled[k - 1]
    )
    model.one_offer = pyo.Constraint(
        model.flights, rule=lambda m, i: sum(m.offer[i, k] for k in m.positions) <= 1
    )
    if relaxed.budget_binds:
        model.budget = pyo.Constraint(
            expr=sum(_weighted(model.offer, share, k) for k in model.positions) <= 1
        )
    return model


def _weighted(variable: Any, weights: Matrix, position: int) -> Any:
    """Return the sum over flights of weight × variable at one position."""
    pairs = zip(weights[position].tolist(), variable.model().flights, strict=True)
    return pyo.quicksum(weight * variable[flight, position] for weight, flight in pairs)
