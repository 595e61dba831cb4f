"""Whether a run's steps, done again, give the rows that were stored."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

from runoff.audit.sample import snapshot_of
from runoff.intake.snapshot import Snapshot
from runoff.run import Run, package_versions
from runoff.store.chain import Rows, Tables
from runoff.store.history import StoredRun
from runoff.workspace import Workspace

_EXAMPLES = 3


@dataclass(frozen=True)
class Difference:
    table: str
    rows: int
    stored: list[dict[str, Any]]
    """The first few rows that only the stored run has."""
    reproduced: list[dict[str, Any]]


@dataclass(frozen=True)
class Reproduction:
    run_id: str
    rows: int
    differences: list[Difference]
    changed_packages: dict[str, tuple[str, str]]
    """The version then and now, for each package that has changed."""


def recall(stored: StoredRun, workspace: Workspace) -> tuple[Run, Snapshot]:
    """The run as it was started. Neither the source nor today's settings are read."""
    header = stored.header
    run = Run(
        id=stored.id,
        workspace=workspace,
        store=stored.store,
        as_at=header.as_at,
        kind=header.kind,
        started_at=header.started_at,
        settings=stored.settings,
        suites=stored.suites,
        previous=stored.earlier(header.previous_run_id),
        opening=stored.earlier(header.opening_run_id),
    )
    return run, snapshot_of(stored, workspace)


def compare(stored: StoredRun, status: str, tables: Tables) -> Reproduction:
    """Identical means equal to the last bit, in every column of every row."""
    differences = [_difference("runs", [{"status": stored.header.status}], [{"status": status}])]
    for name, rows in tables.items():
        differences.append(_difference(name, [row._asdict() for row in stored.rows(name)], rows))
    now = package_versions()
    changed = {
        name: (then, now.get(name, "absent"))
        for name, then in stored.packages.items()
        if then != now.get(name)
    }
    return Reproduction(stored.id, sum(map(len, tables.values())), list(filter(None, differences)), changed)


def _difference(table: str, stored: Rows, reproduced: Rows) -> Difference | None:
    columns = [name for name in (stored or reproduced or [{}])[0] if name != "run_id"]

    def key(row: Mapping[str, Any]) -> tuple[Any, ...]:
        # SQLite keeps a decimal as the nearest float.
        return tuple(float(row[name]) if isinstance(row[name], Decimal) else row[name] for name in columns)

    def examples(rows: Counter[tuple[Any, ...]]) -> list[dict[str, Any]]:
        return [dict(zip(columns, row, strict=True)) for row in sorted(rows, key=str)[:_EXAMPLES]]

    before, after = Counter(map(key, stored)), Counter(map(key, reproduced))
    lost, gained = before - after, after - before
    if not lost and not gained:
        return None
    return Difference(table, max(lost.total(), gained.total()), examples(lost), examples(gained))
