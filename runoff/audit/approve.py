"""Signing off a run."""

from runoff.audit.verify import verify
from runoff.checks.reconciliation import AGREEMENT, COVERAGE
from runoff.errors import InputError
from runoff.precedents import VALUATIONS
from runoff.run import account
from runoff.store import chain
from runoff.store.database import Store
from runoff.store.history import StoredRun, find_run
from runoff.workspace import Workspace


def approve(store: Store, workspace: Workspace, name: str, person: str | None, note: str) -> str:
    """Record the approval, and give the run's identifier. `person` defaults to the account in use."""
    with store.writing() as connection:
        run = find_run(store, connection, name)
        _require_approvable(run)
        for problem in verify(store, connection, workspace, only=run.id).problems:
            raise InputError(f"Run {run.id} cannot be approved, because it does not verify. {problem}")
        approval = {
            "approved_by": (person or "").strip() or account(),
            "approved_at": chain.now(),
            "account": account(),
            "note": note,
        }
        chain.append(store, connection, run.id, "approved", {"approvals": [approval]})
    return run.id


def _require_approvable(run: StoredRun) -> None:
    header = run.header
    if header.status != "completed":
        raise InputError(
            f"Run {run.id} cannot be approved: it is {header.status}. {header.message or ''}".strip()
        )
    if header.kind not in VALUATIONS:
        raise InputError(f"Run {run.id} is not a valuation. Approve a run of `runoff value`.")
    if header.approved_at is not None:
        raise InputError(
            f"Run {run.id} was already approved by {header.approved_by} on {header.approved_at:%Y-%m-%d}."
        )
    for result in run.rows("check_results"):
        if result.check_name in (AGREEMENT.name, COVERAGE.name) and not (result.passed or result.waived):
            raise InputError(
                f"Run {run.id} cannot be approved: it is {header.reconciliation}. Supply the ledger, or "
                "add a "
                f"waiver for the check {result.check_name} to runoff.toml, and value again."
            )
