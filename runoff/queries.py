"""Runs the files in sql/ on DuckDB, in memory."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import date
from tempfile import TemporaryDirectory
from typing import Any

import duckdb
import pandas as pd
import pyarrow as pa

from runoff.periods import Calendar
from runoff.sql_files import sql_text

_MEMORY_LIMIT = "700MB"
"""DuckDB spills to disk beyond this, so a larger portfolio takes longer rather than more memory."""


@dataclass(frozen=True)
class Queries:
    connection: duckdb.DuckDBPyConnection
    variables: Mapping[str, object]
    """Those that sql/calendar.sql reads."""

    @contextmanager
    def session(self) -> Iterator["Queries"]:
        """Another connection to the same tables, for one thread. Its temporary tables end with it."""
        with self.connection.cursor() as connection:
            queries = Queries(connection, self.variables)
            queries.run("session")
            queries.set(self.variables)
            yield queries

    def run(self, name: str, **parameters: object) -> None:
        self.connection.execute(sql_text(name), parameters or None)

    def select(self, name: str, **parameters: object) -> duckdb.DuckDBPyRelation:
        return self.connection.sql(sql_text(name), params=parameters or None)

    def table(self, name: str, **parameters: object) -> pa.Table:
        return self.select(name, **parameters).to_arrow_table()

    def rows(self, name: str, **parameters: object) -> list[dict[str, Any]]:
        """Python values, with amounts as exact decimals."""
        return list(self.table(name, **parameters).to_pylist())

    def frame(self, name: str, **parameters: object) -> pd.DataFrame:
        """Amounts as floats and dates as timestamps."""
        return self.select(name, **parameters).df()

    def set(self, variables: Mapping[str, object]) -> None:
        """Give values to the names that queries read with `getvariable`."""
        for name, value in variables.items():
            self.connection.execute(f"SET VARIABLE {name} = ?", [value])

    @contextmanager
    def schema(self, name: str) -> Iterator[None]:
        """Within the block, tables and views are made in a new schema."""
        self.connection.execute(f"CREATE SCHEMA {name}; USE {name}")
        try:
            yield
        finally:
            self.connection.execute("USE main")

    def drop_schema(self, name: str) -> None:
        self.connection.execute(f"DROP SCHEMA IF EXISTS {name} CASCADE")


@contextmanager
def open_queries(calendar: Calendar, as_at: date) -> Iterator[Queries]:
    with TemporaryDirectory(prefix="runoff-") as spill:
        configuration: dict[str, Any] = {
            "autoinstall_known_extensions": False,
            # DuckDB guesses that few transactions pass a filter, and would hold them all in memory to look
            # claims up in. So joins run as they are written, with the smaller table on the right.
            "disabled_optimizers": "join_order,build_side_probe_side",
            "memory_limit": _MEMORY_LIMIT,
            "temp_directory": spill,
        }
        with duckdb.connect(config=configuration) as connection:
            variables = {"as_at": as_at, "months": calendar.months, "month_offset": calendar.offset}
            with Queries(connection, variables).session() as queries:
                queries.run("calendar")
                yield queries
