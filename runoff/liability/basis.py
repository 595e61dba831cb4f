"""Sentences that say on what basis a liability stands, and what should be looked at."""

from datetime import date

import numpy as np

from runoff.arrays import FloatArray
from runoff.experience import Experience, Measure
from runoff.liability.central import CentralEstimate
from runoff.liability.economy import Economy
from runoff.liability.premium import PremiumLiability
from runoff.settings.liabilities import LiabilitySettings

_MATERIAL = 0.02
"""Of gross payments."""


def basis_notes(estimate: CentralEstimate, settings: LiabilitySettings) -> list[str]:
    rates = ", then ".join(f"{rate:.1%}" for rate in estimate.inflation_rates)
    notes = [
        f"Current values take out future inflation of {rates} a year."
        if any(estimate.inflation_rates)
        else "The payments are nominal: with no inflation index, inflation continues as the methods find it.",
        _discounting(estimate, settings),
    ]
    if estimate.recoveries.any():
        notes.append("Recoveries are projected from their history.")
    if settings.treaties:
        notes.append("Reinsurance follows the treaties in the settings, and applies to future payments only.")
    elif estimate.reinsurance.any():
        notes.append("Reinsurance recoveries are projected from their history.")
    rate = settings.claims_handling_rate
    expense = f"Claims handling costs {rate:.1%} of gross payments."
    return [*notes, expense if rate else "There is no allowance for claims handling expense."]


def _discounting(estimate: CentralEstimate, settings: LiabilitySettings) -> str:
    if estimate.curve is None:
        cause = "there is no yield curve" if settings.discount else "the settings say so"
        return f"The payments are undiscounted, because {cause}."
    if estimate.curve.dated is None:
        return f"Payments are discounted at {estimate.curve.rates[0]:.2%} a year, from mid-period."
    return f"Payments are discounted on the yield curve of {estimate.curve.dated}, from mid-period."


def basis_warnings(
    estimate: CentralEstimate,
    premium: PremiumLiability | None,
    experience: Experience,
    economy: Economy,
    settings: LiabilitySettings,
) -> list[str]:
    as_at: date = experience.calendar.end(experience.paid.as_at_period)
    dated, warnings = estimate.curve.dated if estimate.curve else None, []
    # A week allows for a period that ends on a day when markets are shut.
    if dated is not None and (as_at - dated).days > 7:
        warnings.append(f"The latest yield curve is that of {dated}, {(as_at - dated).days} days old.")
    if estimate.amount < 0 <= estimate.gross.sum():
        warnings.append(
            "Expected recoveries are more than the payments to come, so the estimate is an asset."
        )
    if premium is None and economy.unearned_premium:
        warnings.append(
            "There is unearned premium but no earned premium to give a loss ratio, so no premium liability "
            "is set. Give liabilities.premium.loss_ratio."
        )
    if premium is None and economy.unearned_last_known:
        warnings.append(
            f"The latest unearned premium is that of {economy.unearned_last_known}, "
            "so no premium liability is set."
        )
    if premium is not None and 0 < premium.unearned_premium < premium.amount:
        warnings.append("The unexpired risk is expected to cost more than its unearned premium.")
    from_history: dict[Measure, FloatArray] = {"recoveries": estimate.recoveries}
    if not settings.treaties:
        from_history["reinsurance_recoveries"] = estimate.reinsurance
    for measure, flows in from_history.items():
        if flows.sum() > _MATERIAL * abs(estimate.gross.sum()):
            past = np.abs(experience.triangles[measure].incremental)
            if past.max() > past.sum() / 2:
                warnings.append(
                    f"Future {measure.replace('_', ' ')} of {flows.sum():,.0f} rest mostly on one past "
                    f"amount of {past.max():,.0f}. Review their basis under [liabilities]."
                )
    return warnings
