"""A run's outcome in brief: for `--json`, for webhooks and for Prefect."""

from typing import Any

from runoff.experience import TOTAL
from runoff.store.history import StoredRun

_HEADER = ("run_id", "status", "report_path", "as_at", "kind", "reconciliation", "snapshot_hash", "message")


def outcome(run: StoredRun) -> dict[str, Any]:
    return {name: getattr(run.header, name) for name in _HEADER} | {
        "failed_checks": [result.check_name for result in run.rows("check_results") if not result.passed],
        "liabilities": {row.item: row.amount for row in run.rows("liabilities") if row.segment == TOTAL},
        "drifting_segments": [
            row.segment for row in run.rows("monitoring_verdicts") if row.grade == "likely"
        ],
    }
