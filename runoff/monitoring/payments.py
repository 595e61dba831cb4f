"""Total payments beside the adopted cash flows, each period as it would have been projected just before."""

from contextlib import suppress

import numpy as np

from runoff.arrays import FloatArray, ratio
from runoff.experience import Experience
from runoff.models.adopted import AdoptedFit
from runoff.models.fitting import adaptive_part
from runoff.models.glm.inflation import Indexation
from runoff.models.interface import DeclinedError, Fit
from runoff.monitoring.grids import regridded
from runoff.monitoring.new_origins import origin_volumes, recent_span
from runoff.monitoring.rolled import RolledFit, last_fitted, rolled_members, with_members
from runoff.monitoring.series import Series, bare, periods_read, series_of
from runoff.monitoring.significance import bands_of, track

PAYMENT_POWER = 1.5
"""Variance follows the mean where there are more claims, and its square where they are larger."""


def total_payments(carried: AdoptedFit, experience: Experience, revised_after: int | None = None) -> Series:
    """A strategy's revisions and the adjustments count only for periods after `revised_after`."""
    paid, fitted_at = experience.paid, last_fitted(carried)
    unrevised = with_members(carried, RolledFit.unrevised).model_copy(update={"adjustments": None})
    expected, used = np.zeros(paid.known.shape), np.zeros(paid.known.shape, dtype=bool)
    volumes, width = origin_volumes(experience), min(fit.developments for fit in rolled_members(carried))
    for period in periods_read(experience, fitted_at):
        new = period - paid.first_origin
        rows = np.arange(max(new - paid.developments + 1, 0), new)
        before = regridded(experience.as_at(period - 1), paid.first_origin, width)
        fit = carried if revised_after is not None and period > revised_after else unrevised
        with suppress(DeclinedError):
            flows = fit.project(before)[:, 0] if period > fitted_at else _hindcast(fit, before, experience)
            expected[rows, new - rows], used[rows, new - rows] = flows[rows], True
        # No valuation covers an origin before it begins, so its first payments are set beside its elders'.
        elders = np.s_[max(new - recent_span(experience), 0) : new]
        known = volumes[elders] @ paid.known[elders, 0]
        expected[new, 0] = volumes[new] * ratio(paid.cumulative[elders, 0].sum(), known)
        used[new, 0] = known > 0
    grids = (paid.incremental, expected, np.abs(expected) ** PAYMENT_POWER)
    return series_of("total_payments", "Total payments", "adopted", grids, used & paid.incremental_known)


def payment_scales(series: Series, experience: Experience, fitted: int) -> FloatArray:
    """By development, what turns the series' shape of variance into a variance; zero where it is unknown."""
    scales = np.zeros(experience.paid.developments)
    for band in bands_of(None, experience.calendar.periods_a_year, len(scales)):
        measured = track(series, band, fitted)
        scales[band.columns] = measured.scale if measured.degrees else 0.0
    return scales


def _hindcast(adopted: AdoptedFit, before: Experience, experience: Experience) -> FloatArray:
    """By origin, the next period's payments from a date before the fit's own."""
    flows, weights = np.zeros((2, before.paid.origins))
    # A filter holds only its latest level, so it speaks for the past only where no other method does.
    for member in sorted(adopted.members, key=lambda member: _is_filter(member.fit)):
        weight = member.weights_for(before) * (weights == 0 if _is_filter(member.fit) else 1)
        if weight.any():
            flows += weight * _next_period(member.fit, before, experience)
            weights += weight
    return ratio(flows, weights)


def _next_period(fit: Fit, before: Experience, experience: Experience) -> FloatArray:
    if isinstance(fit, RolledFit) and _is_filter(fit):
        fit, before = fit.body, experience.as_at(before.paid.as_at_period)
    return fit.project(before)[:, 0] * _deflator(fit, before, experience)


def _is_filter(fit: Fit) -> bool:
    return isinstance(fit, RolledFit) and adaptive_part(fit.body) is not None


def _deflator(fit: Fit, before: Experience, experience: Experience) -> float:
    """On an experience that ends before its date, an indexed method takes the prices then for its own."""
    method = bare(fit.body if isinstance(fit, RolledFit) else fit, experience)[0]
    indexation = getattr(method, "indexation", getattr(getattr(method, "payments", None), "indexation", None))
    if not isinstance(indexation, Indexation) or before.paid.developments < 2:
        return 1.0
    cell = before.paid.origins - 1
    return float(indexation.factors(experience)[cell + 1, 0] / indexation.factors(before)[cell, 1])
