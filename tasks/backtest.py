"""Value past dates, and score them against what was paid since."""

from collections.abc import Sequence
from datetime import date

from runoff.experience import Experience
from runoff.intake.extract import last_period_end
from runoff.intake.snapshot import Snapshot
from runoff.intake.source import open_source
from runoff.run import Run
from runoff.studies.backtest import Backtest
from runoff.studies.history import backtest_portfolio
from runoff.tasks.stage import stage
from runoff.workspace import Workspace


@stage("Finding where the data ends")
def find_end_of_data(workspace: Workspace) -> date:
    with (
        workspace.source_engine() as engine,
        open_source(engine, workspace.queries(), workspace.settings.input) as source,
    ):
        return last_period_end(source, date.today(), workspace.calendar)


@stage("Valuing past dates")
def value_past_dates(run: Run, snapshot: Snapshot, experiences: Sequence[Experience]) -> list[Backtest]:
    return backtest_portfolio(snapshot, experiences, run.settings, run.spread)
