"""Waivers: a person accepts a failure, and the block becomes a disclosed exception."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date
from typing import Literal

import pandas as pd

from runoff.checks.result import CheckResult
from runoff.settings.checks import Waiver


@dataclass(frozen=True)
class WaiverOutcome:
    waiver: Waiver
    status: Literal["applied", "expired", "over its limit", "not needed"]
    rows: int
    amount: float
    """The sum of the sizes of the failing amounts in scope: opposite errors do not cancel."""


def apply_waivers(
    results: Sequence[CheckResult], waivers: Sequence[Waiver], today: date
) -> tuple[list[CheckResult], list[WaiverOutcome]]:
    """A check is waived when waivers in force cover all its failing rows, so never if it could not run."""
    judged, outcomes = [], []
    waived_checks = {waiver.check for waiver in waivers}
    for result in results:
        if result.check.name not in waived_checks:
            judged.append(result)
            continue
        covered = pd.Series(False, index=result.failures.index)
        for waiver in waivers:
            if waiver.check == result.check.name:
                in_scope = _in_scope(result.failures, waiver)
                outcomes.append(_judge(waiver, result, in_scope, today))
                if outcomes[-1].status == "applied":
                    covered |= in_scope
        judged.append(
            replace(result, waived=result.failing_rows > 0 and covered.sum() == result.failing_rows)
        )
    ran = {result.check.name for result in results}
    outcomes += [WaiverOutcome(waiver, "not needed", 0, 0.0) for waiver in waivers if waiver.check not in ran]
    return judged, outcomes


def _in_scope(failures: pd.DataFrame, waiver: Waiver) -> pd.Series:
    scope = {
        "segment": list(waiver.segments),
        "claim_id": list(waiver.claim_ids),
        "period_end": [pd.Timestamp(day) for day in waiver.period_ends],
    }
    in_scope = pd.Series(True, index=failures.index)
    for column, values in scope.items():
        if values:
            in_scope &= failures[column].isin(values)
    return in_scope


def _judge(waiver: Waiver, result: CheckResult, in_scope: pd.Series, today: date) -> WaiverOutcome:
    amounts = result.failures.loc[in_scope, "amount"]
    rows, amount = len(amounts), round(float(amounts.abs().sum()), 6)
    if rows == 0:
        return WaiverOutcome(waiver, "not needed", 0, 0.0)
    if today > waiver.expires:
        return WaiverOutcome(waiver, "expired", rows, amount)
    too_many = waiver.max_rows is not None and rows > waiver.max_rows
    too_much = waiver.max_amount is not None and amount > float(waiver.max_amount)
    # A limit on money alone cannot bound rows that carry no amount.
    unbounded = waiver.max_rows is None and amounts.isna().any()
    return WaiverOutcome(
        waiver, "over its limit" if too_many or too_much or unbounded else "applied", rows, amount
    )
