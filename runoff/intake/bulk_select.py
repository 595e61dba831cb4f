"""The fastest way that each database has of giving many rows, a batch at a time."""

from collections.abc import Generator, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass
from decimal import Decimal
from itertools import chain, islice
from typing import Any, Protocol

import pyarrow as pa
import pyarrow.csv
import sqlalchemy as sa

from runoff.intake.tables import DECIMAL
from runoff.intake.values import column_array

# The PostgreSQL types whose text, as COPY writes it, Arrow reads to the value that the driver would give.
_COPIED_AS = {
    **dict.fromkeys(("text", "varchar", "bpchar", "uuid", "date", "timestamp", "timestamptz"), pa.string()),
    **dict.fromkeys(("int2", "int4", "int8"), pa.int64()),
    **dict.fromkeys(("float4", "float8"), pa.float64()),
    "numeric": pa.string(),
}


class Selection(Protocol):
    """A SELECT that the database has accepted."""

    @property
    def names(self) -> list[str]: ...

    def batches(self, positions: Sequence[int], rows: int) -> Generator[list[pa.Array], None, None]:
        """The columns at these positions, `rows` rows at a time."""


def select(connection: sa.Connection, query: str, rows: int) -> AbstractContextManager[Selection]:
    """The query is sent as typed, so that a percent sign or colon in it is not taken for a parameter."""
    if connection.dialect.driver == "psycopg":
        return _declare(connection, query)
    return _execute(connection, query, rows)


@contextmanager
def _execute(connection: sa.Connection, query: str, rows: int) -> Iterator[Selection]:
    options = {"stream_results": True, "max_row_buffer": rows, "no_parameters": True}
    with connection.exec_driver_sql(query, execution_options=options) as result:
        # SQLite's own cursor streams, and SQLAlchemy's rows would double the cost of reading it.
        yield _Fetched(list(result.keys()), result.cursor if connection.dialect.name == "sqlite" else result)


@dataclass(frozen=True)
class _Fetched:
    names: list[str]
    cursor: Any

    def batches(self, positions: Sequence[int], rows: int) -> Generator[list[pa.Array], None, None]:
        while cells := list(chain.from_iterable(self.cursor.fetchmany(rows))):
            yield [column_array(cells[at :: len(self.names)]) for at in positions]


@contextmanager
def _declare(connection: sa.Connection, query: str) -> Iterator[Selection]:
    """Declaring a cursor checks and describes a query without running it."""
    # Parallel workers would give the rows in a different order each time, as they never do for a cursor.
    connection.exec_driver_sql("SET LOCAL max_parallel_workers_per_gather = 0")
    driver: Any = connection.connection.driver_connection
    with driver.cursor("runoff_extract") as cursor:
        cursor.execute(query)
        yield _Copied([column.name for column in cursor.description], cursor, query)


@dataclass(frozen=True)
class _Copied:
    """PostgreSQL writes CSV and Arrow parses it, so that no value becomes a Python object."""

    names: list[str]
    cursor: Any
    query: str

    def batches(self, positions: Sequence[int], rows: int) -> Generator[list[pa.Array], None, None]:
        driver = self.cursor.connection
        known = [driver.adapters.types.get(self.cursor.description[at].type_code) for at in positions]
        types = [
            found.name if found and found.oid == self.cursor.description[at].type_code else "other"
            for found, at in zip(known, positions, strict=True)
        ]
        iso_dates = driver.info.parameter_status("DateStyle").startswith("ISO")
        if not (iso_dates and driver.info.encoding == "utf-8" and _COPIED_AS.keys() >= set(types)):
            yield from _Fetched(self.names, self.cursor).batches(positions, rows)
            return
        with driver.cursor() as cursor, cursor.copy(self._statement(positions, types)) as copy:
            lines = map(bytes, copy)  # the garbage collector would walk every memoryview that was kept
            while content := b"".join(islice(lines, rows)):
                yield _parse(content, types)

    def _statement(self, positions: Sequence[int], types: Sequence[str]) -> str:
        columns = ", ".join(f"c{at}" for at in range(len(self.names)))
        wanted = ", ".join(
            f"c{at}::date" if name.startswith("timestamp") else f"c{at}"
            for at, name in zip(positions, types, strict=True)
        )
        # The query has lines of its own, since it may end in a comment.
        return f"COPY (SELECT {wanted} FROM (\n{self.query}\n) AS given ({columns})) TO STDOUT (FORMAT csv)"


def _parse(content: bytes, types: Sequence[str]) -> list[pa.Array]:
    schema = pa.schema([(str(at), _COPIED_AS[name]) for at, name in enumerate(types)])
    table = pyarrow.csv.read_csv(
        pa.py_buffer(content),
        pyarrow.csv.ReadOptions(column_names=schema.names, block_size=len(content) + 1, use_threads=False),
        pyarrow.csv.ParseOptions(newlines_in_values=True, ignore_empty_lines=False),
        pyarrow.csv.ConvertOptions(
            column_types=schema, null_values=[""], strings_can_be_null=True, quoted_strings_can_be_null=False
        ),
    )
    arrays = [column.combine_chunks() for column in table.columns]
    return [
        _decimals(array) if name == "numeric" else array for array, name in zip(arrays, types, strict=True)
    ]


def _decimals(text: pa.Array) -> pa.Array:
    try:
        return text.cast(DECIMAL)
    except pa.ArrowInvalid:  # more digits than the snapshot keeps, or NaN
        return column_array([value and Decimal(value) for value in text.to_pylist()])
