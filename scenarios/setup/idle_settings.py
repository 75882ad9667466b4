"""Settings that another setting switches off."""

from collections.abc import Iterator
from functools import cache

from ...agents.atc.belief import BeliefControl
from ...agents.setup import Setup
from ...environment.airport import Airport, RunwaySpec
from ...environment.section import Section
from ..spec.schema import Scenario
from .airports import bundled_airport_file, read_airport


def idle_settings(scenario: Scenario, setup: Setup) -> Iterator[str]:
    """Name each setting that the user gave and the run will not read."""
    if scenario.airspace.routing == "any-open":
        for key in _changed(scenario.airspace, "in_trail_min", "detour_min"):
            yield f"airspace.{key}: has no effect unless airspace.routing is by-route."
    elif scenario.airports:
        for airport in filter(_has_own_preferences, setup.airspace.airports.values()):
            yield (
                f"airport {airport.code}: a runway's preferred_fix has no effect unless"
                " airspace.routing is any-open. Under by-route, `routes` gives each flight its fix."
            )
    if not scenario.weather.timeline.file and scenario.weather.model == "timeline":
        for key in _changed(scenario.weather.timeline, "station", "date_order", "thunder_blocks"):
            yield f"weather.timeline.{key}: has no effect without weather.timeline.file."
    if isinstance(setup.control, BeliefControl):
        for key in ("reopen_after_min", "after_failure_min", "abort_on_bad_report"):
            if key in scenario.atc.model_fields_set:
                yield f"atc.{key}: has no effect under belief, which weighs each case for itself."
    forecast = scenario.weather.forecast
    if forecast.model_fields_set and forecast.skill is not None and setup.climate is None:
        yield "weather.forecast.skill: has no effect, as this weather reacts to the queues."


def _changed(section: Section, *keys: str) -> list[str]:
    """Zero asks for nothing, and gets it."""
    fields = type(section).model_fields
    return [key for key in keys if getattr(section, key) not in (fields[key].default, 0)]


def _has_own_preferences(airport: Airport) -> bool:
    """The bundled airports serve both kinds of routing, so what they prefer is no slip."""
    return any(
        runway.preferred_fix and runway not in _bundled_runways(airport.code)
        for runway in airport.runways
    )


@cache
def _bundled_runways(code: str) -> tuple[RunwaySpec, ...]:
    path = bundled_airport_file(code)
    return read_airport(str(path)).runways if path else ()
