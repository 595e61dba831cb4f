"""Which fields the snapshot holds, and how far each was verified."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from runoff.checks.reconciliation import AGREEMENT
from runoff.checks.result import CheckResult
from runoff.intake.snapshot import Snapshot

Verification = Literal["tied to the ledger", "consistency only", "not checked"]


@dataclass(frozen=True)
class FieldCoverage:
    table_name: str
    field: str
    table_rows: int
    filled_rows: int
    verification: Verification
    checks: str


def field_coverage(snapshot: Snapshot, results: Sequence[CheckResult]) -> list[FieldCoverage]:
    """Only the ledger is an independent record. Any other check can show only that the data is consistent."""
    ran = [result for result in results if result.error is None]
    tied = [result.check.fields for result in ran if result.check == AGREEMENT and result.passed]
    coverage = []
    for table, rows in snapshot.rows.items():
        for field, filled in snapshot.filled_rows(table).items():
            if filled:
                name = f"{table}.{field}"
                checks = sorted(result.check.name for result in ran if name in result.check.fields)
                verification: Verification = "consistency only" if checks else "not checked"
                if any(name in fields for fields in tied):
                    verification = "tied to the ledger"
                coverage.append(FieldCoverage(table, field, rows, filled, verification, ", ".join(checks)))
    return coverage
