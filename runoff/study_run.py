"""Keeps a study as a run: with its settings and seed, in the hash chain, and with a report."""

from collections.abc import Callable
from dataclasses import replace
from datetime import date

from threadpoolctl import threadpool_limits

from runoff.report.files import write_report
from runoff.run import Ending, Run, end_run, start_run
from runoff.spreading import Spread, in_turn
from runoff.store.chain import Tables
from runoff.workspace import Workspace


def record_study(
    workspace: Workspace, kind: str, work: Callable[[Run], Tables], spread: Spread = in_turn
) -> str:
    """Give the run's identifier. A study has no date of its own, so it takes the last period end."""
    calendar = workspace.calendar
    with start_run(workspace, calendar.end(calendar.period_of(date.today()) - 1), kind) as run:
        with threadpool_limits(1):
            tables = work(replace(run, spread=spread))
        end_run(run.store, run.id, Ending("completed"), tables)
        write_report(run.store, run.id, workspace)
    return run.id
