"""The evidence on the data: checks, failing rows, waivers, the reconciliation and the tie-out."""

from collections.abc import Sequence
from dataclasses import asdict
from datetime import date
from typing import Any

from runoff.checks.fields import field_coverage
from runoff.checks.reconciliation import Reconciliation
from runoff.checks.result import CheckResult
from runoff.checks.tie_out import TieOut
from runoff.checks.verdict import Verdict
from runoff.checks.waivers import WaiverOutcome
from runoff.intake.snapshot import Snapshot
from runoff.settings.checks import Adjustment
from runoff.store.chain import Tables


def evidence_tables(
    snapshot: Snapshot,
    verdict: Verdict,
    reconciliation: Reconciliation,
    adjustments: Sequence[Adjustment],
    tie_outs: Sequence[TieOut],
) -> Tables:
    return {
        "check_results": [_check(result) for result in verdict.results],
        "check_failures": [row for result in verdict.results for row in _failures(result)],
        "waivers": [_waiver(outcome) for outcome in verdict.waivers],
        "reconciliations": [asdict(line) for line in reconciliation.lines],
        "reconciling_items": [item.model_dump() for item in adjustments if item.period_end <= snapshot.as_at],
        "input_fields": [asdict(field) for field in field_coverage(snapshot, verdict.results)],
        "tie_outs": [asdict(line) | {"passed": line.passed} for line in tie_outs],
    }


def _check(result: CheckResult) -> dict[str, Any]:
    return {
        "check_name": result.check.name,
        "check_group": result.check.group,
        "description": result.check.description,
        "severity": result.severity,
        "passed": result.passed,
        "failing_rows": result.failing_rows,
        "waived": result.waived,
        "error": result.error,
    }


def _failures(result: CheckResult) -> list[dict[str, Any]]:
    if result.failures.empty:
        return []
    failures = result.failures.rename(columns={"row": "snapshot_row"})
    rows = failures.astype(object).where(failures.notna(), None).to_dict("records")
    return [
        row
        | {
            "check_name": result.check.name,
            "position": position,
            "period_end": _day(row["period_end"]),
            "detail": row["detail"] or "",
        }
        for position, row in enumerate(rows, start=1)
    ]


def _day(timestamp: Any) -> date | None:
    """None also for the end of a period that a wild date puts outside the calendar."""
    return timestamp.date() if timestamp is not None and 1 <= timestamp.year <= 9999 else None


def _waiver(outcome: WaiverOutcome) -> dict[str, Any]:
    waiver = outcome.waiver
    parts = {"segments": waiver.segments, "claims": waiver.claim_ids, "periods ending": waiver.period_ends}
    scope = "; ".join(f"{name} {', '.join(map(str, values))}" for name, values in parts.items() if values)
    return {
        "check_name": waiver.check,
        "scope": scope or "all rows",
        "max_rows": waiver.max_rows,
        "max_amount": None if waiver.max_amount is None else float(waiver.max_amount),
        "person": waiver.person,
        "reason": waiver.reason,
        "expires": waiver.expires,
        "status": outcome.status,
        "failing_rows": outcome.rows,
        "amount": outcome.amount,
    }
