"""The report's view of the data: checks, waivers and the reconciliation."""

from dataclasses import dataclass
from decimal import Decimal

from runoff.store.history import Row, StoredRun, group

ROWS_SHOWN = 25
_BLOCKING_ROWS_SHOWN = 100
_LINES_SHOWN = 5_000
_SEVERITY_ORDER = ("blocking", "warning", "info")


@dataclass(frozen=True)
class Finding:
    """A check that did not pass."""

    result: Row
    rows: list[Row]
    waivers: list[Row]

    @property
    def blocks(self) -> bool:
        return bool(self.result.severity == "blocking" and not self.result.waived)

    def has(self, column: str) -> bool:
        return any(getattr(row, column) is not None for row in self.rows)


@dataclass(frozen=True)
class LedgerTotal:
    """A segment and measure over all periods; for case estimates, the last balance."""

    segment: str
    measure: str
    periods: int
    failed: int
    claims_amount: Decimal
    adjustment: Decimal
    ledger_amount: Decimal
    difference: Decimal


@dataclass(frozen=True)
class Evidence:
    results: list[Row]
    findings: list[Finding]
    ledger_totals: list[LedgerTotal]
    ledger_lines: dict[str, list[Row]]
    """By segment; empty where there are too many to show."""
    compared_with_previous: bool


def evidence_of(run: StoredRun) -> Evidence:
    results, lines = run.rows("check_results"), run.rows("reconciliations")
    failures, waivers = (
        group(run.rows("check_failures"), "check_name"),
        group(run.rows("waivers"), "check_name"),
    )
    findings = [
        Finding(
            result,
            failures.get(result.check_name, [])[
                : _BLOCKING_ROWS_SHOWN if result.severity == "blocking" else ROWS_SHOWN
            ],
            waivers.get(result.check_name, []),
        )
        for result in results
        if not result.passed
    ]
    findings.sort(key=lambda finding: (not finding.blocks, _SEVERITY_ORDER.index(finding.result.severity)))
    by_segment = group(lines, "segment")
    totals = [
        _total(segment, measure, rows)
        for segment, own in by_segment.items()
        for measure, rows in group(own, "measure").items()
    ]
    return Evidence(
        sorted(results, key=lambda result: (result.check_group, result.check_name)),
        findings,
        sorted(totals, key=lambda total: (total.segment, total.measure == "case_estimate", total.measure)),
        by_segment if len(lines) <= _LINES_SHOWN else {},
        compared_with_previous=run.header.previous_run_id is not None,
    )


def _total(segment: str, measure: str, lines: list[Row]) -> LedgerTotal:
    added = lines[-1:] if measure == "case_estimate" else lines
    columns = ("claims_amount", "adjustment", "ledger_amount", "difference")
    sums = (sum((getattr(line, column) for line in added), Decimal(0)) for column in columns)
    return LedgerTotal(segment, measure, len(lines), sum(not line.passed for line in lines), *sums)
