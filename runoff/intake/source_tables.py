"""The input tables in the source database, as `init` and `load` make them.

They restrict nothing: bad data must load, so that the checks can name it and plain SQL can mend it.
"""

from collections.abc import Iterable, Iterator
from typing import Any
from uuid import uuid4

import pyarrow as pa
import sqlalchemy as sa
from sqlalchemy.dialects import mysql

from runoff.errors import InputError
from runoff.intake.bulk_insert import insert_batches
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
    insert_batches(connection, name, batches)


def append_rows(
    connection: sa.Connection, name: str, schema: pa.Schema, batches: Iterable[pa.RecordBatch]
) -> None:
    """Add rows, and any column that the table lacks, within the caller's transaction."""
    present = {column["name"] for column in sa.inspect(connection).get_columns(name)}
    table = _definition(name, schema)
    for column in table.columns:
        if column.name not in present:
            definition = sa.schema.CreateColumn(column).compile(connection)
            connection.exec_driver_sql(f"ALTER TABLE {name} ADD COLUMN {definition}")
    insert_batches(connection, name, batches)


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


def _swap(
    connection: sa.Connection, table: sa.Table, schema: pa.Schema, batches: Iterable[pa.RecordBatch]
) -> None:
    """MariaDB cannot roll back a DROP, so the new table is filled aside and takes the name in one step."""
    new, old = (_definition(f"runoff_{age}_{table.name}", schema) for age in ("new", "old"))
    try:
        for leftover in (new, old):
            leftover.drop(connection, checkfirst=True)
        new.create(connection)
        insert_batches(connection, new.name, batches)
        connection.exec_driver_sql(f"RENAME TABLE {table.name} TO {old.name}, {new.name} TO {table.name}")
    finally:
        for leftover in (new, old):
            leftover.drop(connection, checkfirst=True)
