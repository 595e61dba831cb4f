"""Recoveries from third parties and reinsurers, by origin and future period.

From history:    E[recovered(i, k)] = ultimate(i) x sum over j of recovered(j, k) / sum over j of ultimate(j)

The sums run over the origins j that have reached development period k. Resting on gross ultimate cost, not on
recoveries to date, it gives an origin its share before anything has been recovered.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from runoff.arrays import BoolArray, FloatArray, ratio
from runoff.errors import InputError
from runoff.experience import Experience
from runoff.liability.economy import LargeClaims
from runoff.models.development import resized
from runoff.models.fallback import case_estimates
from runoff.models.lone_movements import rates_by_development
from runoff.models.selection import between, rows_between
from runoff.settings.liabilities import Treaty
from runoff.triangle import Triangle


def beyond_triangle(paid: Triangle, periods: int) -> BoolArray:
    """Origin by future period: the cells that are later in development than any yet seen."""
    elapsed = paid.origins - np.arange(paid.origins)
    return np.asarray(np.add.outer(elapsed, np.arange(periods)) >= paid.developments)


def from_history(gross: FloatArray, paid: Triangle, recovered: Triangle) -> FloatArray:
    """Beyond the triangle, payments are recovered at the rate that is found within it."""
    ultimates = np.maximum(paid.latest + gross.sum(axis=1), 0.0)
    rates = rates_by_development(recovered, ultimates)
    within = resized(paid.cash_flows(np.outer(ultimates, rates)), gross.shape[1])
    return np.asarray(within + np.clip(rates.sum(), 0, 1) * gross * beyond_triangle(paid, gross.shape[1]))


def from_treaties(
    gross: FloatArray,
    recoveries: FloatArray,
    experience: Experience,
    treaties: Sequence[Treaty],
    claims: LargeClaims | None,
) -> FloatArray:
    """Layers apply to each gross claim; quota shares to what is left after them and other recoveries."""
    layers, shares = np.zeros((2, len(gross)))
    for treaty in treaties:
        covered = rows_between(treaty.first_origin, treaty.last_origin, experience.paid)
        shares += treaty.quota_share * covered
        if treaty.retention is not None:
            layers += _share_in_layer(gross.sum(axis=1), _layer(experience, treaty, claims)) * covered
    if shares.max() > 1 + 1e-9:
        raise InputError(f"The quota shares of segment {experience.segment!r} add up to more than 100%.")
    _refuse_overlapping_layers(experience, treaties)
    excess = gross * np.minimum(layers, 1.0)[:, None]
    return np.asarray(excess + shares[:, None] * (gross - recoveries - excess))


def _refuse_overlapping_layers(experience: Experience, treaties: Sequence[Treaty]) -> None:
    reached = np.zeros(experience.paid.origins)
    for treaty in sorted(treaties, key=lambda treaty: treaty.retention or 0):
        if treaty.retention is not None:
            covered = rows_between(treaty.first_origin, treaty.last_origin, experience.paid)
            if (reached[covered] > treaty.retention).any():
                raise InputError(
                    f"The layer over {treaty.retention:,.0f} in segment {experience.segment!r} overlaps a "
                    "lower one, so a claim would be recovered twice. Give the lower one a limit."
                )
            reached[covered] = treaty.retention + (np.inf if treaty.limit is None else treaty.limit)


def ceded_ahead(
    experience: Experience,
    treaties: Sequence[Treaty],
    claims: LargeClaims | None,
    periods: int,
    recovered: float,
    costed_on: FloatArray,
) -> FloatArray:
    """The reinsurers' share of each future origin's gross cost, of which others repay `recovered`.

    `costed_on` has the ultimates of the origins from which that cost was found, and 0 for the rest. A large
    claim that raises the cost then raises a layer's share with it.
    """
    origins = experience.paid.as_at_period + 1 + np.arange(periods)
    layers, shares = np.zeros((2, periods))
    for treaty in treaties:
        covered = between(treaty.first_origin, treaty.last_origin, origins, experience.calendar)
        shares += treaty.quota_share * covered
        if treaty.retention is not None:
            layer = _layer(experience, treaty, claims)
            unreported = np.maximum(costed_on - experience.paid.latest - layer.held, 0.0)
            ceded = (layer.ceded + layer.burning_cost * unreported)[costed_on > 0].sum()
            layers += min(float(ratio(ceded, costed_on.sum(), layer.burning_cost)), 1.0) * covered
    return np.asarray(layers + shares * (1 - recovered - layers))


@dataclass(frozen=True, eq=False)
class _Layer:
    held: FloatArray
    """Each origin's case estimates."""
    held_in_layer: FloatArray
    ceded: FloatArray
    """Of each origin's incurred cost."""
    burning_cost: float
    """The layer's share of the older origins' incurred cost."""


def _share_in_layer(outstanding: FloatArray, layer: _Layer) -> FloatArray:
    """By origin. Case estimates are ceded claim by claim, and the rest at the burning cost."""
    reported = np.clip(ratio(layer.held, outstanding), 0.0, 1.0)
    shares = reported * ratio(layer.held_in_layer, layer.held) + (1 - reported) * layer.burning_cost
    return np.clip(shares, 0.0, 1.0)


def _layer(experience: Experience, treaty: Treaty, claims: LargeClaims | None) -> _Layer:
    paid, retention = experience.paid, treaty.retention or 0.0
    if claims is None or claims.threshold > retention:
        raise InputError(
            f"Segment {experience.segment!r} has an excess of loss treaty, which needs each claim's records. "
            "Load claims and transactions for it, or use a quota share."
        )

    def in_layer(amounts: FloatArray) -> FloatArray:
        ceded = np.clip(amounts - retention, 0.0, treaty.limit)
        return np.asarray(np.bincount(claims.origin - paid.first_origin, ceded, paid.origins), float)

    held = case_estimates(experience)
    held = np.zeros(paid.origins) if held is None else np.maximum(held, 0.0)
    incurred, ceded = paid.latest + held, in_layer(claims.paid + claims.case_estimate)
    older = incurred.cumsum() - incurred < incurred.sum() / 2
    burning_cost = float(ratio(ceded[older].sum(), incurred[older].sum()))
    return _Layer(held, ceded - in_layer(claims.paid), ceded, burning_cost)
