"""The simulator's speed, as ratios within one run: `python benchmarks/simulator.py`."""

import gc
import statistics
import subprocess
import sys
import time
import warnings
from dataclasses import replace
from functools import partial
from pathlib import Path

import mesa
import pandas as pd
import simpy

import pathfinder_sim as ps
from pathfinder_sim.environment.streams import Streams
from pathfinder_sim.scenarios.batch.outcome import simulate

FLIGHTS = 1004
ROUNDS = 5
DAYS = 20


class BareFlight(mesa.Agent):
    def fly(self, clock, push_min):
        yield clock.timeout(push_min + 10 * self.random.random())
        yield clock.timeout(1.5)


def bare_day(replication):
    """The floor: one Mesa agent, one taxi timeout and one runway timeout a flight."""
    model, clock = mesa.Model(rng=replication), simpy.Environment()
    for push_min in range(FLIGHTS):
        clock.process(BareFlight(model).fly(clock, push_min))
    clock.run()
    getattr(mesa.Agent, "_ids", {}).pop(model, None)  # Or Mesa 3.3 would keep it for ever.


class EveryDay:
    """On each day in turn, the storms that the bundled day has in one replication."""

    def __init__(self, storm, replications):
        self.storm, self.replications = storm, replications

    def changes(self, sky):
        for day, replication in enumerate(self.replications):
            that_day = replace(sky, generator=Streams(0, replication).generator)
            for change in self.storm.changes(that_day):
                yield change._replace(time_min=change.time_min + 1440 * day)


def single_days(**changes):
    """Each job builds the model, runs it and sums it up."""
    setup = ps.prepare(ps.load_scenario("n90-storm-day", {"atc": changes}))
    return [partial(simulate, setup, 0, replication) for replication in range(DAYS)]


def ten_days(first):
    """The bundled day ten times over, with the same storms as ten of the single days."""
    scenario = ps.load_scenario("n90-storm-day", {"atc.policy": "queue-order"})
    day = ps.read_schedule(scenario.schedule.file, airport="all")
    days = [
        day.assign(
            flight=day["flight"] + f"/{n}",
            scheduled_utc=day["scheduled_utc"] + pd.Timedelta(days=n),
        )
        for n in range(10)
    ]
    changes = {
        "schedule": {"file": pd.concat(days), "date": "all"},
        "weather.model": EveryDay(scenario.weather.storm, range(first, first + 10)),
    }
    return partial(simulate, ps.prepare(ps.load_scenario(scenario, changes)), 0)


def seconds_a_job(jobs):
    start = time.process_time()
    for job in jobs:
        job()
    gc.collect()  # Freeing a run is part of its cost.
    return (time.process_time() - start) / len(jobs)


def help_seconds():
    start = time.perf_counter()
    script = Path(sys.executable).with_name("pathfinder-sim")
    subprocess.run([script, "--help"], check=True, capture_output=True)
    return time.perf_counter() - start


def main():
    warnings.simplefilter("ignore", ps.InputWarning)
    jobs = {
        "floor": [partial(bare_day, replication) for replication in range(DAYS)],
        "queue-order": single_days(policy="queue-order"),
        "atc": single_days(policy="atc"),
        "belief": single_days(control="belief", policy="atc"),
        "ten days": [ten_days(first) for first in range(0, DAYS, 10)],
    }
    gc.collect()
    gc.freeze()  # Or the floor would be padded with sweeps over the libraries that we import.
    rounds = [{name: seconds_a_job(job) for name, job in jobs.items()} for _ in range(ROUNDS)]
    print(f"Python {sys.version.split()[0]}, Mesa {mesa.__version__}, median of {ROUNDS} rounds")
    for name in ("floor", "queue-order", "atc", "belief"):
        seconds = statistics.median(one[name] for one in rounds)
        print(
            f"{name:<12}{seconds * 1000:7.1f} ms a day {FLIGHTS / seconds:10,.0f} flights a second"
        )

    def ratio(top, bottom):
        return statistics.median(one[top] / one[bottom] for one in rounds)

    figures = [
        ("queue-order / floor", ratio("queue-order", "floor"), 4),
        ("atc / queue-order", ratio("atc", "queue-order"), 2.5),
        ("belief / queue-order", ratio("belief", "queue-order"), 3),
        ("ten days / one day", ratio("ten days", "queue-order"), 12),
        ("--help, seconds", statistics.median(help_seconds() for _ in range(5)), 0.5),
    ]
    for name, figure, target in figures:
        print(
            f"{name:<22}{figure:6.2f}  at most {target}: {'met' if figure <= target else 'MISSED'}"
        )
    return any(figure > target for _, figure, target in figures)


if __name__ == "__main__":
    sys.exit(main())
