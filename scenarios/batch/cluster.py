"""Workers on a Dask cluster. They share no disk with the driver, which does all the writing."""

import pickle
import warnings
from concurrent.futures import CancelledError, Future
from importlib.metadata import PackageNotFoundError, version
from typing import Any

from ... import __version__
from ...errors import InputError, InputWarning
from .work import Block, run_parcel

_CONNECT_S = 10


class _Call:
    """Unpickles as the result of its parcel.

    Dask opens a task on the event loops of the scheduler and the worker. Importing the simulator
    there would stall their heartbeats, and the scheduler would need a copy of it.
    """

    def __init__(self, parcel: bytes) -> None:
        self._parcel = parcel

    def __reduce__(self) -> tuple[Any, ...]:
        return run_parcel, (self._parcel,)


class Cluster:
    def __init__(self, address: str) -> None:
        try:
            import distributed
        except ImportError:
            raise InputError(
                '--scheduler needs Dask. In a checkout of pathfinder-sim: pip install ".[dask]"'
            ) from None
        self._address = address
        self._died = distributed.KilledWorker
        try:
            self._client = distributed.Client(address, timeout=_CONNECT_S, set_as_default=False)
        except (OSError, ValueError) as error:
            raise InputError(
                f"--scheduler {address}: no Dask scheduler answers ({error})."
                " Start one, or mend the address, which looks like tcp://HOST:8786."
            ) from None
        try:
            self._slots = self._check_workers()
        except BaseException:
            self.close()
            raise
        self._executor = self._client.get_executor(pure=False)

    def slots(self) -> int:
        """Count the workers afresh, since more may have joined."""
        if self._client.status == "running":
            self._slots = max(self._client.scheduler_info().get("n_workers", 0), self._slots)
        return self._slots

    def submit(self, parcel: bytes) -> Future[Block]:
        if self._client.status != "running":
            raise self._lost("the connection closed")
        future: Future[Block] = self._executor.submit(pickle.loads, pickle.dumps(_Call(parcel)))
        return future

    def result(self, future: Future[Block]) -> Block | None:
        try:
            return future.result()
        except self._died:
            return None
        except CancelledError:
            raise self._lost("the connection closed") from None
        except Exception as error:
            raise self._lost(f"{type(error).__name__}: {error}") from error

    def close(self) -> None:
        self._client.close()

    def _check_workers(self) -> int:
        if not self._client.nthreads():
            warnings.warn(f"{self._address} has no workers yet; waiting.", InputWarning, 1)
            self._client.wait_for_workers(1)
        found = self._client.run(version, "pathfinder-sim", on_error="return")
        for worker, theirs in found.items():
            if not isinstance(theirs, str | PackageNotFoundError):
                raise self._lost(f"the worker {worker} does not answer: {theirs!r}")
            if theirs != __version__:
                has = f"version {theirs}" if isinstance(theirs, str) else "no copy"
                raise InputError(
                    f"the worker {worker} has {has} of pathfinder-sim. Install {__version__} there."
                )
        return len(found)

    def _lost(self, why: str) -> InputError:
        return InputError(
            f"--scheduler {self._address}: the cluster failed ({why})."
            " Mend it, then run the same command to resume."
        )
