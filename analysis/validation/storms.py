"""Where the chain stops holding: weather that lasts longer than a period."""

import math
from collections.abc import Iterable
from numbers import Real

import pandas as pd
from matplotlib.figure import Figure

from ...errors import InputError
from ..closed_forms import service_rate, wait_exact, wait_mm1
from ..figures import style
from .measures import measure_markov


def storm_study(
    stretches: Iterable[float] = (1, 2, 4, 8, 16),
    *,
    p_good: float = 0.7,
    p_accept: float = 0.5,
    p_success: float = 0.9,
    capacity: int = 6,
    demand: float = 1.2,
    periods: int = 50_000,
    seed: int = 0,
) -> pd.DataFrame:
    """Make spells of weather `stretches` times as long, and return the chain's error at each.

    The share of good weather stays the same, and so does all that the chain predicts. There is a
    row for each stretch and quantity. `error` is theory ÷ estimate − 1. Intervals are 95%.
    """
    point = {
        "p_good": p_good,
        "p_accept": p_accept,
        "p_success": p_success,
        "capacity": capacity,
        "demand": demand,
    }
    stretches = list(stretches)
    if not stretches or not all(isinstance(one, Real) and 1 <= one <= 1e6 for one in stretches):
        raise InputError(f"stretches must be numbers of 1 or more, not {stretches!r:.60}.")
    rate = float(service_rate(p_good, p_accept, p_success, capacity))
    if math.isinf(wait := float(wait_exact(**point))):
        raise InputError(f"demand must be below the service rate, {rate:.6g}, to have a mean wait.")
    mm1 = float(wait_mm1(rate, demand))
    rows = []
    for stretch in stretches:
        measured = measure_markov(**point, persistence=1 - 1 / stretch, periods=periods, seed=seed)
        if capacity * measured["pi_open"].low <= demand:
            raise InputError(f"at stretch {stretch} the queue may be unstable. Lower the demand.")
        waits = [queue / demand for queue in measured["queue"]]
        storm = (stretch, stretch / p_good)
        rows += [
            (*storm, "availability", rate / capacity, *measured["pi_open"]),
            (*storm, "wait_exact_periods", wait, *waits),
            (*storm, "wait_mm1_periods", mm1, *waits),
        ]
    names = ["stretch", "storm_periods", "quantity", "theory", "estimate", "low", "high"]
    table = pd.DataFrame(rows, columns=names)
    return table.assign(error=table["theory"] / table["estimate"] - 1)


def storm_figure(study: pd.DataFrame) -> Figure:
    """Plot the errors of `storm_study` against the length of a storm."""
    figure, (left, right) = style.new_figure(1, 2, size=(7.2, 3.0), sharex=True)
    curves = (
        (left, "availability", "π₃", style.BLUE, "o"),
        (right, "wait_exact_periods", "Exact queue", style.BLUE, "o"),
        (right, "wait_mm1_periods", "M/M/1", style.VERMILION, "s"),
    )
    for axes, quantity, label, colour, marker in curves:
        rows = study[study["quantity"] == quantity].sort_values("storm_periods")
        low, high = (100 * (rows["theory"] / rows[end] - 1) for end in ("high", "low"))
        axes.fill_between(rows["storm_periods"], low, high, color=colour, alpha=0.2, linewidth=0)
        axes.plot(rows["storm_periods"], 100 * rows["error"], marker + "-", c=colour, label=label)
    lengths = study["storm_periods"].unique()
    for axes, title in ((left, "Availability (π₃)"), (right, "Mean wait")):
        axes.axhline(0, color=style.GREY, linewidth=0.8)
        axes.set(title=title, xlabel="Mean length of a storm (periods)", xscale="log")
        axes.set_xticks(lengths, [f"{one:.1f}" for one in lengths])
        axes.minorticks_off()
    left.set_ylabel("Error of the theory (%)")
    right.legend(frameon=False, loc="center left")
    return figure
