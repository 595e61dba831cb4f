"""The premium liability: claims that have yet to occur under policies already written.

    gross cost = unearned premium x loss ratio        or        unexpired exposure x cost per unit

Policies are taken as written evenly, so the unexpired risk falls in a straight line to nothing. Its claims
are paid, recovered and discounted as the segment's own are.
"""

from dataclasses import dataclass

import numpy as np

from runoff.arrays import FloatArray, ratio
from runoff.errors import InputError
from runoff.experience import Experience, Measure
from runoff.liability.central import CentralEstimate, discount_factors, mid_periods
from runoff.liability.economy import Economy
from runoff.liability.recoveries import ceded_ahead
from runoff.settings.liabilities import LiabilitySettings
from runoff.triangle import Triangle

_YEARS_AVERAGED = 3


@dataclass(frozen=True)
class PremiumLiability:
    unearned_premium: float
    gross_cost: float
    """Undiscounted."""
    amount: float
    """Net and discounted, with expenses."""
    yearly_variation: float
    """The coefficient of variation of past years' cost for each unit of volume."""


def premium_liability(
    claims: CentralEstimate, experience: Experience, economy: Economy, settings: LiabilitySettings
) -> PremiumLiability | None:
    """None where nothing is known to be unexpired, or there is no loss ratio to apply."""
    paid, chosen, year = experience.paid, settings.premium, claims.periods_a_year
    ultimates = paid.latest + claims.gross.sum(axis=1)
    expiry = _expiry(chosen.policy_months / experience.calendar.months)
    volumes, unexpired = experience.earned_premium, economy.unearned_premium
    if chosen.unexpired_exposure is not None:
        volumes, unexpired = experience.exposure, chosen.unexpired_exposure
        if volumes is None or not volumes.any():
            raise InputError(
                f"Segment {experience.segment!r} sets unexpired_exposure, but the exposure table has no "
                "exposure for it. Load some, or give its unearned premium instead."
            )
        # Premiums rise with costs but exposure does not, so past costs are brought to the date of the risk.
        ahead = paid.origins - np.arange(paid.origins) + expiry @ np.arange(len(expiry))
        ultimates = ultimates * (1 + claims.inflation_rates[0]) ** (ahead / year)
    volumes = np.zeros(paid.origins) if volumes is None else volumes
    recent = np.flatnonzero((volumes > 0) & (paid.age > 0))[-_YEARS_AVERAGED * year :]
    cost = chosen.loss_ratio if chosen.unexpired_exposure is None else None
    costed_on = np.zeros(paid.origins)
    if cost is None and len(recent):
        costed_on[recent] = np.maximum(paid.latest + claims.gross.sum(axis=1), 0.0)[recent]
        cost = max(float(ultimates[recent].sum() / volumes[recent].sum()), 0.0)
    if unexpired is None or cost is None:
        return None

    timing = np.convolve(expiry, _payment_pattern(paid, claims.gross))
    present_value = float(timing @ discount_factors(claims.curve, mid_periods(len(timing), year)))
    kept = _retained_share(claims, experience, economy, settings, expiry, costed_on)
    kept += settings.claims_handling_rate
    premium = economy.unearned_premium or 0.0
    return PremiumLiability(
        unearned_premium=premium,
        gross_cost=unexpired * cost,
        amount=unexpired * cost * kept * present_value + chosen.administration_rate * premium,
        yearly_variation=_yearly_variation(ultimates, volumes * (paid.age > 0), year),
    )


def _expiry(periods: float) -> FloatArray:
    """The share of the unexpired risk that falls in each future period."""
    left = np.maximum(1 - np.arange(np.ceil(periods) + 1) / periods, 0.0) ** 2
    return np.asarray(-np.diff(left))


def _payment_pattern(paid: Triangle, flows: FloatArray) -> FloatArray:
    """By development period, from the past and expected payments of the origins whose past is known."""
    pattern = np.zeros(paid.origins + flows.shape[1])
    whole = paid.known[:, 0] if paid.known[:, 0].any() else paid.age > 0
    past = paid.incremental[whole].sum(axis=0)[: len(pattern)]
    pattern[: len(past)] = past
    for row in np.flatnonzero(whole):
        pattern[paid.origins - row :][: flows.shape[1]] += flows[row]
    pattern = np.maximum(pattern, 0.0)
    return pattern / pattern.sum() if pattern.any() else np.ones(1)


def _retained_share(
    claims: CentralEstimate,
    experience: Experience,
    economy: Economy,
    settings: LiabilitySettings,
    expiry: FloatArray,
    costed_on: FloatArray,
) -> float:
    """History is read over all origins. Treaties apply to the future origins that they cover."""
    ultimate = experience.paid.latest.sum() + claims.gross.sum()

    def recovered(measure: Measure, basis: object, flows: FloatArray) -> float:
        if basis != "history" or measure not in experience.triangles:
            return 0.0
        return float(ratio(experience.triangles[measure].latest.sum() + flows.sum(), ultimate))

    others = recovered("recoveries", settings.recoveries, claims.recoveries)
    ceded = recovered("reinsurance_recoveries", settings.reinsurance, claims.reinsurance)
    if settings.treaties:
        shares = ceded_ahead(
            experience, settings.treaties, economy.large_claims, len(expiry), others, costed_on
        )
        ceded = float(expiry @ shares)
    return max(1 - ceded - others, 0.0)


def _yearly_variation(ultimates: FloatArray, volumes: FloatArray, year: int) -> float:
    years = np.arange(len(volumes))[::-1] // year
    sizes = np.bincount(years, volumes)
    costs = np.bincount(years, ultimates * (volumes > 0))[sizes > 0] / sizes[sizes > 0]
    return float(ratio(costs.std(ddof=1), abs(costs.mean()))) if len(costs) > 1 else 0.0
