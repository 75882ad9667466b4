"""Run some jobs, and turn what happened into rows of the result tables."""

import pickle
import threading
import time
import warnings
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import pyarrow as pa

from ...errors import InputError
from .outcome import Outcome, Totals, simulate
from .plan import Job
from .tables import RECORDS, to_arrow

TABLES = {"all": ("runs", *RECORDS), "runs": ("runs", "airlines")}
"""What each value of `keep` keeps."""

_NO_TOTALS = (None,) * len(Totals._fields)
_ONE_AT_A_TIME = threading.Lock()


class Block(NamedTuple):
    """The rows of consecutive runs."""

    runs: range
    tables: Mapping[str, pa.Table]
    took_s: float = 0.0
    warned: Sequence[str] = ()


def run_alone(job: Job, keep: str) -> Block:
    """Run one job, and let its error through."""
    return to_block([job], [_simulate(job, keep)], keep)


def run_jobs(jobs: Sequence[Job], keep: str) -> Block:
    """Run each job, and record the error of any that raises."""
    started_s = time.perf_counter()
    block = to_block(jobs, [_attempt(job, keep) for job in jobs], keep)
    return block._replace(took_s=time.perf_counter() - started_s)


def run_parcel(parcel: bytes) -> Block:
    """What a worker does. Threads take turns, as the solvers and `warnings` need them to."""
    with _ONE_AT_A_TIME, warnings.catch_warnings(record=True) as caught:
        block: Block = pickle.loads(parcel)()
    return block._replace(warned=list(dict.fromkeys(str(one.message) for one in caught)))


def to_block(jobs: Sequence[Job], ends: Sequence[Outcome | str], keep: str) -> Block:
    """Tabulate each job's outcome, or else its error."""
    outcomes = {
        job.run: end for job, end in zip(jobs, ends, strict=True) if isinstance(end, Outcome)
    }
    tables = {
        name: to_arrow(RECORDS[name], {run: getattr(one, name) for run, one in outcomes.items()})
        for name in TABLES[keep][1:]
    }
    return Block(range(jobs[0].run, jobs[-1].run + 1), {"runs": _runs(jobs, ends)} | tables)


def _simulate(job: Job, keep: str) -> Outcome:
    return simulate(job.case.setup, job.case.seed, job.replication, "forecasts" in TABLES[keep])


def _attempt(job: Job, keep: str) -> Outcome | str:
    try:
        return _simulate(job, keep)
    except Exception as error:
        return str(error) if isinstance(error, InputError) else f"{type(error).__name__}: {error}"


def _runs(jobs: Sequence[Job], ends: Sequence[Outcome | str]) -> pa.Table:
    labels = {
        "run": [job.run for job in jobs],
        "variant": [job.case.variant for job in jobs],
        "replication": [job.replication for job in jobs],
        "seed": [job.case.seed for job in jobs],
        "policy": [job.case.policy for job in jobs],
    }
    labels |= {key: [job.case.point[key] for job in jobs] for key in jobs[0].case.point}
    rows = [end.totals if isinstance(end, Outcome) else _NO_TOTALS for end in ends]
    totals = to_arrow(Totals, {job.run: [row] for job, row in zip(jobs, rows, strict=True)})
    measures = {name: totals[name] for name in Totals._fields if name not in labels}
    errors = pa.array([end if isinstance(end, str) else None for end in ends], pa.string())
    return pa.table(labels | measures | {"error": errors})
