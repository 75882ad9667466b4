"""The result tables, whose columns and types are those of the records."""

from collections.abc import Mapping, Sequence
from functools import cache
from types import MappingProxyType
from typing import Any, get_args, get_type_hints

import pyarrow as pa

from .outcome import Outcome

RECORDS: Mapping[str, type] = MappingProxyType(
    {name: get_args(rows)[0] for name, rows in get_type_hints(Outcome).items() if name != "totals"}
)
"""The record type of every table but `runs`."""

_ARROW_TYPES = {str: pa.string(), float: pa.float64(), int: pa.int64(), bool: pa.bool_()}


@cache
def schema_of(record: type) -> pa.Schema:
    hints = get_type_hints(record).items()
    return pa.schema([(name, _ARROW_TYPES[(get_args(hint) or (hint,))[0]]) for name, hint in hints])


def to_arrow(record: type, rows_by_run: Mapping[int, Sequence[tuple[Any, ...]]]) -> pa.Table:
    """Return the records of some runs as one table, with `run` as its first column."""
    schema = schema_of(record)
    rows = [row for rows in rows_by_run.values() for row in rows]
    columns = zip(*rows, strict=True) if rows else [()] * len(schema)
    table = pa.table(
        [pa.array(column, field.type) for column, field in zip(columns, schema, strict=True)],
        schema=schema,
    )
    runs = [run for run, rows in rows_by_run.items() for _ in rows]
    return table.add_column(0, "run", pa.array(runs, pa.int64()))
