"""All that a run has found so far, and the results tables that hold it."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

from runoff.checks.reconciliation import Reconciliation
from runoff.checks.result import CheckResult
from runoff.checks.tie_out import TieOut, tie_out_checks
from runoff.checks.verdict import Verdict, judge
from runoff.intake.snapshot import Snapshot
from runoff.results.evidence import evidence_tables
from runoff.run import Ending, Run
from runoff.store.chain import Tables


@dataclass(frozen=True, repr=False, eq=False)
class Findings:
    run: Run
    snapshot: Snapshot
    checks: Sequence[CheckResult]
    reconciliation: Reconciliation
    tie_outs: Sequence[TieOut] = ()
    results: Tables = field(default_factory=dict)

    def plus(self, *parts: Tables) -> "Findings":
        added = {name: rows for part in parts for name, rows in part.items()}
        return replace(self, results={**self.results, **added})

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
        return {**evidence, **self.results}
