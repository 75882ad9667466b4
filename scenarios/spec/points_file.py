"""Read `sweep.points` from a CSV file: a column for each key, and a row for each point."""

import csv
import io
from typing import Any

from ...errors import InputError
from ..files.text import read_text
from .yaml_file import LIMIT_BYTES, parse_yaml


def read_points(path: str) -> list[dict[str, Any]]:
    """Each cell is read as it would be after `--set`."""
    text = read_text(path, limit_bytes=LIMIT_BYTES)
    reader = csv.reader(io.StringIO(text), delimiter=max(",;\t", key=text.partition("\n")[0].count))
    try:
        rows = [(reader.line_num, row) for row in reader if any(map(str.strip, row))]
    except csv.Error as error:
        raise InputError(f"{path}, line {reader.line_num}: is not CSV ({error}).") from None
    if len(rows) < 2:
        raise InputError(f"{path}: has no points. Give a line of keys, then a line for each point.")
    keys = [cell.strip() for cell in rows[0][1]]
    if not all(keys) or len(set(keys)) < len(keys):
        raise InputError(f"{path}: each column needs a key of its own, such as flights.reward.")
    return [_point(keys, row, f"{path}, line {line}") for line, row in rows[1:]]


def _point(keys: list[str], row: list[str], place: str) -> dict[str, Any]:
    if len(row) != len(keys) or not all(map(str.strip, row)):
        raise InputError(f"{place}: give one value for each of the {len(keys)} keys.")
    return {key: parse_yaml(cell, place).data for key, cell in zip(keys, row, strict=True)}
