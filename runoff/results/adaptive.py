"""The adaptive methods' paths and comparisons, and the stored states from which they resume."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import Any

import numpy as np

from runoff.arrays import FloatArray
from runoff.models.adaptive.claim_size import AdaptiveClaimSizeFit
from runoff.models.adaptive.claims import BANDS
from runoff.models.adaptive.evolving import EvolvingModel
from runoff.models.adaptive.filtering import Comparison
from runoff.models.adaptive.resuming import AdaptiveFit
from runoff.models.fitting import adaptive_part
from runoff.models.glm.design import Cells
from runoff.models.interface import Fit
from runoff.models.registry import METHODS, restore_fit
from runoff.models.segment import SegmentFits
from runoff.periods import Calendar
from runoff.run import Run

Path = tuple[str, Sequence[str], FloatArray, FloatArray]
"""A quantity's name, then its labels, estimates and standard errors."""


def previous_filters(run: Run) -> dict[str, dict[str, Fit]]:
    """The previous run's adaptive fits, by segment and method."""
    found: dict[str, dict[str, Fit]] = {}
    if run.previous is None:
        return found
    methods = [name for name, method in METHODS.items() if issubclass(method.kind, AdaptiveFit)]
    with run.store.reading() as connection:
        fits = run.store.table("fits", connection)
        stored = fits.select().where(fits.c.run_id == run.previous.run_id, fits.c.method.in_(methods))
        for row in connection.execute(stored):
            # A state that another version stored differently is filtered again, to the same figures.
            with suppress(ValueError):
                found.setdefault(row.segment, {})[row.method] = restore_fit(row.method, row.fit)
    return found


def filter_rows(segment: SegmentFits) -> Iterator[tuple[str, dict[str, Any]]]:
    for method, whole in segment.fits.items():
        if (fit := adaptive_part(whole)) is None:
            continue
        for quantity, labels, estimates, errors in _paths(fit, segment.experience.calendar):
            points = zip(labels, estimates.tolist(), errors.tolist(), strict=True)
            for position, (label, estimate, error) in enumerate(points, start=1):
                place = {"method": method, "quantity": quantity, "position": position, "label": label}
                yield "filter_paths", place | {"estimate": estimate, "standard_error": error}
        by_time, reached = isinstance(fit, AdaptiveClaimSizeFit), fit.payments.filter
        for scope, comparison in (("latest", reached.latest), ("all", reached.overall)):
            for row in _bands(comparison, by_time):
                yield "filter_comparisons", {"method": method, "scope": scope} | row


def _paths(fit: AdaptiveFit, calendar: Calendar) -> Iterator[Path]:
    payments, revisions = fit.payments, fit.payments.filter.revisions
    periods = [calendar.label(period) for period in range(fit.first_origin, fit.as_at_period + 1)]
    for name, model in zip(("payment_level", "closure_level"), fit.filters, strict=False):
        levels, errors = _track(model, 0)
        yield name, periods, levels - levels[-1], errors
    yield "inflation", periods, *_track(payments, 1)
    yield "credibility", periods, np.array([each.credibility for each in revisions]), np.zeros(len(periods))
    for name, model in zip(("accident_level", "closure_accident_level"), fit.filters, strict=False):
        levels, errors = model.accident_levels()
        yield name, periods[:: model.filter.origins_a_row][: len(levels)], levels, errors
    if isinstance(fit, AdaptiveClaimSizeFit):
        times = np.linspace(0, 1, BANDS + 1)
        cells = Cells({"operational_time": times, "payment": times}, times)
        yield "inflation_by_operational_time", [f"{time:.0%}" for time in times], *payments.inflation(cells)
        chosen = slice(len(payments.form.terms), payments.inflation_columns.start)
        labels = [f"{name}: {value or 'blank'}" for name, value in fit.factors.levels]
        errors = np.sqrt(payments.filter.covariance.diagonal()[chosen])
        yield "covariate", labels, payments.filter.mean[chosen], errors


def _track(model: EvolvingModel, track: int) -> tuple[FloatArray, FloatArray]:
    estimates, errors = np.array(
        [(each.tracked[track], each.errors[track]) for each in model.filter.revisions]
    ).T
    return estimates, errors


def _bands(comparison: Comparison, by_time: bool) -> Iterator[dict[str, Any]]:
    for band in np.flatnonzero(comparison.volume).tolist():
        yield {
            "position": band + 1,
            "label": f"{100 * band // BANDS}-{100 * (band + 1) // BANDS}%" if by_time else str(band + 1),
            "volume": float(comparison.volume[band]),
            "actual": float(comparison.actual[band]),
            "expected_before": float(comparison.before[band]),
            "expected_after": float(comparison.after[band]),
        }
