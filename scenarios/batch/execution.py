"""Get the runs of a plan done: here, on this machine's cores or on a cluster.

Blocks come back in order of run, whoever made them, so the tables never depend on the workers.
"""

import time
import warnings
from collections import deque
from collections.abc import Callable, Generator, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, wait
from contextlib import closing
from typing import Protocol

from ...errors import InputWarning
from .cluster import Cluster
from .own_code import own_modules, pack, plugins_of
from .plan import Plan
from .processes import Processes
from .work import Block, run_jobs, to_block

_BLOCK_S = 0.5
"""Long enough to hide the cost of sending a block, and short enough to share the work evenly."""
_BLOCK_RUNS = 100
_START_S = 2.0
"""About how long workers take to start."""
_DIED = "the worker died twice on this run. Replay it to see why."


class Pool(Protocol):
    def slots(self) -> int: ...

    def submit(self, parcel: bytes) -> Future[Block]: ...

    def result(self, future: Future[Block]) -> Block | None:
        """Wait for the block. None means that its worker died."""

    def close(self) -> None: ...


def execute(
    plan: Plan, spans: Sequence[range], workers: int | None, scheduler: str | None
) -> Generator[Block, None, None]:
    """Yield the blocks of the runs in `spans`."""
    todo = _Todo(spans)
    if scheduler is None and (cores := workers or _count_cores()) == 1:
        yield from _here(plan, todo, lambda: True)
        return
    plugins = plugins_of(case.setup for case in plan.cases)
    modules = own_modules(plugins)
    pack(plugins, modules)  # Whatever cannot be sent is refused before any run.
    if scheduler is None and workers is None:
        # A short batch would be over before its workers had started.
        until_s = time.monotonic() + _START_S
        yield from _here(plan, todo, lambda: todo.left_s < _START_S and time.monotonic() < until_s)
    if todo.left:
        pool: Pool = Processes(cores) if scheduler is None else Cluster(scheduler)
        with closing(pool):
            keep = plan.scenario.keep
            yield from _away(
                plan, todo, pool, lambda runs: pool.submit(pack((plan.jobs(runs), keep), modules))
            )


def _count_cores() -> int:
    from loky import cpu_count  # It heeds affinity and a container's quota, as `os` does not.

    return int(cpu_count())


class _Todo:
    """Hands out consecutive runs, in amounts that suit how long they have been taking."""

    def __init__(self, spans: Sequence[range]) -> None:
        self._spans = deque(spans)
        self._done = 0
        self._spent_s = 0.0

    @property
    def left(self) -> int:
        return sum(map(len, self._spans))

    @property
    def left_s(self) -> float:
        return self.left * self._spent_s / max(self._done, 1)

    def take(self, slots: int) -> range:
        suited = int(_BLOCK_S * self._done / self._spent_s) if self._spent_s else 1
        size = max(1, min(suited, _BLOCK_RUNS, self._done, self.left // (2 * slots - 1)))
        span = self._spans.popleft()
        if len(span) > size:
            self._spans.appendleft(span[size:])
        return span[:size]

    def timed(self, block: Block) -> Block:
        self._done += len(block.runs)
        self._spent_s += block.took_s
        return block


def _here(plan: Plan, todo: _Todo, go_on: Callable[[], bool]) -> Iterator[Block]:
    while todo.left and go_on():
        yield todo.timed(run_jobs(plan.jobs(todo.take(1)), plan.scenario.keep))


def _away(
    plan: Plan, todo: _Todo, pool: Pool, submit: Callable[[range], Future[Block]]
) -> Iterator[Block]:
    def collect(runs: range, future: Future[Block], last_try: bool = False) -> Iterator[Block]:
        """If the worker died, try each run again by itself, to find one that kills workers."""
        if block := pool.result(future):
            for message in block.warned:
                warnings.warn(message, InputWarning, 1)
            yield todo.timed(block)
        elif last_try:
            yield to_block(plan.jobs(runs), [_DIED], plan.scenario.keep)
        else:
            singles = [runs[index : index + 1] for index in range(len(runs))]
            for single, again in [(single, submit(single)) for single in singles]:
                yield from collect(single, again, last_try=True)

    sent: deque[tuple[range, Future[Block]]] = deque()
    while todo.left or sent:
        slots = pool.slots()
        busy = [future for _, future in sent if not future.done()]
        # Finished blocks queue behind a slow one, but only so many: memory stays flat.
        if todo.left and len(busy) < 2 * slots and len(sent) < 16 * slots:
            sent.append((runs := todo.take(slots), submit(runs)))
        elif sent[0][1].done():
            yield from collect(*sent.popleft())
        else:
            wait(busy, return_when=FIRST_COMPLETED)
