"""Agent-based simulation of pathfinder flights that reopen storm-closed departure fixes.

Names are imported when first used, so that the command line starts at once.
"""

from importlib import import_module
from typing import Any

__version__ = "1.0.0"

_PUBLIC = {
    "errors": "InputError InputWarning",
    "scenarios.loading": "load_scenario",
    "scenarios.schema": "Scenario",
    "scenarios.building": "prepare",
    "scenarios.running": "replay run",
    "scenarios.results": "Results load_results",
    "scenarios.matrices": "Matrices paired_matrices",
    "scenarios.readers.schedule": "read_schedule",
    "agents.model": "PathfinderModel",
    "agents.behaviour": "Assessment Behaviour LogitBehaviour Situation",
    "agents.selection": "OfferPlan Policy Selection",
    "agents.weather.sky": "Sky Weather WeatherChange",
    "optimizers.problem": "OfferProblem Sequencer Solution",
    "analysis.comparison": "airline_differences airline_waits differences gap_recovered means",
    "analysis.summary": "summary",
    "analysis.calibration": "CalibrationResult calibrate",
    "analysis.closed_forms": "markov worst_case",
    "analysis.validation": "validate",
    "analysis.figures.timeline": "plot_fixes plot_queues",
    "analysis.figures.offers": "plot_offers",
    "analysis.figures.fix_map": "plot_map",
    "analysis.figures.batch": "plot_differences plot_means",
    "analysis.report": "write_report",
    "analysis.paper": "reproduce_paper",
}
_MODULE_OF = {name: module for module, names in _PUBLIC.items() for name in names.split()}
__all__ = sorted(_MODULE_OF)


def __getattr__(name: str) -> Any:
    if name not in _MODULE_OF:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f".{_MODULE_OF[name]}", __name__), name)
