"""The steps with which every kind of run begins and ends."""

from collections.abc import Callable
from dataclasses import replace
from datetime import date

from runoff.errors import BlockedError
from runoff.experience import Experience
from runoff.intake.snapshot import Snapshot
from runoff.precedents import VALUATIONS
from runoff.results.findings import Findings
from runoff.run import Run, start_run
from runoff.tasks.announce import announce
from runoff.tasks.check import check
from runoff.tasks.extract import extract
from runoff.tasks.publish import publish
from runoff.tasks.readiness import read_history
from runoff.tasks.reconcile import reconcile
from runoff.tasks.report import report
from runoff.tasks.triangles import build_triangles
from runoff.tasks.workers import open_workers
from runoff.workspace import Workspace

Work = Callable[[Run, Snapshot], Findings]
"""Steps that read the snapshot and not the source, which is why they can be reproduced."""


def carry_out(workspace: Workspace, as_at: date, kind: str | None, work: Work) -> str:
    """Give the run's identifier. A blocked run is published and reported, and then fails its flow."""
    read_history(workspace)  # waits out a results database that is briefly away
    with (
        start_run(workspace, as_at, kind, on_end=announce) as started,
        open_workers(started.settings.execution) as spread,
    ):
        run = replace(started, spread=spread)
        findings = work(run, extract(run))
        publish(findings)
        report(run, valued=run.kind in VALUATIONS and not findings.blocked)
    if findings.blocked:
        raise BlockedError(run.id, findings.verdict.blocked_by)
    return run.id


def check_snapshot(run: Run, snapshot: Snapshot) -> Findings:
    return Findings(run, snapshot, check(run, snapshot), reconcile(run, snapshot))


def examine(run: Run, snapshot: Snapshot) -> tuple[Findings, list[Experience]]:
    """Check the data and, unless that blocks, build its triangles."""
    findings = check_snapshot(run, snapshot)
    if findings.blocked:
        return findings, []
    experiences, tie_outs = build_triangles(run, snapshot)
    return replace(findings, tie_outs=tie_outs), experiences
