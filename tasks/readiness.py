"""Wait for what a run needs: its results database and, on the schedule, a closed ledger."""

import logging
from datetime import UTC, date, datetime
from time import sleep

from runoff.connections import UnreachableError
from runoff.intake.source import open_source
from runoff.operation.ledger import LedgerOpenError, require_closed_ledger
from runoff.operation.schedule import Schedule
from runoff.store.database import open_store
from runoff.store.history import Row, list_runs
from runoff.tasks.stage import RETRY_TRANSIENT, stage
from runoff.workspace import Workspace

log = logging.getLogger("runoff")


@stage(**RETRY_TRANSIENT)
def read_history(workspace: Workspace) -> list[Row]:
    with open_store(workspace.results_url) as store, store.reading() as connection:
        return list_runs(store, connection)


@stage("Seeing whether the ledger has closed")
def await_ledger(workspace: Workspace, as_at: date) -> None:
    """At the deadline the valuation goes ahead, so that it is blocked with evidence of what is missing."""
    settings = workspace.settings
    deadline = Schedule.of(settings).deadline(as_at)
    while (seconds_left := (deadline - datetime.now(UTC)).total_seconds()) > 0:
        try:
            with (
                workspace.source_engine() as engine,
                open_source(engine, workspace.queries(), settings.input) as source,
            ):
                require_closed_ledger(source, as_at, settings)
            return
        except (LedgerOpenError, UnreachableError) as error:
            log.info("%s Trying again until %s.", error, f"{deadline:%Y-%m-%d %H:%M %Z}")
            sleep(min(60 * settings.schedule.ledger_retry_minutes, seconds_left))
