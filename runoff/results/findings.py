"""All that a run has found so far, and the results tables that hold it."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from runoff.checks.reconciliation import Reconciliation
from runoff.checks.result import CheckResult
from runoff.checks.tie_out import TieOut, tie_out_checks
from runoff.checks.verdict import Verdict, judge
from runoff.intake.snapshot import Snapshot
from runoff.liability.provision import Liability
from runoff.models.segment import SegmentFits
from runoff.results.estimates import estimate_tables, fit_tables
from runoff.results.evidence import evidence_tables
from runoff.results.liabilities import liability_tables
from runoff.results.triangles import triangle_tables
from runoff.risk.simulation import SegmentRisk
from runoff.run import Ending, Run
from runoff.store.chain import Tables


@dataclass(frozen=True, repr=False, eq=False)
class Findings:
    run: Run
    snapshot: Snapshot
    checks: Sequence[CheckResult]
    reconciliation: Reconciliation
    tie_outs: Sequence[TieOut] = ()
    fits: Sequence[SegmentFits] = ()
    risks: Sequence[SegmentRisk] = ()
    liabilities: Sequence[Liability] = ()

    @cached_property
    def verdict(self) -> Verdict:
        ties = tie_out_checks(self.tie_outs) if self.tie_outs else []
        results = [*self.checks, *self.reconciliation.results, *ties]
        return judge(results, self.run.settings, self.run.started_at.date())

    @property
    def blocked(self) -> bool:
        return bool(self.verdict.blocked_by)

    @property
    def ending(self) -> Ending:
        return Ending(
            "blocked" if self.blocked else "completed",
            f"Blocked by {', '.join(self.verdict.blocked_by)}." if self.blocked else None,
            self.snapshot.hash,
            self.reconciliation.status,
        )

    def tables(self) -> Tables:
        adjustments = self.run.settings.reconciliation.adjustments
        evidence = evidence_tables(
            self.snapshot, self.verdict, self.reconciliation, adjustments, self.tie_outs
        )
        if not self.fits:
            return evidence
        return {
            **evidence,
            **triangle_tables([segment.experience for segment in self.fits]),
            **fit_tables(self.fits),
            **estimate_tables(self.risks),
            **liability_tables(self.liabilities),
        }
