"""Split text into rows, find the header among them, and sift the data from the remarks."""

import csv
import io
import itertools
import re
from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Sequence
from functools import partial
from operator import itemgetter
from typing import IO, Any

import numpy as np
import pyarrow as pa
from pyarrow import csv as arrow_csv

from ....errors import InputError
from .table import Layout, fold, warn_of_rows

MAX_LINE_CHARS = 100_000
MAX_TITLE_ROWS = 100

_BLOCK_CHARS = 4_000_000
_BLANK = " \t\xa0-=:\x1a"  # Spaces, the strokes of a ruled line, and the old end-of-file mark.
_SEPARATORS = ",;\t|"
_REMARK = re.compile(
    r"\W*(?:#(?!\d|[A-Z/0]+[!?]|N/A)|[a-z][a-z ()]*: |source:|(?:grand |sub)?totals?\b)", re.I
)

Rows = Iterator[tuple[int, list[Any]]]


class Splitter:
    """Splits text at the separator that shows most of our headers.

    `rows` can read anything, and `blocks` reads regular stretches many times faster. Each carries
    on from where the other stopped.
    """

    def __init__(self, text: IO[str], name: str, layout: Layout) -> None:
        self.text = text
        self.name = name
        head = list(itertools.islice(lines(text, name), MAX_TITLE_ROWS + 1))
        self.separator = _separator(head, layout)
        self.unread: Iterator[str] = iter(head)
        self.line = 0

    def rows(self) -> Rows:
        """Yield rows with their line numbers."""
        source = itertools.chain(self.unread, lines(self.text, self.name))
        reader = csv.reader(source, delimiter=self.separator, skipinitialspace=True)
        offset = self.line
        try:
            for row in reader:
                first = self.line + 1
                if offset + reader.line_num > first and _swallows_rows(row, self.separator):
                    raise csv.Error
                self.line = offset + reader.line_num
                yield first, row
        except csv.Error:
            where = f"{self.name}, line {self.line + 1}"
            raise InputError(f"{where}: a quote is never closed. Close it.") from None

    def blocks(
        self, header: list[str], places: list[int], wanted: Sequence[int] | None
    ) -> Iterator[tuple[Sequence[int], list[Any]]]:
        """Yield line numbers and the columns at `places`, until a block has anything unusual.

        `wanted`, in order, are the only lines worth splitting, if that is known.
        """
        while block := self.text.read(_BLOCK_CHARS):
            block += self.text.readline(MAX_LINE_CHARS + 1)
            first, last = self.line + 1, self.line + block.count("\n")
            numbers: Sequence[int] = range(first, last + 1)
            text = block
            if wanted is not None and block.count('"') % 2 == 0 and block.endswith("\n"):
                numbers = wanted[bisect_left(wanted, first) : bisect_right(wanted, last)]
                every = block.split("\n") if numbers else []
                text = "".join(f"{every[number - first]}\n" for number in numbers)
            columns = self._regular_columns(text, header, places) if text else []
            if text and not columns:
                self.unread = lines(io.StringIO(block), self.name)
                return
            self.line = last
            if columns:
                yield numbers, columns

    def _regular_columns(self, block: str, header: list[str], places: list[int]) -> list[Any]:
        if self.separator == " " or f'{self.separator} "' in block or block.count('"') % 2:
            return []
        types = {str(place): pa.dictionary(pa.int32(), pa.string()) for place in (0, *places)}
        try:
            table = arrow_csv.read_csv(
                pa.BufferReader(block.encode()),
                arrow_csv.ReadOptions(
                    column_names=list(map(str, range(len(header)))),
                    block_size=4 * len(block),
                    use_threads=False,
                ),
                arrow_csv.ParseOptions(delimiter=self.separator),
                arrow_csv.ConvertOptions(include_columns=list(types), column_types=types),
            ).to_pandas()
        except pa.ArrowInvalid:
            return []
        firsts = table["0"].cat.categories.tolist()
        filled = sum(_is_filled(table[name]).astype(int) for name in types)
        is_regular = (
            len(table) == block.count("\n")
            and np.min(filled) > 1
            and not any(_REMARK.match(text) or fold(text) == fold(header[0]) for text in firsts)
        )
        return [table[str(place)] for place in places] if is_regular else []


def lines(text: IO[str], name: str) -> Iterator[str]:
    """Yield lines, never holding more of one than the limit."""
    for line in iter(partial(text.readline, MAX_LINE_CHARS + 1), ""):
        if len(line) > MAX_LINE_CHARS:
            raise InputError(
                f"{name}: has a line over the limit of {MAX_LINE_CHARS:,} characters. "
                "Check that it is the right file."
            )
        yield line


def find_header(rows: Rows, layout: Layout) -> tuple[str, list[str], list[tuple[int, list[Any]]]]:
    """From the first of `rows`, return the text above the header, the header, and those below."""
    head = list(itertools.islice(rows, MAX_TITLE_ROWS + 1)) or [(1, [])]
    at = max(range(len(head)), key=lambda i: _score(head[i][1], layout))
    title = "\n".join(" ".join(row) for _, row in head[:at])
    return title, head[at][1], head[at + 1 :]


class Body:
    """The rows of data under a header, and a count of the others."""

    def __init__(self, title: str, header: list[str]) -> None:
        self.title = title
        self.header = header
        # BTS ends every line with a separator, so the last header may be empty.
        self.width = max(place for place, text in enumerate(header, start=1) if text.strip())
        self.folded = [fold(text) for text in header[: self.width]]
        self.remarks: list[tuple[int, str]] = []
        self.short: list[int] = []

    def records(self, rows: Rows, places: Sequence[int]) -> Iterator[tuple[Any, ...]]:
        """Yield each row's cells at `places`, then any past the header, its title and its line."""
        pick = itemgetter(*places, -3, -2, -1)
        full = len(self.header)
        for line, row in rows:
            if self._is_data(line, row):
                row += " ".join(row[full:]), self.title, line
                yield pick(row)

    def warn(self, name: str, unit: str) -> None:
        """Count the rows that were left out or filled in. BTS's credit is no loss."""
        lost = [line for line, text in self.remarks if not text.casefold().startswith("source:")]
        for found, what in (
            (lost, "left out as a comment, a note or a total."),
            (self.short, "fewer cells than the header, so the last columns were taken as empty."),
        ):
            if found:
                warn_of_rows(name, len(found), f"{unit} {found[0]}", what)

    def _is_data(self, line: int, row: list[str]) -> bool:
        """Tell data from blanks, rules, remarks and repeats of the header. Pad it if short."""
        filled = [cell.strip() for cell in row if cell.strip(_BLANK)]
        if not filled:
            return False
        if fold(row[0]) == self.folded[0] and [*map(fold, row[: self.width])] == self.folded:
            self._start_again(line)
            return False
        if len(filled) == 1 < self.width or _REMARK.match(filled[0]):
            self.remarks.append((line, " ".join(filled)))
            return False
        if len(row) < self.width:
            self.short.append(line)
            row += [""] * (self.width - len(row))
        return True

    def _start_again(self, line: int) -> None:
        """In downloads joined end to end, the remarks just above a header are its title."""
        title = []
        while self.remarks and line - self.remarks[-1][0] <= 3:
            line, text = self.remarks.pop()
            title.append(text)
        self.title = "\n".join(reversed(title)) or self.title


def _is_filled(column: Any) -> Any:
    return (column.cat.categories.str.strip(_BLANK) != "")[column.cat.codes]


def _separator(head: list[str], layout: Layout) -> str:
    def score(separator: str, among: list[str]) -> tuple[int, bool]:
        rows = (csv.reader([line], delimiter=separator, skipinitialspace=True) for line in among)
        return max((_score(next(row), layout) for row in rows), default=(0, False))

    best = max(_SEPARATORS, key=lambda separator: score(separator, head))
    # Spaces are a last resort, as the prose of a title also splits into words such as "date".
    first = [line for line in head if line.strip()][:1]
    first = [line for line in first if line.count(best) < 2]
    return " " if score(best, head)[0] < 2 <= score(" ", first)[0] else best


def _score(row: Sequence[str], layout: Layout) -> tuple[int, bool]:
    """How like a header a row is."""
    return len(layout.match(row[:1000])), len(row) > 1


def _swallows_rows(row: list[str], separator: str) -> bool:
    """Whether a cell of several lines holds what look like further rows."""
    inner_lines = (line for cell in row for line in cell.split("\n")[1:])
    return any(line.count(separator) >= max(len(row) - 1, 1) for line in inner_lines)
