"""The hash chain. Every write is an entry, with digests of its rows and the hash of the entry before."""

import json
from collections.abc import Mapping, Sequence
from datetime import UTC, datetime
from hashlib import sha256
from math import isfinite
from typing import Any, TypedDict

import sqlalchemy as sa

from runoff.store.database import Store

Rows = Sequence[Mapping[str, Any]]
Tables = Mapping[str, Rows]

CHAIN = "audit_chain"
_INSERT_ROWS = 20_000


class Digest(TypedDict):
    columns: list[str]
    """Named, so that a column added by a later migration does not break an old entry."""
    rows: int
    sha256: str


def now() -> datetime:
    """Stored times are UTC, without a zone, so that they read the same from every database and session."""
    return datetime.now(UTC).replace(tzinfo=None)


def append(store: Store, connection: sa.Connection, run_id: str, event: str, tables: Tables) -> None:
    """Add rows for a run, and the entry that vouches for them. This is the only way that rows get in."""
    chain = store.table(CHAIN, connection)
    last = connection.execute(sa.select(chain).order_by(chain.c.entry.desc()).limit(1)).first()
    entry = last.entry + 1 if last else 1
    digests = {}
    for name, rows in tables.items():
        table = store.table(name, connection)
        _require_finite(table, rows)
        _insert(
            connection, table, {"run_id": run_id} | ({"entry": entry} if "entry" in table.c else {}), rows
        )
        digests[name] = digest(connection, name, list(table.c.keys()), run_id, entry)
    record = {
        "entry": entry,
        "run_id": run_id,
        "event": event,
        "recorded_at": now().isoformat(),
        "digests": json.dumps(digests, sort_keys=True),
    }
    connection.execute(chain.insert(), record | {"hash": entry_hash(record, last.hash if last else "")})


def entry_hash(record: Mapping[Any, Any], previous_hash: str) -> str:
    fields = [record[name] for name in ("entry", "run_id", "event", "recorded_at", "digests")]
    return sha256(json.dumps([previous_hash, *fields], default=str).encode()).hexdigest()


def digest(connection: sa.Connection, table: str, columns: list[str], run_id: str, entry: int) -> Digest:
    """Hash rows as the database holds them. A table that a run adds to more than once has an `entry`."""
    stored = sa.table(table, *map(sa.column, columns))
    query = sa.select(stored).where(stored.c.run_id == run_id)
    if "entry" in columns:
        query = query.where(stored.c.entry == entry)
    encode = json.JSONEncoder(default=str).encode
    lines = sorted(encode(tuple(row)) for row in connection.execute(query))
    return {"columns": columns, "rows": len(lines), "sha256": sha256("\n".join(lines).encode()).hexdigest()}


def _insert(connection: sa.Connection, table: sa.Table, shared: Mapping[str, object], rows: Rows) -> None:
    """`shared` are the values that every row has."""
    dialect, insert = connection.dialect, table.insert().values(shared)
    for start in range(0, len(rows), _INSERT_ROWS):
        part = rows[start : start + _INSERT_ROWS]
        if dialect.name != "sqlite":
            connection.execute(insert, part)
            continue
        # SQLite takes a row in less time than SQLAlchemy needs to prepare it, so that is done by column.
        compiled = insert.compile(dialect=dialect, column_keys=list(part[0]))
        columns = []
        for name in compiled.positiontup or ():
            values = [shared[name]] * len(part) if name in shared else [row[name] for row in part]
            convert = table.c[name].type.dialect_impl(dialect).bind_processor(dialect)
            columns.append(map(convert, values) if convert else values)
        connection.exec_driver_sql(compiled.string, list(zip(*columns, strict=True)))


def _require_finite(table: sa.Table, rows: Rows) -> None:
    for column in table.c:
        if isinstance(column.type, sa.Float):
            for row in rows:
                if row[column.name] is not None and not isfinite(row[column.name]):
                    raise ValueError(f"{table.name}.{column.name} is not a finite number in {dict(row)}")
