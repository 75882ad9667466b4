"""Show how far a batch has got, and the time left, on standard error."""

import sys
import time
from collections.abc import Iterable, Iterator
from datetime import timedelta

from rich.console import Console
from rich.progress import BarColumn, MofNCompleteColumn, Progress, TimeRemainingColumn

from .work import Block

_LOG_EVERY_S = 15.0


def with_progress(blocks: Iterable[Block], stored: int, total: int) -> Iterator[Block]:
    """Pass the blocks on, under a bar in a terminal or notebook and as plain lines in a log."""
    console = Console(stderr=True)
    if not (console.is_terminal or console.is_jupyter):
        yield from _logged(blocks, stored, total)
        return
    columns = BarColumn(), MofNCompleteColumn(), "runs,", TimeRemainingColumn(), "left"
    with Progress(*columns, console=console, transient=True, redirect_stdout=False) as bar:
        task = bar.add_task("", total=total, completed=stored)
        for block in blocks:
            bar.advance(task, len(block.runs))
            yield block


def _logged(blocks: Iterable[Block], stored: int, total: int) -> Iterator[Block]:
    started_s = said_s = time.monotonic()
    done = stored
    for block in blocks:
        yield block
        done += len(block.runs)
        if (now_s := time.monotonic()) - said_s >= _LOG_EVERY_S:
            left = timedelta(seconds=round((now_s - started_s) * (total - done) / (done - stored)))
            print(f"{done:,} of {total:,} runs, {left} left", file=sys.stderr)
            said_s = now_s
