"""Independent random streams, so that two policies on one seed meet the same day."""

from collections.abc import Iterable
from hashlib import blake2b

import numpy as np
from numpy.typing import NDArray


def _digest(text: str) -> int:
    """A 64-bit hash that, unlike `hash`, is the same in every process."""
    return int.from_bytes(blake2b(text.encode(), digest_size=8).digest())


def name_keys(names: Iterable[str]) -> NDArray[np.uint64]:
    """Hash names once, for any number of calls of `Streams.uniforms`."""
    return np.array([_digest(name) for name in names], dtype=np.uint64)


class Streams:
    """Random draws that depend on the seed, the replication, the day and their purpose alone."""

    def __init__(self, seed: int, replication: int, day: str = "") -> None:
        self._run = f"{seed}\0{replication}{day and f' on {day}'}\0"

    def generator(self, *purpose: str | int) -> np.random.Generator:
        """Return a new generator for a purpose. The same purpose gives the same draws."""
        return np.random.default_rng(self._key(purpose))

    def uniform(self, *purpose: str | int) -> float:
        """Return the one draw in (0, 1) that belongs to a purpose."""
        return ((self._key(purpose) >> 12) + 0.5) / 2**52

    def uniforms(self, purpose: str, keys: NDArray[np.uint64]) -> NDArray[np.float64]:
        """Return a draw in (0, 1) for each key, whatever other keys are beside it."""
        # The output function of SplitMix64 (Steele, Lea and Flood, 2014).
        bits = keys + np.uint64(self._key((purpose,)))
        bits = (bits ^ (bits >> 30)) * np.uint64(0xBF58476D1CE4E5B9)
        bits = (bits ^ (bits >> 27)) * np.uint64(0x94D049BB133111EB)
        bits ^= bits >> 31
        return ((bits >> 12).astype(np.float64) + 0.5) / 2**52

    def _key(self, purpose: tuple[str | int, ...]) -> int:
        return _digest(self._run + "\0".join(map(str, purpose)))
