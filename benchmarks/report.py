"""The size of the report of n90-storm-day, and the time that it adds to the run.

    python benchmarks/report.py

Each repeat has a new process, so the report pays for importing matplotlib, as it does in
`run --out`. The fastest repeat counts. Exits 1 if a target is missed.
"""

import sys
import tempfile
import time
import warnings
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import pathfinder_sim as ps

REPEATS = 3
LIMIT_MB = 8
LIMIT_S = 5


def measure(_: int) -> tuple[float, float, float, float]:
    """Return the report's seconds and CPU seconds, the run's seconds, and the megabytes."""
    warnings.simplefilter("ignore", ps.InputWarning)
    with tempfile.TemporaryDirectory() as folder:
        started_s = time.perf_counter()
        results = ps.run("n90-storm-day", out=folder)
        ran_s, cpu_s = time.perf_counter(), time.process_time()
        path = ps.write_report(results, Path(folder, "report.html"))
        report_s, cpu_s = time.perf_counter() - ran_s, time.process_time() - cpu_s
        return report_s, cpu_s, ran_s - started_s, path.stat().st_size / 1e6


def main() -> int:
    with ProcessPoolExecutor(1, max_tasks_per_child=1) as pool:
        report_s, cpu_s, run_s, size_mb = min(pool.map(measure, range(REPEATS)))
    print(f"The report is {size_mb:.2f} MB (the limit is {LIMIT_MB}).")
    print(f"It adds {report_s:.1f} s (the limit is {LIMIT_S}), of which {cpu_s:.1f} s is CPU time.")
    print(f"That is {report_s / run_s:.1f} times the {run_s:.1f} s of the run, with its imports.")
    return int(size_mb >= LIMIT_MB or report_s >= LIMIT_S)


if __name__ == "__main__":
    sys.exit(main())
