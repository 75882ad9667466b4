"""A run along the clock: the fixes against the weather, and the queues."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator

from ...scenarios.results.results import Results
from .episode import Episode
from .marks import MOST_VECTORS, STATE_COLOURS, STORM, time_axis
from .style import BLUE, GREY, INK, PALE, literal, new_figure

Rows = Mapping[str, float]
"""How far down the plot each fix lies."""


def plot_fixes(results: Results, run: int | None = None) -> Figure:
    """Each fix's state against the true weather, with offers and probes, over the total queue.

    The time axis covers the part of the run in which some fix was blocked or not open.
    """
    episode = Episode(results, run)
    rows = _rows(episode)
    height = max(0.27 * (max(rows.values()) + 1), 0.8)
    figure, (axes, below) = new_figure(2, size=(10, height + 2.1), sharex=True)
    below.get_gridspec().set_height_ratios([height, 1])  # type: ignore[union-attr]

    weather, states = episode.spells(episode.weather), episode.spells(episode.fixes)
    blocked = weather[~weather["passable"]]
    _bars(axes, episode, rows, blocked, STORM, 1.0)
    for state, colour in STATE_COLOURS.items():
        thickness = 0.16 if state == "open" else 0.42
        _bars(axes, episode, rows, states[states["state"] == state], colour, thickness)
    shrink = _events(axes, episode, rows)
    _name_rows(axes, episode, rows)
    patches = [Patch(color=STORM, label="Truly blocked")]
    patches += [Patch(color=one, label=name.capitalize()) for name, one in STATE_COLOURS.items()]
    figure.legend(
        handles=[*patches, *axes.lines],
        loc="outside upper center",
        ncols=9,
        markerscale=1 / shrink,
        frameon=False,
        fontsize=8.5,
        handlelength=1.1,
        handletextpad=0.45,
        columnspacing=1.1,
    )

    _queue(below, episode, None, "Flights\nqueued")
    time_axis(below, episode, *_window(episode, blocked, states[states["state"] != "open"]))
    return figure


def plot_queues(results: Results, run: int | None = None) -> Figure:
    """The flights queued at each airport. Background departures are not counted."""
    episode = Episode(results, run)
    size = 10, max(0.7 + 1.1 * len(episode.airports), 2.6)
    figure, panels = new_figure(len(episode.airports), size=size, sharex=True, sharey=True)
    for axes, airport in zip(panels, episode.airports, strict=True):
        _queue(axes, episode, airport, literal(airport))
    figure.supylabel("Flights queued", fontsize=10)
    time_axis(panels[-1], episode, 0, episode.end_min)
    return figure


def _rows(episode: Episode) -> Rows:
    """Put the fixes of a gate together, with a gap before the next gate."""
    rows: dict[str, float] = {}
    for gaps, fixes in enumerate(episode.gates().values()):
        for fix in fixes:
            rows[fix] = len(rows) + gaps / 2
    return rows


def _name_rows(axes: Axes, episode: Episode, rows: Rows) -> None:
    axes.set_yticks(list(rows.values()), list(map(literal, rows)))
    axes.set_ylim(max(rows.values()) + 0.7, -0.7)
    axes.set_ylabel("Fix")
    axes.grid(False, axis="y")
    axes.spines[["left", "bottom"]].set_visible(False)
    axes.tick_params(length=0)
    gates = episode.gates()
    middles = [(rows[fixes[0]] + rows[fixes[-1]]) / 2 for fixes in gates.values()]
    right = axes.secondary_yaxis("right")
    right.set_ticks(middles, list(map(literal, gates)))
    right.tick_params(length=0, labelsize=9, labelcolor=GREY)
    right.spines["right"].set_visible(False)


def _bars(
    axes: Axes, episode: Episode, rows: Rows, spells: pd.DataFrame, colour: str, thickness: float
) -> None:
    left, right = episode.days(spells["time_min"]), episode.days(spells["end_min"])
    top = spells["fix"].map(rows).to_numpy(float) - thickness / 2
    bottom = top + thickness
    corners = np.transpose([[left, right, right, left], [top, top, bottom, bottom]])
    bars = PolyCollection(list(corners), facecolor=colour, linewidth=0)
    bars.set_rasterized(len(spells) > MOST_VECTORS)
    axes.add_collection(bars)


def _events(axes: Axes, episode: Episode, rows: Rows) -> float:
    """Mark the offers and probes, and return how far the marks were shrunk to make them fit."""
    offers, probes = episode.offers, episode.probes
    crowd = max(offers["fix"].value_counts(), default=1)
    shrink = float(np.clip(np.sqrt(40 / crowd), 0.3, 1))
    for label, events, raised, marker, size, face, edge in (
        ("Declined", offers[~offers["accepted"]], 0.36, "v", 4, "white", INK),
        ("Accepted", offers[offers["accepted"]], 0.36, "v", 4, INK, INK),
        ("Probe passed", probes[probes["success"]], 0, "o", 6, "white", INK),
        ("Probe failed", probes[~probes["success"]], 0, "X", 8.5, INK, "white"),
    ):
        axes.plot(
            episode.days(events["time_min"]),
            events["fix"].map(rows).to_numpy(float) - raised,
            marker,
            label=label,
            markersize=size * shrink,
            markerfacecolor=face,
            markeredgecolor=edge,
            markeredgewidth=0.7 * shrink,
            rasterized=len(events) > MOST_VECTORS,
        )
    return shrink


def _queue(axes: Axes, episode: Episode, airport: str | None, label: str) -> None:
    queue = episode.queue(airport)
    days, many = episode.days(queue.index), len(queue) > MOST_VECTORS * 2
    axes.fill_between(days, queue, step="post", color=PALE, linewidth=0, rasterized=many)
    axes.step(days, queue, where="post", color=BLUE, linewidth=1, rasterized=many)
    axes.set_ylim(0, 1.08 * max(queue.max(), axes.get_ylim()[1] / 1.08, 1))
    axes.yaxis.set_major_locator(MaxNLocator(4, integer=True))
    axes.set_ylabel(label)


def _window(episode: Episode, *trouble: pd.DataFrame) -> tuple[float, float]:
    spells = pd.concat([one[["time_min", "end_min"]] for one in trouble])
    if spells.empty:
        return 0, episode.end_min
    start_min, end_min = spells["time_min"].min(), spells["end_min"].max()
    margin_min = max(0.04 * (end_min - start_min), 15)
    return max(start_min - margin_min, 0), min(end_min + margin_min, episode.end_min)
