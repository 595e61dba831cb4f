"""The valuation, and the checks on their own.

Prefect stores a flow's parameters in clear, so a flow takes the workspace's path and reads the rest there.
"""

from dataclasses import replace
from datetime import date

from prefect import flow

from runoff.errors import BlockedError
from runoff.intake.snapshot import Snapshot
from runoff.results.findings import Findings
from runoff.run import CHECK, Run, start_run
from runoff.tasks.check import check
from runoff.tasks.extract import extract
from runoff.tasks.fit import fit
from runoff.tasks.liabilities import provide
from runoff.tasks.publish import publish
from runoff.tasks.reconcile import reconcile
from runoff.tasks.report import report
from runoff.tasks.simulate import simulate
from runoff.tasks.triangles import build_triangles
from runoff.workspace import Workspace


@flow(name="valuation", flow_run_name="valuation {as_at}", persist_result=False)
def valuation(workspace: str, as_at: date) -> str:
    """Value every segment as at a date, and give the run's identifier."""
    return _run(workspace, as_at, "full")


@flow(name="checks", flow_run_name="checks {as_at}", persist_result=False)
def checks(workspace: str, as_at: date) -> str:
    """Extract, check and reconcile only."""
    return _run(workspace, as_at, CHECK)


def _run(workspace: str, as_at: date, kind: str) -> str:
    with start_run(Workspace.open(workspace), as_at, kind) as run:
        findings = work_through(run, extract(run))
        publish(findings)
        report(run)
    if findings.blocked:
        raise BlockedError(run.id, findings.verdict.blocked_by)
    return run.id


def work_through(run: Run, snapshot: Snapshot) -> Findings:
    """The steps that depend on the snapshot and not on the source, which is why they can be reproduced."""
    findings = Findings(run, snapshot, check(run, snapshot), reconcile(run, snapshot))
    if findings.blocked or run.kind == CHECK:
        return findings
    experiences, tie_outs = build_triangles(run, snapshot)
    findings = replace(findings, tie_outs=tie_outs)
    if findings.blocked:
        return findings
    fits = fit(run, experiences)
    risks = simulate(run, fits)
    return replace(findings, fits=fits, risks=risks, liabilities=provide(risks))
