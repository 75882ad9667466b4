"""Run replications, and gather their tallies."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from .experiment import Counts, Experiment, Tallies

FEWEST_REPLICATIONS = 20


def sample(experiment: Experiment, behaviour: Any, seed: int, replications: range) -> list[Counts]:
    return list(experiment.replicate(behaviour, seed, replications))


def as_tallies(rows: Sequence[Counts]) -> Tallies:
    return {name: np.array([row[name] for row in rows], dtype=float) for name in rows[0]}
