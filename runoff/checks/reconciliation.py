"""Ties the claims data to the ledger by segment, period and measure, in exact decimals."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import Any, Literal

import pandas as pd
import pyarrow as pa

from runoff.checks.result import Check, CheckResult
from runoff.errors import InputError
from runoff.intake.snapshot import Snapshot
from runoff.intake.tables import TABLES
from runoff.periods import MONTHS, Calendar
from runoff.queries import Queries
from runoff.settings.checks import ReconciliationSettings

Status = Literal["reconciled", "partly reconciled", "unreconciled"]

AGREEMENT = Check(
    "ledger_reconciles",
    "The claims data agrees with the ledger in every segment, period and measure.",
    "blocking",
    "ledger",
    (
        "ledger.amount",
        "ledger.measure",
        "ledger.period_end",
        "ledger.segment",
        "transactions.amount",
        "transactions.booked_date",
        "transactions.kind",
        "transactions.transaction_date",
    ),
)
COVERAGE = Check(
    "ledger_coverage", "There is a ledger figure to tie all of the claims data to.", "warning", "ledger"
)


@dataclass(frozen=True)
class Line:
    segment: str
    period_end: date
    measure: str
    claims_amount: Decimal
    ledger_amount: Decimal
    adjustment: Decimal
    """The named reconciling items: in the ledger, and not in the claims data."""
    difference: Decimal
    """Claims plus adjustments, less the ledger."""
    passed: bool


@dataclass(frozen=True)
class Reconciliation:
    lines: tuple[Line, ...]
    results: tuple[CheckResult, ...]
    status: Status


def reconcile(snapshot: Snapshot, queries: Queries, settings: ReconciliationSettings) -> Reconciliation:
    if not snapshot.rows["ledger"]:
        gap = {"detail": "There is no ledger up to the as-at date, so nothing was reconciled."}
        return Reconciliation((), (COVERAGE.found(pd.DataFrame([gap])),), "unreconciled")

    members = {member: group for group, names in settings.ledger_segments.items() for member in names}
    grouping = {"members": list(members), "groups": list(members.values())}
    supplied = queries.rows("reconciliation/supplied_segments", **grouping)
    dates = [row["period_end"] for row in queries.rows("reconciliation/ledger_dates")]
    calendar = ledger_calendar(dates, snapshot.as_at, snapshot.calendar, settings)
    if any(row["in_ledger"] for row in supplied) and calendar.months < snapshot.calendar.months:
        calendar = snapshot.calendar  # a triangle cannot be split any finer

    adjustments = [adjustment.model_dump() for adjustment in settings.adjustments]
    for adjustment in adjustments:
        adjustment["amount"] = round(adjustment["amount"], 6)
    queries.connection.register("adjustments", pa.Table.from_pylist(adjustments, TABLES["ledger"].schema))
    rows = queries.rows("reconciliation/compare", months=calendar.months, **grouping)
    _refuse_stray_adjustments(rows)

    gaps = [
        {"segment": row["segment"], "detail": "The ledger does not have this triangle's segment."}
        for row in supplied
        if not row["in_ledger"]
    ]
    part_period = calendar.end(calendar.period_of(snapshot.as_at)) != snapshot.as_at
    unclosed = snapshot.as_at if part_period and snapshot.as_at not in dates else None
    rows, left_out = _within_scope(rows, settings, unclosed)
    gaps += [{"detail": reason} for reason in left_out]

    lines = [_line(row, settings) for row in rows]
    failures = [
        _failure(line, row, calendar) for line, row in zip(lines, rows, strict=True) if not line.passed
    ]
    results = (AGREEMENT.found(pd.DataFrame(failures)), COVERAGE.found(pd.DataFrame(gaps)))
    status: Status = (
        "unreconciled" if failures or not lines else "partly reconciled" if gaps else "reconciled"
    )
    return Reconciliation(tuple(lines), results, status)


def ledger_calendar(
    dates: Sequence[date], as_at: date, valuation: Calendar, settings: ReconciliationSettings
) -> Calendar:
    """The declared grain, or the coarsest on whose period ends the ledger's dates all fall.

    A figure at the as-at date may be for part of a period. One date alone shows no spacing, so it cannot
    make the ledger coarser than the valuation, which would hide a missing period.
    """
    year_end = valuation.year_end_month
    if settings.ledger_grain != "auto":
        return Calendar(settings.ledger_grain, year_end)
    for grain in reversed(MONTHS):
        calendar = Calendar(grain, year_end)
        ends = [day for day in dates if calendar.end(calendar.period_of(day)) == day]
        fits = set(dates) - set(ends) <= {as_at}
        if fits and (len(ends) > 1 or calendar.months <= valuation.months):
            return calendar
    raise AssertionError("Every month end is the end of a month.")


def _refuse_stray_adjustments(rows: Sequence[dict[str, Any]]) -> None:
    segments = {row["segment"] for row in rows if row["in_ledger"] or row["in_claims"]}
    for row in rows:
        if row["segment"] not in segments and row["adjustment"]:
            raise InputError(
                f"An adjustment under [reconciliation] names the segment {row['segment']!r}, "
                "which is in neither the ledger nor the claims data."
            )


def _within_scope(
    rows: list[dict[str, Any]], settings: ReconciliationSettings, unclosed: date | None
) -> tuple[list[dict[str, Any]], list[str]]:
    """The rows to compare, and a sentence for each kind that is left out.

    Cash that moved must be in the ledger. Case estimates often are not, so their absence is only disclosed.
    """
    has_balances = any(row["in_ledger"] for row in rows if row["measure"] == "case_estimate")

    def reason_to_leave_out(row: dict[str, Any]) -> str | None:
        if settings.measures != "auto" and row["measure"] not in settings.measures:
            return f"The settings leave out the measure {row['measure']}."
        if settings.measures == "auto" and row["measure"] == "case_estimate" and not has_balances:
            return "The ledger has no case estimates."
        if settings.start and row["period_end"] < settings.start:
            return f"The settings leave out periods that end before {settings.start}."
        if row["period_end"] == unclosed:
            return f"The ledger has no figure for the part period to {unclosed}."
        return None

    rows = [row for row in rows if row["in_ledger"] or row["claims_amount"] or row["adjustment"]]
    reasons = [reason_to_leave_out(row) for row in rows]
    kept = [row for row, reason in zip(rows, reasons, strict=True) if reason is None]
    return kept, sorted(set(filter(None, reasons)))


def _line(row: dict[str, Any], settings: ReconciliationSettings) -> Line:
    claims, ledger, adjustment = row["claims_amount"], row["ledger_amount"], row["adjustment"]
    difference = claims + adjustment - ledger
    passed = abs(difference) <= max(settings.absolute_tolerance, settings.relative_tolerance * abs(ledger))
    return Line(
        row["segment"],
        row["period_end"],
        row["measure"] or "",
        claims,
        ledger,
        adjustment,
        difference,
        passed,
    )


def _failure(line: Line, row: dict[str, Any], calendar: Calendar) -> dict[str, object]:
    claims = f"{line.claims_amount + line.adjustment:,.2f}" if row["in_claims"] else "nothing"
    ledger = f"{line.ledger_amount:,.2f}" if row["in_ledger"] else "nothing"
    label = calendar.label(calendar.period_of(line.period_end))
    return {
        "segment": line.segment,
        "period_end": line.period_end,
        "amount": line.difference,
        "detail": f"{label} {line.measure}: the claims data has {claims}, the ledger {ledger}",
    }
