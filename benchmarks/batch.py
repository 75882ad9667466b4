"""Batches: the gain from a second worker, speed beside `mesa.batch_run`, and peak memory.

Usage: python benchmarks/batch.py [SCALE]

It takes about twenty minutes, on Linux or macOS. A SCALE such as 0.02 shrinks every batch, which
shows that it works but measures little besides the time to start.
"""

import functools
import os
import subprocess
import sys
import tempfile
import time
import warnings

import mesa

import pathfinder_sim as ps

PROGRAM = [sys.executable, "-c", "from pathfinder_sim.cli.main import main; main()"]


def command(scenario, replications, workers):
    """Return the seconds of a whole `run --out`, and the peak MB of its largest process."""
    with tempfile.TemporaryDirectory() as folder:
        options = ["--replications", replications, "--workers", workers, "--out", folder]
        started = time.perf_counter()
        process = subprocess.Popen(
            [*PROGRAM, "run", scenario, *map(str, options)],
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
        )
        _, status, usage = os.wait4(process.pid, 0)
        process.returncode = os.waitstatus_to_exitcode(status)
        if process.returncode:
            sys.exit(f"`run {scenario}` exited with {process.returncode}")
        return time.perf_counter() - started, usage.ru_maxrss / (
            2**20 if sys.platform == "darwin" else 2**10
        )


@functools.cache
def setup():
    return ps.prepare(ps.load_scenario("jfk-paper"))


def final_totals(model):
    return None if model.running else model.totals


class Stepped(ps.PathfinderModel):
    """The same model with a collector that totals only at the end."""

    def __init__(self, replication, **_):
        super().__init__(setup(), 0, replication)
        self.datacollector = mesa.DataCollector({"totals": final_totals})


class InOneStep(Stepped):
    """The least that `mesa.batch_run` could do: the whole run is a single step."""

    def step(self):
        self.run_model()


def with_mesa(model, runs, workers):
    started = time.perf_counter()
    rows = mesa.batch_run(
        model, {"replication": range(runs)}, number_processes=workers, display_progress=False
    )
    rate = runs / (time.perf_counter() - started)
    return rate, sum(row["totals"].total_wait_min for row in rows if row["totals"])


def with_ours(runs, workers):
    started = time.perf_counter()
    scenario = ps.load_scenario("jfk-paper", {"keep": "runs"})
    table = ps.run(scenario, replications=runs, workers=workers, progress=False).runs
    return runs / (time.perf_counter() - started), table["total_wait_min"].sum()


def report(what, figures, ratio, met, target):
    print(f"{what}: {figures}; ratio {ratio:.2f}, target {target}: {'met' if met else 'MISSED'}")


def main(scale):
    def scaled(count):
        return max(2, round(count * scale))

    print(f"Python {sys.version.split()[0]}, Mesa {mesa.__version__}, {os.cpu_count()} cores")
    # Memory comes first: on Linux, a child's peak starts from the size of its parent.
    for workers in (1, 2):
        few, many = scaled(1000), scaled(10_000)
        small, big = (command("jfk-paper", runs, workers)[1] for runs in (few, many))
        figures = f"{small:.0f} MB at {few} runs, {big:.0f} MB at {many}"
        report(f"Peak memory, {workers} worker(s)", figures, big / small, big <= 1.2 * small, "1.2")

    one, two = (command("compare-policies", scaled(200), workers)[0] for workers in (1, 2))
    figures = f"{one:.1f} s on one, {two:.1f} s on two"
    report("A second worker", figures, one / two, one >= 1.7 * two, "1.7")

    for workers in (1, 2):
        ours, our_wait = with_ours(scaled(5000), workers)
        for model in (Stepped, InOneStep):
            theirs, their_wait = with_mesa(model, scaled(5000), workers)
            assert abs(our_wait - their_wait) < 1e-9 * our_wait, "the two did different work"
            figures = f"{ours:.0f} runs a second against {theirs:.0f}"
            title = f"Beside mesa.batch_run ({model.__name__}), {workers} worker(s)"
            report(title, figures, ours / theirs, ours >= theirs, "1")


if __name__ == "__main__":
    warnings.simplefilter("ignore", DeprecationWarning)
    main(float(sys.argv[1]) if len(sys.argv) > 1 else 1.0)
