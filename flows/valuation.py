"""The valuation, and the checks on their own.

Prefect stores a flow's parameters in clear, so a flow takes the workspace's path and reads the rest there.
"""

from datetime import date
from typing import Literal

from prefect import flow

from runoff.flows.steps import carry_out, check_snapshot, examine
from runoff.intake.snapshot import Snapshot
from runoff.precedents import CHECK
from runoff.results.estimates import estimate_tables
from runoff.results.findings import Findings
from runoff.results.liabilities import liability_tables
from runoff.results.models import model_tables
from runoff.results.triangles import triangle_tables
from runoff.run import Run
from runoff.tasks.diagnose import diagnose
from runoff.tasks.fit import fit
from runoff.tasks.liabilities import provide
from runoff.tasks.monitor import monitor, recall_opening
from runoff.tasks.review import review
from runoff.tasks.simulate import simulate
from runoff.workspace import Workspace


@flow(name="valuation", flow_run_name="valuation {as_at}", persist_result=False)
def valuation(workspace: str, as_at: date, kind: Literal["full", "roll-forward"] | None = None) -> str:
    """Value every segment as at a date. Without a kind, the cycle chooses."""
    return carry_out(Workspace.open(workspace), as_at, kind, value_snapshot)


@flow(name="checks", flow_run_name="checks {as_at}", persist_result=False)
def checks(workspace: str, as_at: date) -> str:
    """Extract, check and reconcile only."""
    return carry_out(Workspace.open(workspace), as_at, CHECK, check_snapshot)


def value_snapshot(run: Run, snapshot: Snapshot) -> Findings:
    findings, experiences = examine(run, snapshot)
    if findings.blocked:
        return findings
    openings = recall_opening(run, snapshot)
    monitored = monitor(run, openings, experiences)
    fits = fit(run, experiences, openings, monitored)
    diagnoses = diagnose(run, fits)
    risks = simulate(run, snapshot, fits)
    provision = provide(run, risks)
    return findings.plus(
        triangle_tables(experiences),
        model_tables(diagnoses),
        estimate_tables(provision),
        liability_tables(provision),
        review(run, snapshot, openings, monitored, fits, provision),
    )
