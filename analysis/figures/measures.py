"""The measures of a run, as axes and tables name them."""

from types import MappingProxyType

from ...errors import InputError, suggest

LABELS = MappingProxyType(
    {
        "flights": "Flights",
        "departed": "Departed flights",
        "cancelled": "Cancelled flights",
        "waiting": "Flights still waiting",
        "total_wait_min": "Total wait (min)",
        "mean_wait_min": "Mean wait (min)",
        "max_wait_min": "Longest wait (min)",
        "detour_min": "Detours (min)",
        "tarmac_breaches": "Tarmac breaches",
        "selections": "Selections",
        "offers": "Offers",
        "acceptances": "Acceptances",
        "collective_rejections": "Collective rejections",
        "probes": "Probes",
        "failed_probes": "Failed probes",
        "passable_closed_min": "Passable, not open (fix-min)",
        "blocked_open_min": "Open, but blocked (fix-min)",
        "duration_min": "Duration (min)",
    }
)


def label_of(measure: str) -> str:
    if measure not in LABELS:
        raise InputError(f"measure: '{measure}' is unknown. {suggest(measure, LABELS)}")
    return LABELS[measure]
