"""Check the hindcast's closures on days that the simulator made, where the truth is known.

    python benchmarks/closures.py

The days are n90-storm-day's under `oracle`, with random taxi times. The hindcast is given each
airport's mean taxi time, and take-offs to the minute. A blocked minute held flights up if one with
no other gate was queued, and would have met it by leaving then.
"""

import warnings
from statistics import fmean

import numpy as np

from pathfinder_sim import InputWarning, load_scenario, prepare
from pathfinder_sim.analysis.hindcast.pauses import find_closures
from pathfinder_sim.analysis.hindcast.quick_terminal import QuickTerminal
from pathfinder_sim.scenarios.batch.outcome import simulate

SEEDS = range(100, 120)
"""The method's constants were chosen on others."""
MINUTES = 3000
FLOWN = {
    "atc.policy": "oracle",
    "dispatchers.behaviour": "passive",
    "weather.forecast.skill": "off",
}
SLOW = {"weather.storm.headway_factor": dict.fromkeys(["EWR", "JFK", "LGA"], 1.8)}
KINDS = {
    "storms": {},
    "storms and slow runways": SLOW,
    "slow runways alone": SLOW | {"weather.storm.mean_clear_min": 1e12},
    "clear": {"weather.model": "clear"},
}


def main() -> None:
    warnings.simplefilter("ignore", InputWarning)
    scenario = load_scenario("n90-storm-day", FLOWN)
    airspace = prepare(scenario).airspace
    means = [
        {"airport": code, "taxi_min": airport.taxi_min.expected}
        for code, airport in airspace.airports.items()
    ]
    terminal = QuickTerminal(prepare(load_scenario(scenario, {"calibrations": means})))
    gates = list(airspace.gates)
    travel_min = [fmean(airspace.travel_min[fix] for fix in airspace.gates[one]) for one in gates]
    for kind, keys in KINDS.items():
        setup = prepare(load_scenario(scenario, keys))
        # By day, gate and minute of take-off.
        blocked, queued, found = np.zeros((3, len(SEEDS), len(gates), MINUTES), dtype=bool)
        for day, seed in enumerate(SEEDS):
            outcome = simulate(setup, seed)
            for change in outcome.weather:
                gate = gates.index(airspace.gate_of[change.fix])
                since = max(round(change.time_min - travel_min[gate]), 0)
                blocked[day, gate, since:] = not change.passable
            for gate, one in zip(terminal.only_gate, outcome.flights, strict=True):
                if gate >= 0 and one.join_min is not None:
                    queued[day, gate, round(one.join_min) : round(one.join_min + one.wait_min)] = 1
            takeoffs_min = np.array([one.takeoff_min for one in outcome.flights], dtype=float)
            for gate, start_min, end_min in find_closures(terminal, takeoffs_min.round()):
                found[day, gate, start_min:end_min] = True
        held = blocked & queued
        share = f"{found[held].mean():.1%}" if held.any() else "-"
        print(
            f"{kind:<24} {held.sum() / len(SEEDS):4.0f} blocked min a day held flights up; found"
            f" {share}; invented {(found & ~blocked).sum() / len(SEEDS):.0f} min a day"
        )


if __name__ == "__main__":
    main()
