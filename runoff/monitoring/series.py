"""Actual beside expected in every cell, for each sub-model of the previous valuation.

A cell's expectation uses the previous valuation's parameters and what was known a period before the cell. So
the periods' surprises are separate pieces of news, and those of the year to date can be added.
"""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from runoff.arrays import BoolArray, FloatArray
from runoff.experience import Experience
from runoff.models.glm.active_claims import observed_activity
from runoff.models.glm.finalisations import observed_finalisations
from runoff.models.glm.increments import required
from runoff.models.glm.ppac import PpacFit
from runoff.models.glm.ppcf import PpcfFit
from runoff.models.glm.ppci import PpciFit
from runoff.models.glm.sub_model import Observations, SubModel
from runoff.models.incurred import IncurredFit, incurred_triangle
from runoff.models.interface import DeclinedError, Fit
from runoff.models.large_claims import LoadedFit, capped
from runoff.models.tailed import TailedFit

Name = Literal[
    "claim_numbers",
    "finalisations",
    "new_active_claims",
    "continuance",
    "payment_sizes",
    "total_payments",
    "incurred",
]
CountedFit = PpciFit | PpcfFit | PpacFit

HISTORY = 20
"""The periods up to the parameters' date from which the size of an ordinary surprise is measured."""

_SIZES = {
    "ppci": "Payments per claim incurred",
    "ppcf": "Payments per claim finalised",
    "ppac": "Payments per active claim",
}


@dataclass(frozen=True, eq=False)
class Series:
    """Arrays are origin by development, and zero where `used` is false."""

    name: Name
    title: str
    method: str
    actual: FloatArray
    expected: FloatArray
    variance: FloatArray
    """Only its shape is relied on. For counts it is Poisson or binomial, and so also the least there is."""
    used: BoolArray
    base: FloatArray
    """Added to both sides of a ratio, where movements are too near zero to be divided."""

    @property
    def is_count(self) -> bool:
        return self.name not in ("payment_sizes", "total_payments", "incurred")


def series_of(
    name: Name, title: str, method: str, grids: tuple[FloatArray, FloatArray, FloatArray], used: BoolArray
) -> Series:
    actual, expected, variance = (grid * used for grid in grids)
    return Series(name, title, method, actual, expected, variance, used, np.zeros(used.shape))


def bare(fit: Fit, experience: Experience) -> tuple[Fit, Experience]:
    """The method without its tail and its load for large claims, and the experience that it then reads."""
    if isinstance(fit, LoadedFit):
        return bare(fit.below_cap, capped(experience))
    return bare(fit.body, experience) if isinstance(fit, TailedFit) else (fit, experience)


def periods_read(experience: Experience, fitted_at: int) -> range:
    paid = experience.paid
    return range(max(fitted_at - HISTORY + 1, paid.first_origin + 1), paid.as_at_period + 1)


def sub_models(fits: Mapping[str, Fit], experience: Experience, fitted_at: int) -> list[Series]:
    """Every sub-model that both the fits and the data have. Several may be of payment sizes."""
    found: dict[str, Series] = {}
    for method in _SIZES:
        with suppress(DeclinedError, KeyError):
            fit, view = bare(fits[method], experience)
            if isinstance(fit, CountedFit):
                if not found:
                    found["numbers"] = _claim_numbers(method, fit, view, fitted_at)
                found |= {series.title: series for series in _of_method(method, fit, view)}
    if not found:
        with suppress(DeclinedError, KeyError):
            return _incurred(*bare(fits["incurred_chain_ladder"], experience))
    return list(found.values())


def _of_method(method: str, fit: CountedFit, experience: Experience) -> list[Series]:
    cells = fit.fitted(experience)
    grids = (cells.actual, cells.expected, cells.variance)
    series = [series_of("payment_sizes", _SIZES[method], method, grids, cells.used)]

    def counts(name: Name, model: SubModel, observed: Observations) -> Series:
        rates = model.rate_grid(experience.paid)
        grids = (observed.outcomes, rates * observed.volume, model.errors.variance(rates) * observed.volume)
        return series_of(name, name.replace("_", " ").capitalize(), method, grids, observed.known)

    if isinstance(fit, PpcfFit):
        series.append(counts("finalisations", fit.finalisation_rates, observed_finalisations(experience)))
    if isinstance(fit, PpacFit):
        new, continuing = observed_activity(experience, fit.numbers.project(experience).incurred)
        series.append(counts("new_active_claims", fit.active.new, new))
        series.append(counts("continuance", fit.active.continuance, continuing))
    return series


def _claim_numbers(method: str, fit: CountedFit, experience: Experience, fitted_at: int) -> Series:
    """An origin's level follows its own reports, so each period's are hidden while they are predicted."""
    reported = required(experience, "reported")
    expected, used = np.zeros(reported.known.shape), np.zeros(reported.known.shape, dtype=bool)
    for period in periods_read(experience, fitted_at):
        latest = reported.diagonal == period - reported.first_origin
        known = reported.known & (reported.diagonal < period - reported.first_origin)
        hidden = replace(reported, cumulative=reported.cumulative * known, known=known)
        view = replace(experience, triangles={"paid": experience.paid, "reported": hidden})
        expected[latest] = fit.numbers.expected_reports(view)[latest]
        used |= latest & reported.incremental_known
    grids = (reported.incremental, expected, expected)
    return series_of("claim_numbers", "Claim numbers", method, grids, used)


def _incurred(fit: Fit, experience: Experience) -> list[Series]:
    incurred = incurred_triangle(experience)
    view = replace(experience, triangles={"paid": incurred}, payment_types={})
    cells = fit.incurred.fitted(view) if isinstance(fit, IncurredFit) else None
    if cells is None:
        return []
    opening = np.abs(incurred.cumulative - incurred.incremental) * cells.used
    grids = (cells.actual, cells.expected, cells.variance)
    series = series_of("incurred", "Incurred movements", "incurred_chain_ladder", grids, cells.used)
    return [replace(series, base=opening)]
