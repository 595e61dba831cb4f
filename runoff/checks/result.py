"""A check and its outcome."""

from dataclasses import dataclass, field

import pandas as pd

from runoff.settings.checks import Severity

FAILURE_COLUMNS = ("row", "segment", "claim_id", "transaction_id", "period_end", "amount", "detail")
KEPT_ROWS = 100_000
"""How many failing rows of one check are kept. All are counted."""

_NO_FAILURES = pd.DataFrame(columns=FAILURE_COLUMNS)
_ORDER = ["segment", "period_end", "claim_id", "row", "transaction_id", "detail", "amount"]


@dataclass(frozen=True)
class Check:
    name: str
    description: str
    """What is true of sound data."""
    severity: Severity
    group: str
    """The input table that is checked, or `restatements`."""
    fields: tuple[str, ...] = ()
    """The fields that it tests, as `table.column`."""

    def found(self, failures: pd.DataFrame, count: int | None = None) -> "CheckResult":
        """The outcome, given the failing rows with any of `FAILURE_COLUMNS`."""
        if failures.empty:
            return CheckResult(self, self.severity, 0, _NO_FAILURES)
        kept = failures.reindex(columns=FAILURE_COLUMNS).astype({"row": "Int64", "amount": float})
        kept["period_end"] = pd.to_datetime(kept["period_end"])
        kept = kept.sort_values(_ORDER, ignore_index=True).head(KEPT_ROWS)
        return CheckResult(self, self.severity, len(failures) if count is None else count, kept)

    def could_not_run(self, error: str) -> "CheckResult":
        return CheckResult(self, "blocking", 0, _NO_FAILURES, error=error)


@dataclass(frozen=True, eq=False)
class CheckResult:
    check: Check
    severity: Severity
    """As it applies to this run: the check's own, or the user's."""
    failing_rows: int
    failures: pd.DataFrame = field(repr=False)
    error: str | None = None
    waived: bool = False

    @property
    def passed(self) -> bool:
        return self.failing_rows == 0 and self.error is None

    @property
    def blocks(self) -> bool:
        return not self.passed and self.severity == "blocking" and not self.waived
