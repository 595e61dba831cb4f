"""Whether the ledger has closed for a period, so that a scheduled valuation is worth starting."""

from datetime import date

import pyarrow.compute as pc

from runoff.checks.reconciliation import ledger_calendar
from runoff.intake.source import Source
from runoff.periods import Calendar
from runoff.settings.root import Settings


class LedgerOpenError(Exception):
    """The ledger does not yet reach the as-at date."""


def require_closed_ledger(source: Source, as_at: date, settings: Settings) -> None:
    """Nothing is awaited where there is no ledger, or where it closes only yearly and this is mid-year."""
    months = Calendar("month")
    days = {
        day for batch in source.typed("ledger") for day in pc.unique(batch["period_end"]).to_pylist() if day
    }
    ends = sorted({months.end(months.period_of(day)) for day in days if day.year < 9999})
    if ends and ends[-1] < as_at:
        calendar = ledger_calendar(ends, as_at, settings.calendar.calendar, settings.reconciliation)
        if calendar.end(calendar.period_of(as_at)) == as_at:
            raise LedgerOpenError(f"The ledger ends on {ends[-1]}, so it has not closed for {as_at}.")
