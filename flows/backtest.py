"""The back-test: the same checks and triangles as a valuation, then every method at past dates."""

from dataclasses import replace
from datetime import date

from prefect import flow

from runoff.flows.steps import carry_out, examine
from runoff.intake.snapshot import Snapshot
from runoff.precedents import BACKTEST
from runoff.results.backtest import backtest_tables
from runoff.results.findings import Findings
from runoff.run import Run
from runoff.settings.backtest import BacktestSettings
from runoff.tasks.backtest import find_end_of_data, value_past_dates
from runoff.workspace import Workspace


@flow(name="back-test", persist_result=False)
def backtest(workspace: str, through: date | None = None, dates: list[date] | None = None) -> str:
    """Score valuations at `dates` against what was paid up to `through`."""
    opened = Workspace.open(workspace)
    if dates:
        chosen = opened.settings.model_copy(update={"backtest": BacktestSettings(dates=tuple(dates))})
        opened = replace(opened, settings=chosen)
    return carry_out(opened, through or find_end_of_data(opened), BACKTEST, backtest_snapshot)


def backtest_snapshot(run: Run, snapshot: Snapshot) -> Findings:
    findings, experiences = examine(run, snapshot)
    if findings.blocked:
        return findings
    return findings.plus(backtest_tables(value_past_dates(run, snapshot, experiences), snapshot.calendar))
