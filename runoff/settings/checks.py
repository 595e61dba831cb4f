"""[checks], [reconciliation] and [[waivers]]."""

from collections import Counter
from datetime import date
from decimal import Decimal
from typing import Annotated, Literal, Self

from pydantic import Field, PositiveFloat, PositiveInt, StringConstraints, model_validator

from runoff.periods import Grain
from runoff.settings.section import Section

Severity = Literal["blocking", "warning", "info"]
LedgerMeasure = Literal["payment", "recovery", "reinsurance_recovery", "case_estimate"]
Words = Annotated[str, StringConstraints(strip_whitespace=True, min_length=1)]
Limit = Annotated[Decimal, Field(ge=0, lt=10**18)]


class CheckSettings(Section):
    severities: dict[str, Severity] = {}
    large_claim: PositiveFloat | None = None
    """The incurred cost from which a claim is listed; without it, `large_claim_multiple` applies."""
    large_claim_multiple: PositiveFloat = 50
    unusual_ratio: float = Field(2, gt=1)
    """How many times its usual level, up or down, makes a period's volume or finalisation rate unusual."""
    bordereau_payments: PositiveInt = 10
    """How many payments on one claim in one day suggest that it stands for many claims."""


class Adjustment(Section):
    """An amount in the ledger that is not in the claims system, such as a manual journal."""

    name: Words
    segment: Words
    period_end: date
    measure: LedgerMeasure = "payment"
    amount: Decimal = Field(gt=-(10**18), lt=10**18)
    reason: Words


class ReconciliationSettings(Section):
    absolute_tolerance: Limit = Decimal(1)
    relative_tolerance: Decimal = Field(Decimal(0), ge=0, lt=1)
    ledger_grain: Grain | Literal["auto"] = "auto"
    start: date | None = None
    """Ledger periods that end before this day are left out, and the run says so."""
    measures: tuple[LedgerMeasure, ...] | Literal["auto"] = "auto"
    ledger_segments: dict[str, tuple[str, ...]] = {}
    """For a ledger coarser than the valuation: each ledger segment's valuation segments."""
    adjustments: tuple[Adjustment, ...] = ()

    @model_validator(mode="after")
    def _count_each_segment_once(self) -> Self:
        members = Counter(name for names in self.ledger_segments.values() for name in names)
        for name, count in members.items():
            if count > 1:
                raise ValueError(f"the segment {name!r} is listed {count} times under ledger_segments")
        return self


class Waiver(Section):
    """A person's acceptance of a check's failing rows, within a scope, up to a limit and until a date."""

    check: Words
    segments: tuple[str, ...] = ()
    claim_ids: tuple[str, ...] = ()
    period_ends: tuple[date, ...] = ()
    max_rows: PositiveInt | None = None
    max_amount: Limit | None = None
    person: Words
    reason: Words
    expires: date

    @model_validator(mode="after")
    def _have_a_limit(self) -> Self:
        if self.max_rows is None and self.max_amount is None:
            raise ValueError("a waiver needs a limit: max_rows, max_amount or both")
        return self
