"""Given a day's closures, fit the rates of its runways and gates to the recorded take-offs.

It is Gauss-Newton descent. The slopes come from the quick terminal, and the simulator itself
decides the last steps.
"""

from collections.abc import Iterable

import numpy as np
import pandas as pd
from scipy.linalg import block_diag
from scipy.optimize import lsq_linear

from ..calibration.quick_queue import Floats
from .day import Day
from .quick_terminal import STEP_MIN, Conditions, Shut

_ROUNDS = 5
_RUNWAY_ROUNDS = 2
"""The first rounds leave the gates alone, so that these explain only what the runways cannot."""
_TRUE_ROUNDS = 2
"""In the last rounds it is the simulator that judges, which takes longer."""
_DAMPINGS = (1, 4, 16, 64)
_SOFT_MIN = 8.0
"""An error counts by its square below this and by its size above, so outliers weigh little."""
_MEAN_WEIGHT = 0.1
"""The pull on the mean error. Without it the fit would follow medians, which run low."""
_BUSY_MIN = 4.0


class _Unknowns:
    """The share of each airport's rate that is lost in each step, then each gate's added spacing.

    Lost rate adds up to delay along a straight line, where a headway does not. Gates change hourly.
    """

    def __init__(self, day: Day, closures: tuple[Shut, ...]) -> None:
        self._terminal, self._closures = day.terminal, closures
        self.steps = int(np.nanquantile(day.recorded_min, 0.998) // STEP_MIN) + 1
        airports, gates = len(day.terminal.airports), len(day.terminal.gates)
        hours = -(-self.steps // 2)
        self.of_runways = airports * self.steps

        def each(runway: float, gate: float) -> Floats:
            return np.repeat([runway, gate], [self.of_runways, gates * hours])

        self.bounds = each(-0.5, 0), each(0.87, 30)
        self.nudges = each(0.06, 4)
        """A spacing shows only once it is wide enough to hold somebody up."""
        self.scales = each(0.2, 6)
        self.prior = block_diag(
            *[_smoothness(self.steps, change=15, size=3)] * airports,
            *[_smoothness(hours, change=1, size=1)] * gates,
        )
        """Times the unknowns, it gives errors that pull each towards its neighbours and zero."""

    def conditions(self, values: Floats) -> Conditions:
        lost, added_min = np.split(values, [self.of_runways])
        added_min = added_min.reshape(len(self._terminal.gates), -1).repeat(2, axis=1)
        return Conditions(
            headway_factor=1 / (1 - lost.reshape(-1, self.steps)),
            in_trail_min=self._terminal.in_trail_min + added_min[:, : self.steps],
            closures=self._closures,
        )


def _smoothness(count: int, change: float, size: float) -> Floats:
    return np.vstack([change * np.diff(np.eye(count), axis=0), size * np.eye(count)])


def fit_rates(day: Day, closures: tuple[Shut, ...]) -> Conditions:
    unknowns, known = _Unknowns(day, closures), ~np.isnan(day.recorded_min)

    def quickly(trials: Iterable[Floats]) -> Floats:
        takeoffs_min = day.terminal.takeoffs_min(list(map(unknowns.conditions, trials)))
        return np.asarray((takeoffs_min - day.recorded_min)[:, known])

    def truly(trials: Iterable[Floats]) -> Floats:
        takeoffs_min = np.array([day.fly(unknowns.conditions(values)) for values in trials])
        return np.asarray((takeoffs_min - day.recorded_min)[:, known])

    def loss(values: Floats, errors_min: Floats) -> float:
        pulls = np.append(unknowns.prior @ values, _mean_pull(errors_min))
        return float(np.hypot(errors_min, _SOFT_MIN).sum() + pulls @ pulls / 2)

    values = np.zeros(len(unknowns.nudges))
    values[: unknowns.of_runways] = _first_guess(day, closures, unknowns.steps)
    values = values.clip(*unknowns.bounds)
    for turn in range(_ROUNDS):
        nudges = unknowns.nudges[: unknowns.of_runways if turn < _RUNWAY_ROUNDS else None]
        nudged = quickly(values + np.eye(len(nudges) + 1, len(values), -1) * unknowns.nudges)
        slopes = np.zeros((known.sum(), len(values)))
        slopes[:, : len(nudges)] = (nudged[1:] - nudged[0]).T / nudges
        is_true = turn >= _ROUNDS - _TRUE_ROUNDS
        errors_min = truly([values])[0] if is_true else nudged[0]
        moves = [_move(unknowns, values, errors_min, slopes, one) for one in _DAMPINGS]
        trials = [values + move for move in moves]
        trials += [] if is_true else [values + move / 2 for move in moves]
        errors = [errors_min, *(truly if is_true else quickly)(trials)]
        values = min(zip([values, *trials], errors, strict=True), key=lambda pair: loss(*pair))[0]
    return unknowns.conditions(values)


def _mean_pull(errors: Floats) -> Floats:
    return np.asarray(errors.sum(axis=0) * np.sqrt(_MEAN_WEIGHT / len(errors)))


def _move(
    unknowns: _Unknowns, values: Floats, errors_min: Floats, slopes: Floats, damping: float
) -> Floats:
    """Return the best change within the bounds, if take-offs moved along their slopes."""
    weights = np.hypot(errors_min, _SOFT_MIN) ** -0.5
    rows = np.vstack([weights[:, None] * slopes, _mean_pull(slopes), unknowns.prior])
    gaps = np.hstack([weights * errors_min, _mean_pull(errors_min), unknowns.prior @ values])
    # The square root of the normal equations has the same answer, and far fewer rows.
    root = np.linalg.cholesky(rows.T @ rows + np.diag(damping / unknowns.scales**2))
    low, high = (bound - values for bound in unknowns.bounds)
    target = -np.linalg.solve(root, rows.T @ gaps)
    return np.asarray(
        lsq_linear(root.T, target, (low, high), "bvls", max_iter=20).x.clip(low, high)
    )


def _first_guess(day: Day, closures: tuple[Shut, ...], steps: int) -> Floats:
    """Where flights queued for a runway, it ran at about the rate at which they left."""
    terminal, edges_min = day.terminal, STEP_MIN * np.arange(steps + 1)
    join_min, recorded_min = terminal.join_min, day.recorded_min
    telling = ~np.isnan(recorded_min)
    for gate, _, end_min in closures:
        telling &= ~(
            (terminal.only_gate == gate) & (join_min < end_min) & (recorded_min >= end_min)
        )

    lost, order = np.zeros((len(terminal.airports), steps)), np.argsort(join_min)
    for airport in np.unique(terminal.airport_of[telling]):
        its = order[terminal.airport_of[order] == airport]
        told = its[telling[its]]
        waits_min = pd.Series((recorded_min - join_min)[told]).clip(lower=0)
        waits_min = waits_min.rolling(9, 1, center=True).median().rolling(5, 1, center=True).mean()
        wait_min = np.interp(join_min[its], join_min[told], waits_min)
        left_min = join_min[its] + wait_min
        is_busy = np.interp(edges_min[1:] - STEP_MIN / 2, np.sort(left_min), wait_min) > _BUSY_MIN
        for gate, start_min, end_min in closures:
            is_shut = (terminal.only_gate[its] == gate) & (start_min <= left_min)
            left_min[is_shut & (left_min < end_min)] = end_min
        left_min = np.where(telling[its] | np.isnan(recorded_min[its]), left_min, recorded_min[its])
        counts = np.diff(np.interp(edges_min, np.sort(left_min), np.arange(len(its))))
        lost[airport] = is_busy * (1 - counts * terminal.headway_min[its].mean() / STEP_MIN)
    return lost.ravel()
