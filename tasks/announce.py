"""Say how a run ended: as Prefect artifacts, and to the webhook."""

from pathlib import Path

from prefect.artifacts import create_link_artifact, create_table_artifact
from prefect.context import FlowRunContext

from runoff.operation.outcome import outcome
from runoff.operation.webhook import notify
from runoff.report.evidence import evidence_of
from runoff.run import Run
from runoff.store.history import StoredRun, open_run
from runoff.tasks.stage import stage

_LEDGER_ROWS = 200


@stage()
def announce(run: Run) -> None:
    with open_run(run.store, run.id) as stored:
        notify(run.workspace.settings.notifications, outcome(stored))
        if FlowRunContext.get() is not None and stored.header.report_path:
            _create_artifacts(stored)


def _create_artifacts(run: StoredRun) -> None:
    """Tables rather than Markdown, so that users' text stays text."""
    brief = outcome(run)
    summary = {name: str(brief[name]) for name in ("run_id", "as_at", "kind", "status", "reconciliation")}
    summary |= {name: ", ".join(brief[name]) or "none" for name in ("failed_checks", "drifting_segments")}
    summary |= {item: f"{amount:,.0f}" for item, amount in brief["liabilities"].items()}
    create_table_artifact(
        [{"item": item, "value": value} for item, value in summary.items()], "runoff-summary"
    )
    totals = sorted(evidence_of(run).ledger_totals, key=lambda total: not total.failed)[:_LEDGER_ROWS]
    if totals:
        rows = [{name: str(value) for name, value in vars(total).items()} for total in totals]
        create_table_artifact(rows, "runoff-reconciliation")
    create_link_artifact(Path(run.header.report_path).as_uri(), f"Report of run {run.id}", "runoff-report")
