"""Follows the hash chain to every stored row, snapshot and report."""

import json
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import sqlalchemy as sa

from runoff.intake.snapshot import DamagedSnapshotError, Snapshot, file_hash
from runoff.store.chain import CHAIN, digest, entry_hash
from runoff.store.database import Store
from runoff.store.history import Row
from runoff.workspace import Workspace


@dataclass(frozen=True)
class Verification:
    runs: int
    entries: int
    head: str
    """The last entry's hash. Kept somewhere else, it vouches for all that came before it."""
    problems: list[str]


def verify(
    store: Store,
    connection: sa.Connection,
    workspace: Workspace,
    only: str | None = None,
    head: str | None = None,
) -> Verification:
    """Check everything, or the chain and `only` one run. `head` is a hash that the chain must still hold."""
    chain = store.table(CHAIN, connection)
    entries = list(connection.execute(sa.select(chain).order_by(chain.c.entry)))
    problems = list(_broken_links(entries))
    if head is not None and head not in [entry.hash for entry in entries]:
        problems.append(f"The chain no longer holds the entry {head}: it has been cut short or rewritten.")
    if not problems:
        columns = {
            name: set(store.table(name, connection).c.keys()) for name in store.table_names(connection)
        }
        problems += _changed_rows(
            connection, [entry for entry in entries if only in (None, entry.run_id)], columns, only
        )
    if not problems:  # only now can the rows that name the files be trusted
        problems += _changed_files(store, connection, workspace, only)
    runs = {entry.run_id for entry in entries}
    if only is None:
        folders = (path.name for path in sorted(workspace.reports.glob("????-??-??-*")) if path.is_dir())
        problems += [
            f"There is a report for run {name}, but the run is not in the chain."
            for name in folders
            if name not in runs
        ]
    return Verification(len(runs), len(entries), entries[-1].hash if entries else "", problems)


def _broken_links(entries: Sequence[Row]) -> Iterator[str]:
    previous = ""
    for entry in entries:
        if entry_hash(entry._mapping, previous) != entry.hash:
            yield (
                f"The chain is broken at entry {entry.entry}, of run {entry.run_id}: it, or the one before, "
                "was changed or removed."
            )
        previous = entry.hash


def _changed_rows(
    connection: sa.Connection, entries: Sequence[Row], columns: dict[str, set[str]], only: str | None
) -> Iterator[str]:
    vouched: Counter[tuple[str, str]] = Counter()
    for entry in entries:
        for table, recorded in json.loads(entry.digests).items():
            found = None
            if columns.get(table, set()) >= set(recorded["columns"]):
                found = digest(connection, table, recorded["columns"], entry.run_id, entry.entry)
                vouched[table, entry.run_id] += found["rows"]
            if found != recorded:
                yield f"Run {entry.run_id}: its rows in {table} have changed since they were stored."
    for table in columns.keys() - {CHAIN}:
        run_id: sa.ColumnClause[str] = sa.column("run_id")
        counts = sa.select(run_id, sa.func.count()).select_from(sa.table(table)).group_by(run_id)
        for run, count in connection.execute(counts):
            if only in (None, run) and count > vouched[table, run]:
                yield f"Run {run}: {table} has rows that Runoff did not store."


def _changed_files(
    store: Store, connection: sa.Connection, workspace: Workspace, only: str | None
) -> Iterator[str]:
    ends, reports = store.table("run_ends", connection), store.table("reports", connection)
    snapshots = {
        end.snapshot_hash: end.run_id
        for end in connection.execute(ends.select())
        if only in (None, end.run_id)
    }
    for snapshot_hash, run_id in snapshots.items():
        try:
            if snapshot_hash is not None:
                Snapshot.open(workspace.snapshots / snapshot_hash)
        except DamagedSnapshotError as error:
            yield f"Run {run_id}: {error}"
    for report in connection.execute(reports.select().order_by(reports.c.entry)):
        if only in (None, report.run_id):
            for name, recorded in json.loads(report.files).items():
                path = workspace.folder / name
                if not path.is_file():
                    yield f"Run {report.run_id}: the report {path} is missing."
                elif file_hash(path) != recorded:
                    yield f"Run {report.run_id}: the report {path} has changed since it was written."
