"""Checks across runs."""

from dataclasses import dataclass
from datetime import date

import sqlalchemy as sa

from runoff.store.database import Store
from runoff.store.history import Row


@dataclass(frozen=True)
class CheckFilter:
    run_id: str | None = None
    as_at: date | None = None
    name: str | None = None
    """Part of a check's name."""
    severity: str | None = None
    failed_only: bool = False


def list_checks(store: Store, connection: sa.Connection, wanted: CheckFilter) -> list[Row]:
    runs, results = store.table("runs", connection), store.table("check_results", connection)
    query = sa.select(runs.c.as_at, results).join_from(results, runs, runs.c.run_id == results.c.run_id)
    for column, value in (
        (runs.c.run_id, wanted.run_id),
        (runs.c.as_at, wanted.as_at),
        (results.c.severity, wanted.severity),
    ):
        if value is not None:
            query = query.where(column == value)
    if wanted.name:
        query = query.where(results.c.check_name.contains(wanted.name, autoescape=True))
    if wanted.failed_only:
        query = query.where(~results.c.passed)
    return list(connection.execute(query.order_by(runs.c.started_at, results.c.passed, results.c.check_name)))


def failing_rows(store: Store, connection: sa.Connection, check: Row, limit: int) -> list[Row]:
    failures = store.table("check_failures", connection)
    query = failures.select().where(
        failures.c.run_id == check.run_id, failures.c.check_name == check.check_name
    )
    return list(connection.execute(query.order_by(failures.c.position).limit(limit)))


def waivers_of(store: Store, connection: sa.Connection, check: Row) -> list[Row]:
    waivers = store.table("waivers", connection)
    query = waivers.select().where(waivers.c.run_id == check.run_id, waivers.c.check_name == check.check_name)
    return list(connection.execute(query.order_by(waivers.c.person, waivers.c.scope)))
