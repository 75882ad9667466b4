"""Run replications, here or in worker processes, and gather their tallies."""

import math
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from contextlib import contextmanager
from multiprocessing import get_context
from typing import Any, NamedTuple

import numpy as np

from .experiment import Counts, Experiment, Tallies

FEWEST_REPLICATIONS = 20
COST_OF_A_TASK = 10_000
"""Under a second: long beside preparing a scenario, and short enough to share out evenly."""


class Task(NamedTuple):
    experiment: Experiment
    behaviour: Any
    seed: int
    replications: range

    def run(self) -> list[Counts]:
        return list(self.experiment.replicate(self.behaviour, self.seed, self.replications))

    def split(self) -> list["Task"]:
        whole = self.replications
        step = math.ceil(COST_OF_A_TASK / self.experiment.cost)
        return [self._replace(replications=whole[i : i + step]) for i in range(0, len(whole), step)]


Runner = Callable[[Sequence[Task]], Iterator[list[Counts]]]


@contextmanager
def runner(workers: int) -> Iterator[Runner]:
    """Give a function that runs tasks and yields their results in order."""
    if workers == 1:
        yield lambda tasks: map(Task.run, tasks)
        return
    pool = ProcessPoolExecutor(workers, get_context("spawn"))
    try:
        yield lambda tasks: pool.map(Task.run, tasks)
    finally:
        pool.shutdown(cancel_futures=True)


def as_tallies(rows: Sequence[Counts]) -> Tallies:
    return {name: np.array([row[name] for row in rows], dtype=float) for name in rows[0]}
