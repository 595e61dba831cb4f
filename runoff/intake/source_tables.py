"""The input tables in the source database, as `init` and `load` make them.

They restrict nothing: bad data must load, so that the checks can name it and plain SQL can mend it.
"""

from collections.abc import Iterable, Iterator
from decimal import Decimal
from typing import Any
from uuid import uuid4

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv
import sqlalchemy as sa
from sqlalchemy.dialects import mysql

from runoff.errors import InputError
from runoff.intake.tables import DECIMAL, TABLES

# A check that always holds marks a table as ours. Unlike a register of tables, it goes when the table goes.
_MARK = "made_by_runoff"
_MYSQL = ("mysql", "mariadb")
_SQL_TYPES: dict[pa.DataType, sa.types.TypeEngine[Any]] = {
    pa.string(): sa.Text().with_variant(mysql.MEDIUMTEXT(collation="utf8mb4_bin"), *_MYSQL),
    pa.date32(): sa.Date(),
    DECIMAL: sa.Numeric(DECIMAL.precision, DECIMAL.scale),
    pa.int64(): sa.BigInteger(),
}
_SQLITE_PARAMETERS = 999
_SQLITE_HOLDS_CENTS_BELOW = 1e13
_FEW_VALUES = ("segment", "kind", "payment_type")
_BATCH_ROWS = 100_000


def create_source_tables(engine: sa.Engine) -> None:
    """Create each input table that is not there, empty."""
    with engine.begin() as connection:
        for table in TABLES.values():
            _definition(table.name, table.schema).create(connection, checkfirst=True)


def made_by_runoff(connection: sa.Connection, name: str) -> bool:
    """Whether `init` or `load` made this table, which then has the contract's names and codes already."""
    inspector = sa.inspect(connection)
    if not inspector.has_table(name) or name in inspector.get_view_names():
        return False
    return any((check["name"] or "").startswith(_MARK) for check in inspector.get_check_constraints(name))


def stored_schema(connection: sa.Connection, name: str) -> pa.Schema | None:
    """The columns of Runoff's table, or None if there is no table. The user's own table is an error."""
    inspector = sa.inspect(connection)
    if not inspector.has_table(name):
        return None
    if not made_by_runoff(connection, name):
        raise InputError(
            f"The source database has a table or view named {name} that Runoff did not create, and Runoff "
            "will not change it. Rename or drop it, or point [source] url at another database."
        )
    return pa.schema(
        [(column["name"], _arrow_type(column["type"])) for column in inspector.get_columns(name)]
    )


def stored_rows(connection: sa.Connection, name: str, columns: list[str]) -> Iterator[list[tuple[Any, ...]]]:
    """The table's values as the driver gives them, a batch of columns at a time."""
    query = sa.select(sa.table(name, *map(sa.column, columns))).execution_options(yield_per=_BATCH_ROWS)
    for rows in connection.execute(query).partitions():
        yield list(zip(*rows, strict=True))


def has_rows(connection: sa.Connection, name: str) -> bool:
    return connection.scalar(sa.select(sa.literal(1)).select_from(sa.table(name)).limit(1)) is not None


def replace_rows(
    connection: sa.Connection, name: str, schema: pa.Schema, batches: Iterable[pa.RecordBatch]
) -> None:
    """Within the caller's transaction. A table whose columns fit keeps its indexes, views and grants."""
    stored = stored_schema(connection, name)
    table = _definition(name, schema)
    if stored is None:
        table.create(connection)
    elif stored == schema:
        connection.execute(table.delete())
    elif connection.dialect.name in _MYSQL:
        _swap(connection, table, schema, batches)
        return
    else:
        table.drop(connection)
        table.create(connection)
    _insert(connection, name, batches)


def append_rows(
    connection: sa.Connection, name: str, schema: pa.Schema, batches: Iterable[pa.RecordBatch]
) -> None:
    """Add rows, and any column that the table lacks, within the caller's transaction."""
    present = {column["name"] for column in sa.inspect(connection).get_columns(name)}
    table = _definition(name, schema)
    for column in table.columns:
        if column.name not in present:
            definition = sa.schema.CreateColumn(column).compile(connection)
            connection.exec_driver_sql(f"ALTER TABLE {_quoted(connection, name)} ADD COLUMN {definition}")
    _insert(connection, name, batches)


def _definition(name: str, schema: pa.Schema) -> sa.Table:
    columns = [sa.Column(field.name, _SQL_TYPES[field.type]) for field in schema]
    # MySQL wants a check's name to be unique in the database, even while two versions of a table exist.
    mark = sa.CheckConstraint("1 = 1", name=f"{_MARK}_{uuid4().hex[:8]}")
    return sa.Table(name, sa.MetaData(), *columns, mark, mysql_engine="InnoDB", mariadb_engine="InnoDB")


def _arrow_type(stored: sa.types.TypeEngine[Any]) -> pa.DataType:
    if isinstance(stored, sa.Integer):
        return pa.int64()
    if isinstance(stored, sa.Numeric | sa.Float):
        return DECIMAL
    return pa.date32() if isinstance(stored, sa.Date) else pa.string()


def _quoted(connection: sa.Connection, name: str) -> str:
    return connection.dialect.identifier_preparer.quote_identifier(name)


def _swap(
    connection: sa.Connection, table: sa.Table, schema: pa.Schema, batches: Iterable[pa.RecordBatch]
) -> None:
    """MariaDB cannot roll back a DROP, so the new table is filled aside and takes the name in one step."""
    new, old = (_definition(f"runoff_{age}_{table.name}", schema) for age in ("new", "old"))
    try:
        for leftover in (new, old):
            leftover.drop(connection, checkfirst=True)
        new.create(connection)
        _insert(connection, new.name, batches)
        connection.exec_driver_sql(f"RENAME TABLE {table.name} TO {old.name}, {new.name} TO {table.name}")
    finally:
        for leftover in (new, old):
            leftover.drop(connection, checkfirst=True)


def _insert(connection: sa.Connection, name: str, batches: Iterable[pa.RecordBatch]) -> None:
    insert = {"pysqlite": _insert_into_sqlite, "psycopg": _copy_into_postgresql}.get(
        connection.dialect.driver, _insert_anywhere
    )
    for batch in filter(len, batches):
        filled = [column for column in batch.schema.names if batch[column].null_count < len(batch)]
        insert(connection, name, batch.select(filled or [0]))


def _target(connection: sa.Connection, name: str, batch: pa.RecordBatch) -> str:
    columns = ", ".join(_quoted(connection, column) for column in batch.schema.names)
    return f"{_quoted(connection, name)} ({columns})"


def _insert_anywhere(connection: sa.Connection, name: str, batch: pa.RecordBatch) -> None:
    connection.execute(_definition(name, batch.schema).insert(), batch.to_pylist())


def _copy_into_postgresql(connection: sa.Connection, name: str, batch: pa.RecordBatch) -> None:
    content = pa.BufferOutputStream()
    pyarrow.csv.write_csv(batch, content, pyarrow.csv.WriteOptions(include_header=False))
    cursor: Any = connection.connection.cursor()
    with cursor, cursor.copy(f"COPY {_target(connection, name, batch)} FROM STDIN (FORMAT csv)") as copy:
        copy.write(memoryview(content.getvalue()))


def _insert_into_sqlite(connection: sa.Connection, name: str, batch: pa.RecordBatch) -> None:
    """Many rows a statement: most of SQLite's time goes on starting and ending each one."""
    cells = np.empty((len(batch), batch.num_columns), dtype=object)
    for position, column in enumerate(batch.schema.names):
        cells[:, position] = _sqlite_values(batch[column], column)
    row = f"({', '.join('?' * batch.num_columns)})"
    together = max(1, _SQLITE_PARAMETERS // batch.num_columns)
    whole = len(batch) - len(batch) % together
    cursor = connection.connection.cursor()
    for part, rows in ((cells[:whole], together), (cells[whole:], 1)):
        statement = f"INSERT INTO {_target(connection, name, batch)} VALUES {', '.join([row] * rows)}"
        cursor.executemany(statement, part.reshape(-1, rows * batch.num_columns).tolist())
    cursor.close()


def _sqlite_values(array: pa.Array, column: str) -> Any:
    if array.type == pa.int64():
        return array.to_pylist()
    if array.type == pa.date32() or column in _FEW_VALUES:
        encoded = array.dictionary_encode(null_encoding="encode")
        return encoded.dictionary.cast(pa.string()).to_numpy(zero_copy_only=False)[encoded.indices.to_numpy()]
    if array.type != DECIMAL:
        return array.to_numpy(zero_copy_only=False)
    # Through text each amount becomes its nearest float, which prints as the same amount again.
    floats = array.cast(pa.string()).cast(pa.float64())
    for amount in array.filter(pc.greater_equal(pc.abs(floats), _SQLITE_HOLDS_CENTS_BELOW)).to_pylist():
        if Decimal(repr(float(amount))) != amount or abs(amount) > 2**53:
            raise InputError(
                f"{column} {amount.normalize():f} has more digits than SQLite keeps. "
                "Give amounts in thousands, or use PostgreSQL as the source."
            )
    return floats.to_numpy(zero_copy_only=False)  # SQLite stores the NaN of a blank as NULL.
