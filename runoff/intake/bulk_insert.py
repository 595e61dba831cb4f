"""The fastest way that each database has of taking many rows."""

from collections.abc import Iterable, Iterator
from contextlib import closing
from decimal import Decimal
from typing import Any

import numpy as np
import numpy.typing as npt
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv
import sqlalchemy as sa

from runoff.errors import InputError
from runoff.intake.tables import DECIMAL

_SQLITE_PARAMETERS = 999
_FEW_VALUES = ("segment", "kind", "payment_type")
_EXACT_IN_A_FLOAT = 2**53
_SQLITE_HOLDS_CENTS_BELOW = 1e13


def insert_batches(connection: sa.Connection, name: str, batches: Iterable[pa.RecordBatch]) -> None:
    """Insert within the caller's transaction."""
    filled = map(_without_blank_columns, filter(len, batches))
    if connection.dialect.driver == "pysqlite":
        _insert_into_sqlite(connection, name, filled)
    elif connection.dialect.driver == "psycopg":
        _copy_into_postgresql(connection, name, filled)
    else:
        for batch in filled:
            connection.execute(
                sa.table(name, *map(sa.column, batch.schema.names)).insert(), batch.to_pylist()
            )


def _without_blank_columns(batch: pa.RecordBatch) -> pa.RecordBatch:
    return batch.select([name for name in batch.schema.names if batch[name].null_count < len(batch)] or [0])


def _target(connection: sa.Connection, name: str, batch: pa.RecordBatch) -> str:
    quoted = connection.dialect.identifier_preparer.quote_identifier
    return f"{quoted(name)} ({', '.join(map(quoted, batch.schema.names))})"


def _copy_into_postgresql(connection: sa.Connection, name: str, batches: Iterator[pa.RecordBatch]) -> None:
    for batch in batches:
        content = pa.BufferOutputStream()
        pyarrow.csv.write_csv(batch, content, pyarrow.csv.WriteOptions(include_header=False))
        cursor: Any = connection.connection.cursor()
        with cursor, cursor.copy(f"COPY {_target(connection, name, batch)} FROM STDIN (FORMAT csv)") as copy:
            copy.write(memoryview(content.getvalue()))


def _insert_into_sqlite(connection: sa.Connection, name: str, batches: Iterator[pa.RecordBatch]) -> None:
    """Many rows a statement: most of SQLite's time goes on starting and ending each one."""
    with closing(connection.connection.cursor()) as cursor:
        for batch in batches:
            width = batch.num_columns
            cells = np.empty((len(batch), width), dtype=object)
            for position, column in enumerate(batch.schema.names):
                cells[:, position] = _sqlite_values(batch[column], column)
            row = f"({', '.join('?' * width)})"
            together = max(1, _SQLITE_PARAMETERS // width)
            whole = len(batch) - len(batch) % together
            for part, rows in ((cells[:whole], together), (cells[whole:], 1)):
                statement = f"INSERT INTO {_target(connection, name, batch)} VALUES {', '.join([row] * rows)}"
                cursor.executemany(statement, part.reshape(-1, rows * width).tolist())


def _sqlite_values(array: pa.Array, column: str) -> Any:
    if array.type == pa.int64():
        return array.to_pylist()
    if array.type == pa.date32() or column in _FEW_VALUES:
        encoded = array.dictionary_encode(null_encoding="encode")
        return encoded.dictionary.cast(pa.string()).to_numpy(zero_copy_only=False)[encoded.indices.to_numpy()]
    # SQLite stores the NaN of a blank as NULL.
    return _nearest_floats(array, column) if array.type == DECIMAL else array.to_numpy(zero_copy_only=False)


def _nearest_floats(amounts: pa.Array, column: str) -> npt.NDArray[np.float64]:
    """The nearest float prints as the same amount again. Arrow's own cast can miss it by a bit."""
    millionths = amounts.view(pa.decimal128(DECIMAL.precision, 0))
    if (pc.max(pc.abs(millionths)).as_py() or 0) < _EXACT_IN_A_FLOAT:
        return np.asarray(millionths.cast(pa.int64()).to_numpy(zero_copy_only=False) / 10**DECIMAL.scale)
    floats = amounts.cast(pa.string()).cast(pa.float64())
    for amount in amounts.filter(pc.greater_equal(pc.abs(floats), _SQLITE_HOLDS_CENTS_BELOW)).to_pylist():
        if Decimal(repr(float(amount))) != amount or abs(amount) > _EXACT_IN_A_FLOAT:
            raise InputError(
                f"{column} {amount.normalize():f} has more digits than SQLite keeps. "
                "Give amounts in thousands, or use PostgreSQL as the source."
            )
    return np.asarray(floats.to_numpy(zero_copy_only=False))
