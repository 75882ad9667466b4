"""Run a scenario."""

from .building import prepare
from .loading import ScenarioSource, load_scenario
from .outcome import Totals, simulate
from .overrides import as_data
from .plugins import plugin_name
from .results import Results
from .tables import RECORDS, to_arrow


def run(scenario: ScenarioSource, *, replications: int = 1) -> Results:
    scenario = load_scenario(scenario)
    setup = prepare(scenario)
    outcomes = [simulate(setup, scenario.seed, one) for one in range(replications)]
    runs = to_arrow(Totals, {i: [one.totals] for i, one in enumerate(outcomes)}).to_pandas()
    runs.insert(1, "replication", runs["run"])
    runs.insert(2, "policy", plugin_name(scenario.atc.policy))
    tables = {
        name: to_arrow(
            record, {i: getattr(one, name) for i, one in enumerate(outcomes)}
        ).to_pandas()
        for name, record in RECORDS.items()
    }
    airports = setup.airspace.airports.values()
    manifest = {
        "scenario": as_data(scenario, defaults=True),
        "start": setup.calendar.start.isoformat(),
        "timezone": str(setup.calendar.start.tzinfo),
        "airports": {one.code: {"lat": one.lat, "lon": one.lon} for one in airports},
        "fixes": {
            name: {"gate": fix.gate, "lat": fix.lat, "lon": fix.lon}
            for one in airports
            for name, fix in one.fixes.items()
        },
    }
    return Results(manifest, runs, **tables)
