"""Opens the results database, bringing it up to this version's tables."""

import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from time import sleep

import sqlalchemy as sa
from sqlalchemy.exc import DBAPIError

from runoff.connections import open_engine, reason, shown
from runoff.errors import InputError
from runoff.store.names import TABLES

VERSION_TABLE = "runoff_version"
_MIGRATIONS = Path(__file__).with_name("migrations")
_WRITERS_LOCK = 0x52554E4F4646  # "RUNOFF"


@dataclass(frozen=True)
class Store:
    engine: sa.Engine
    metadata: sa.MetaData = field(default_factory=sa.MetaData)

    def table(self, name: str, connection: sa.Connection) -> sa.Table:
        if name not in self.metadata.tables:
            table = sa.Table(name, self.metadata, autoload_with=connection, resolve_fks=False)
            for column in table.columns:
                if isinstance(column.type, sa.Float):
                    column.type = sa.Double()
        return self.metadata.tables[name]

    def table_names(self, connection: sa.Connection) -> list[str]:
        """Runoff's own tables, less any that someone has dropped."""
        return sorted(TABLES.intersection(sa.inspect(connection).get_table_names()))

    @contextmanager
    def reading(self) -> Iterator[sa.Connection]:
        """One consistent view, which neither waits for a writer nor holds one up."""
        options = {"isolation_level": "REPEATABLE READ"} if self.engine.name == "postgresql" else {}
        with self.engine.connect().execution_options(reading=True, **options) as connection:
            yield connection

    @contextmanager
    def writing(self) -> Iterator[sa.Connection]:
        """One transaction, and one writer at a time, so that the hash chain cannot fork."""
        with self.engine.begin() as connection:
            if self.engine.name == "postgresql":
                connection.execute(sa.select(sa.func.pg_advisory_xact_lock(_WRITERS_LOCK)))
            yield connection


@contextmanager
def open_store(url: sa.URL) -> Iterator[Store]:
    if url.get_backend_name() not in ("sqlite", "postgresql"):
        raise InputError(f"Results are kept in SQLite or PostgreSQL, but results.url is {shown(url)}.")
    with open_engine(url, "results", writable=True) as engine:
        store = Store(engine)
        try:
            _migrate(store)
        except DBAPIError as error:
            raise InputError(
                f"Cannot set up the results database {shown(url)}: {reason(error, url)}."
            ) from None
        yield store


def revisions() -> list[str]:
    return sorted(path.name.partition("_")[0] for path in (_MIGRATIONS / "versions").glob("r*.py"))


def _migrate(store: Store) -> None:
    with store.reading() as connection:
        current = None
        if sa.inspect(connection).has_table(VERSION_TABLE):
            current = connection.scalar(sa.select(sa.table(VERSION_TABLE, sa.column("version_num"))))
    if current == revisions()[-1]:
        return
    if current is not None and current not in revisions():
        raise InputError(
            f"The results database {shown(store.engine.url)} was written by a newer Runoff (format "
            f"{current}). "
            "It has not been touched; upgrade Runoff to open it."
        )
    if store.engine.name == "sqlite":
        _use_write_ahead_log(store.engine)

    from alembic import command
    from alembic.config import Config

    with store.writing() as connection:
        configuration = Config(attributes={"connection": connection})
        configuration.set_main_option("script_location", str(_MIGRATIONS).replace("%", "%%"))
        command.upgrade(configuration, "head")


def _use_write_ahead_log(engine: sa.Engine) -> None:
    """SQLite does not wait for its turn to change journal mode, so two first runs need to take turns."""
    with closing(engine.raw_connection()) as connection:
        for _ in range(100):
            try:
                connection.cursor().execute("PRAGMA journal_mode = WAL")
            except sqlite3.OperationalError as error:
                if error.sqlite_errorcode != sqlite3.SQLITE_BUSY:
                    raise InputError(
                        f"Cannot set up the results database {engine.url.database}: {error}."
                    ) from None
                sleep(0.1)
            else:
                return
    raise InputError(f"The results database {engine.url.database} is locked by another program.")
