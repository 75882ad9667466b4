"""What the page of a single run shows."""

import math
from typing import Any

from ...scenarios.results.results import Results
from ..figures.episode import Episode
from ..figures.fix_map import plot_map
from ..figures.offers import plot_offers
from ..figures.timeline import plot_fixes, plot_queues
from .replay import busiest_min, replay_data

MOST_OFFERS = 2000


def run_page(results: Results) -> dict[str, Any]:
    episode = Episode(results)
    opening_min = busiest_min(episode)
    return {
        "episode": episode,
        "totals": episode.totals.to_dict(),
        "replayed": results.manifest["replay"],
        "swept": results.manifest["swept"],
        "fixes": plot_fixes(results),
        "queues": plot_queues(results),
        "map": plot_map(results, opening_min),
        "slider": {"value": opening_min, "max": math.floor(episode.end_min)},
        "replay": replay_data(episode),
        "utilities": plot_offers(results) if len(episode.offers) else None,
        "offers": _offers(episode),
        "airlines": results.airlines.sort_values("total_wait_min", ascending=False).to_dict(
            "records"
        ),
    }


def _offers(episode: Episode) -> list[dict[Any, Any]]:
    """Return the first offers, each with how its probe went. A flight accepts once at most."""
    probes = episode.probes.set_index("flight")["success"].map({True: "passed", False: "failed"})
    offers = episode.offers.head(MOST_OFFERS)
    results = offers["flight"].map(probes.to_dict()).fillna("no result")
    return offers.assign(probe=results.where(offers["accepted"], "")).to_dict("records")
