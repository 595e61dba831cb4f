"""Tie the snapshot to the ledger."""

from runoff.checks import reconciliation
from runoff.intake.snapshot import Snapshot
from runoff.run import Run
from runoff.tasks.stage import stage


@stage("Reconciling to the ledger")
def reconcile(run: Run, snapshot: Snapshot) -> reconciliation.Reconciliation:
    with snapshot.queries() as queries:
        return reconciliation.reconcile(snapshot, queries, run.settings.reconciliation)
