"""The flows that a Prefect server starts. Without a date, they take it from their scheduled time."""

from collections.abc import Callable
from datetime import date
from typing import Any, Literal

from prefect import flow
from prefect.client.schemas.objects import State
from prefect.runtime import flow_run
from prefect.states import Completed, Failed

from runoff.errors import BlockedError, InputError
from runoff.flows.valuation import checks, valuation
from runoff.operation import lifeline
from runoff.operation.schedule import Schedule
from runoff.tasks.readiness import await_ledger, read_history
from runoff.workspace import Workspace

BLOCKED, REFUSED = "Blocked", "Refused"
"""The names of the failed states for a data check and for bad input."""

Day = date | Literal[""] | None
"""An event that carries no date gives empty text."""


@flow(name="runoff-valuation", persist_result=False)
def served_valuation(
    workspace: str,
    as_at: Day = None,
    kind: Literal["full", "roll-forward"] | None = None,
    scheduled: bool = False,
) -> State[Any]:
    """Value as at a date. A scheduled run first catches up missed periods, and waits for the ledger."""

    def work() -> list[State[Any]]:
        day = as_at or _as_at(workspace)
        if not scheduled:
            return [_ending(lambda: valuation(workspace, day, kind))]
        opened = Workspace.open(workspace)
        with opened.locked("schedule"):  # or two scheduled runs could each find the same period missing
            days = Schedule.of(opened.settings).outstanding(read_history(opened), day)
            return [_on_schedule(opened, each) for each in days]

    return _overall(work)


@flow(name="runoff-checks", persist_result=False)
def served_checks(workspace: str, as_at: Day = None) -> State[Any]:
    """Extract, check and reconcile only."""
    return _overall(lambda: [_ending(lambda: checks(workspace, as_at or _as_at(workspace)))])


def _as_at(workspace: str) -> date:
    return Schedule.of(Workspace.open(workspace).settings).as_at_for(flow_run.scheduled_start_time)


def _on_schedule(workspace: Workspace, as_at: date) -> State[Any]:
    await_ledger(workspace, as_at)
    return _ending(lambda: valuation(str(workspace.folder), as_at))


def _ending(run: Callable[[], str]) -> State[Any]:
    try:
        return Completed(message=f"Run {run()} completed.")
    except BlockedError as blocked:
        return Failed(name=BLOCKED, message=str(blocked))


def _overall(work: Callable[[], list[State[Any]]]) -> State[Any]:
    lifeline.hold()
    try:
        endings = work()
    except InputError as error:
        return Failed(name=REFUSED, message=str(error))
    failed = [ending for ending in endings if ending.is_failed()]
    return (failed or endings or [Completed(message="That period has been valued already.")])[-1]
