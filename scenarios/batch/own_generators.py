"""A generator that a plug-in holds is copied with it, so every run would make the same draws."""

import random
import warnings
from collections.abc import Iterable
from copy import deepcopy
from typing import Any

import numpy as np

from ...errors import InputWarning

_GENERATORS = random.Random | np.random.Generator | np.random.RandomState


def warn_of_own_generators(minds: Iterable[object]) -> None:
    for kind, mind in {type(mind): mind for mind in minds}.items():
        copied: dict[int, Any] = {}
        deepcopy(mind, copied)  # It meets all that a run's copy will hold, however deep.
        if any(isinstance(part, _GENERATORS) for part in copied.values()):
            message = (
                f"{kind.__name__} holds a random generator, which starts from the same state in"
                " every run. Draw from the stream that the run gives it, such as `situation.rng`."
            )
            warnings.warn(message, InputWarning, 1)
