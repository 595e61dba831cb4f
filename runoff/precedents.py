"""Which earlier runs a run builds on. None is ever from a later date."""

import logging
import platform
from collections.abc import Sequence
from datetime import date, datetime

from runoff.errors import InputError
from runoff.intake.snapshot import DamagedSnapshotError, Snapshot
from runoff.periods import Calendar
from runoff.store.history import Row
from runoff.workspace import Workspace

FULL, ROLL_FORWARD, CHECK, BACKTEST = "full", "roll-forward", "check", "backtest"
VALUATIONS = (FULL, ROLL_FORWARD)
"""The kinds of run that set a provision."""

log = logging.getLogger("runoff")


def location(workspace: Workspace) -> str:
    return f"{platform.node()}:{workspace.folder}"


def completed_runs(history: Sequence[Row], workspace: Workspace) -> list[Row]:
    """Workspaces may share a results database, so another's run counts only if its snapshot is here."""
    return [
        run
        for run in history
        if run.status == "completed"
        and run.snapshot_hash is not None
        and (run.workspace == location(workspace) or (workspace.snapshots / run.snapshot_hash).exists())
    ]


def previous_run(completed: Sequence[Row], as_at: date) -> Row | None:
    """The run whose data is compared with today's.

    An earlier date comes before the same one, so that running again does not hide a restatement; then a
    valuation before a mere check, the latest date, an approved run, and the latest started.
    """
    return max(
        (run for run in completed if run.as_at <= as_at),
        key=lambda run: (
            run.as_at < as_at,
            run.kind in VALUATIONS,
            run.as_at,
            run.approved_at is not None,
            run.started_at,
        ),
        default=None,
    )


def opening_run(completed: Sequence[Row], as_at: date, workspace: Workspace) -> Row | None:
    """The latest approved valuation before the date, or else the latest completed, on the same calendar."""
    earlier = [
        run
        for run in completed
        if run.kind in VALUATIONS and run.as_at < as_at and _calendar(run) == workspace.calendar
    ]
    for run in sorted(
        earlier, key=lambda run: (run.approved_at is not None, run.as_at, run.started_at), reverse=True
    ):
        try:
            Snapshot.open(workspace.snapshots / run.snapshot_hash)
        except DamagedSnapshotError as error:
            log.warning("Run %s cannot be the opening valuation. %s", run.run_id, error)
        else:
            return run
    return None


def valuations_of_record(
    completed: Sequence[Row], as_at: date, calendar: Calendar, known_at: datetime
) -> list[Row]:
    """One for each earlier date, oldest first: the approved one, or else the latest, as things stood then."""
    earlier = [
        run
        for run in completed
        if run.kind in VALUATIONS
        and run.as_at < as_at
        and run.finished_at <= known_at
        and _calendar(run) == calendar
    ]
    earlier.sort(
        key=lambda run: (
            run.as_at,
            run.approved_at is not None and run.approved_at <= known_at,
            run.started_at,
        )
    )
    return list({run.as_at: run for run in earlier}.values())


def kind_of_valuation(asked: str | None, opening: Row | None, as_at: date, calendar: Calendar) -> str:
    """Unless asked otherwise: full at the year end or with nothing to roll, and a roll-forward between."""
    if asked == ROLL_FORWARD and opening is None:
        raise InputError(
            f"There is no completed valuation before {as_at} on this calendar to roll forward. Use "
            "--kind full."
        )
    return asked or (FULL if opening is None or as_at.month == calendar.year_end_month else ROLL_FORWARD)


def _calendar(run: Row) -> Calendar:
    return Calendar(run.grain, run.year_end_month)
