"""Reads stored runs."""

import json
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any

import sqlalchemy as sa

from runoff.errors import InputError
from runoff.experience import TOTAL
from runoff.periods import Calendar
from runoff.settings.root import Settings
from runoff.store.database import Store

if TYPE_CHECKING:
    import pandas as pd

Row = sa.Row[*tuple[Any, ...]]


@dataclass(frozen=True)
class StoredRun:
    """One run's rows in every results table, read when first asked for."""

    header: Row
    """Its row in `runs`."""
    store: Store
    connection: sa.Connection
    _read: dict[str, list[Row]] = field(default_factory=dict)
    _grouped: dict[str, dict[str, list[Row]]] = field(default_factory=dict)

    @property
    def id(self) -> str:
        return str(self.header.run_id)

    @cached_property
    def settings(self) -> Settings:
        return Settings.model_validate_json(self.header.settings)

    @property
    def suites(self) -> dict[str, str]:
        return dict(json.loads(self.header.suites))

    @property
    def packages(self) -> dict[str, str]:
        return dict(json.loads(self.header.packages))

    @property
    def calendar(self) -> Calendar:
        return self.settings.calendar.calendar

    def rows(self, table: str) -> list[Row]:
        """In the order of the table's columns, whichever database holds them."""
        if table not in self._read:
            stored = self.store.table(table, self.connection)
            found = self.connection.execute(sa.select(stored).where(stored.c.run_id == self.id)).all()
            nullable = any(column.nullable for column in stored.c)
            self._read[table] = sorted(found, key=_nulls_first if nullable else tuple)
        return self._read[table]

    def rows_where(self, table: str, **values: object) -> list[Row]:
        """For a few rows of a large table."""
        stored = self.store.table(table, self.connection)
        return sorted(
            self.connection.execute(stored.select().filter_by(run_id=self.id, **values)), key=_nulls_first
        )

    def earlier(self, run_id: str | None) -> Row | None:
        """The row in `runs` of a run that this one refers to."""
        return find_run(self.store, self.connection, run_id).header if run_id else None

    def by_segment(self, table: str) -> dict[str, list[Row]]:
        if table not in self._grouped:
            self._grouped[table] = group(self.rows(table), "segment")
        return self._grouped[table]

    def frame(self, table: str) -> "pd.DataFrame":
        import pandas as pd

        return pd.DataFrame(self.rows(table), columns=self.store.table(table, self.connection).c.keys())


def _nulls_first(row: Row) -> tuple[tuple[bool, Any], ...]:
    return tuple((value is not None, value) for value in row)


def group(rows: Iterable[Row], column: str) -> dict[Any, list[Row]]:
    groups: dict[Any, list[Row]] = {}
    for row in rows:
        groups.setdefault(getattr(row, column), []).append(row)
    return groups


def list_runs(store: Store, connection: sa.Connection) -> list[Row]:
    """Oldest first."""
    runs = store.table("runs", connection)
    return list(connection.execute(sa.select(runs).order_by(runs.c.started_at, runs.c.run_id)))


def provisions(store: Store, connection: sa.Connection) -> dict[str, float]:
    """The whole portfolio's provision, by run."""
    liabilities = store.table("liabilities", connection)
    totals = liabilities.select().where(liabilities.c.segment == TOTAL, liabilities.c.item == "provision")
    return {row.run_id: row.amount for row in connection.execute(totals)}


def find_run(store: Store, connection: sa.Connection, name: str) -> StoredRun:
    """`name` is a run's identifier, enough of its start or end to tell it from the others, or `latest`."""
    runs = list_runs(store, connection)
    matches = [run for run in runs if name and (run.run_id.startswith(name) or run.run_id.endswith(name))]
    if name == "latest":
        matches = runs[-1:]
    if not matches:
        raise InputError(f"There is no run {name!r}. `runoff runs` lists them.")
    if len(matches) > 1:
        raise InputError(f"{name!r} could be any of these runs: {', '.join(run.run_id for run in matches)}.")
    return StoredRun(matches[0], store, connection)


@contextmanager
def open_run(store: Store, name: str) -> Iterator[StoredRun]:
    with store.reading() as connection:
        yield find_run(store, connection, name)
