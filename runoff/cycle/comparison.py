"""Any two stored runs, side by side."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

from runoff.settings.changes import Change, changes
from runoff.store.history import Row, StoredRun

_RECORD = ("as_at", "kind", "status", "reconciliation", "snapshot_hash")


@dataclass(frozen=True)
class Figure:
    segment: str
    name: str
    earlier: float | None
    """None where that run does not have it."""
    later: float | None

    @property
    def change(self) -> float:
        return (self.later or 0.0) - (self.earlier or 0.0)


@dataclass(frozen=True)
class Comparison:
    """Only what differs."""

    record: list[Change]
    settings: list[Change]
    checks: list[Change]
    liabilities: list[Figure]
    estimates: list[Figure]
    movement: dict[str, dict[str, float]]
    """By segment and step, if either run opened from the other. It always runs forward in time."""
    movement_from: str | None = None
    """The run that it opens from."""


def compare(earlier: StoredRun, later: StoredRun) -> Comparison:
    def record(run: StoredRun) -> dict[str, str]:
        return {name: str(getattr(run.header, name)) for name in _RECORD} | run.packages

    def outcomes(run: StoredRun) -> dict[str, str]:
        return {
            row.check_name: row.error or f"{row.failing_rows:,} failing"
            for row in run.rows("check_results")
            if not row.passed
        }

    opening, closing = (later, earlier) if earlier.header.opening_run_id == later.id else (earlier, later)
    moved = closing.by_segment("movements") if closing.header.opening_run_id == opening.id else {}
    return Comparison(
        record=list(_texts(record(earlier), record(later), "absent")),
        settings=changes(earlier.settings, later.settings),
        checks=list(_texts(outcomes(earlier), outcomes(later), "none failing")),
        liabilities=_figures(earlier, later, "liabilities", lambda row: (row.item, row.amount)),
        estimates=_figures(earlier, later, "estimates", lambda row: (row.method, row.outstanding)),
        movement={segment: {row.step: row.amount for row in rows} for segment, rows in moved.items()},
        movement_from=opening.id if moved else None,
    )


def _texts(earlier: dict[str, str], later: dict[str, str], missing: str) -> Iterator[Change]:
    for name in earlier | later:
        if earlier.get(name) != later.get(name):
            yield Change(name, earlier.get(name, missing), later.get(name, missing))


def _figures(
    earlier: StoredRun, later: StoredRun, table: str, named: Callable[[Row], tuple[str, float]]
) -> list[Figure]:
    before, after = (
        {(row.segment, named(row)[0]): named(row)[1] for row in run.rows(table)} for run in (earlier, later)
    )
    return [
        Figure(*key, before.get(key), after.get(key))
        for key in sorted(before | after)
        if before.get(key) != after.get(key)
    ]
