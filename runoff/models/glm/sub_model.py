"""A sub-model: the amount or count in a cell is a known volume times a rate that a GLM gives.

    E[Y] = volume x rate        Var[Y] = dispersion x volume x V(rate) / weight

Draws follow McGuire's (2012) fast bootstrap: coefficients from their normal distribution, then each cell
from a distribution with the drawn mean and this variance.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from runoff.arrays import BoolArray, FloatArray, ratio
from runoff.models.glm.design import Cells, Timeline, expand
from runoff.models.glm.forms import Form, select
from runoff.models.glm.regression import Errors, Sample, estimate, independent_columns, solve
from runoff.models.interface import DeclinedError, Record, StoredArray
from runoff.settings.glm import SubModelSettings
from runoff.triangle import Triangle

FEWEST_CELLS = 5
POWERS = (1.0, 1.25, 1.5)
LARGEST_RELATIVE_VARIANCE = 9.0
_LEAST_COUNT_VARIANCE = 0.05
"""One claim where the curve expects a millionth would otherwise be all of Pearson's statistic."""
_TRACE = 1e-7
"""Stands for a zero, as a share of the mean, so that a group of empty cells has a finite coefficient."""


class SubModel(Record):
    name: str
    timeline: Timeline
    developments: int
    """The rate is zero after this development period."""
    nil_developments: tuple[int, ...] = ()
    """Earlier development periods in which it is zero."""
    terms: tuple[str, ...]
    coefficients: StoredArray
    covariance: StoredArray
    errors: Errors
    dispersion: float
    omitted: tuple[str, ...] = ()
    """Terms of the user's formula that the data cannot identify."""

    @property
    def formula(self) -> str:
        terms = " + ".join(f"({term})" if set(term) & set("<=>") else term for term in self.terms[:20])
        more = f" and {len(self.terms) - 20} more terms" if len(self.terms) > 20 else ""
        return terms + more

    @property
    def note(self) -> str:
        return f"{self.name[0].upper()}{self.name[1:]}: {self.formula}, with {self.errors.name} errors."

    @property
    def warnings(self) -> list[str]:
        if not self.omitted:
            return []
        return [
            f"The formula for {self.name} has terms that match no cell or repeat others, and are left out: "
            f"{', '.join(self.omitted)}."
        ]

    def rates(self, cells: Cells) -> FloatArray:
        """The expected rate. A variable may carry a leading axis of draws."""
        predictor = np.zeros(len(cells))
        for term, coefficient in zip(self.terms, self.coefficients, strict=True):
            predictor = predictor + coefficient * cells.column(term)
        development = cells.variables["development"]
        applies = development <= self.developments
        if self.nil_developments:
            applies &= ~np.isin(development, self.nil_developments)
        return self.errors.mean(predictor) * applies

    def rate_grid(self, triangle: Triangle) -> FloatArray:
        """The expected rate in every cell of the triangle's grid, past and future."""
        everywhere = np.ones_like(triangle.known)
        return self.rates(self.timeline.cells(triangle, everywhere)).reshape(everywhere.shape)

    def variance(self, rates: FloatArray, volume: FloatArray) -> FloatArray:
        return self.dispersion * volume * self.errors.variance(rates)

    def draw_rates(self, cells: Cells, draws: int, rng: np.random.Generator) -> FloatArray:
        """Rates with parameter error: draw by cell."""
        rates = self.rates(cells)
        factors = self.draw_factors(cells, draws, rng)
        if self.errors.binomial:
            return rates * factors / (1 - rates + rates * factors)
        return rates * factors

    def draw_factors(self, cells: Cells, draws: int, rng: np.random.Generator) -> FloatArray:
        """Parameter error as a factor on the rate, or on a proportion's odds: draw by cell."""
        loadings = cells.design(self.terms) @ square_root(self.covariance)
        deviations = rng.standard_normal((draws, len(self.terms))) @ loadings.T
        return unit_mean_factors(deviations, (loadings**2).sum(axis=1))

    def draw_outcomes(self, rates: FloatArray, volume: FloatArray, rng: np.random.Generator) -> FloatArray:
        """Add process error: gamma for amounts and counts, and beta for a share of the volume."""
        if not self.errors.binomial:
            return draw_gamma(rates * volume, self.variance(rates, volume), rng)
        concentration = np.maximum(volume / self.dispersion - 1, 0.1)
        share = np.clip(rates, 1e-9, 1 - 1e-9)
        return volume * rng.beta(share * concentration, (1 - share) * concentration) * (rates > 0)


def square_root(covariance: FloatArray) -> FloatArray:
    """A matrix whose product with its transpose is the covariance, which may be singular."""
    scale = np.sqrt(np.abs(covariance.diagonal()))
    values, vectors = np.linalg.eigh(ratio(covariance, np.outer(scale, scale)))
    return np.asarray(scale[:, None] * vectors * np.sqrt(np.maximum(values, 0)))


def unit_mean_factors(deviations: FloatArray, variances: FloatArray) -> FloatArray:
    """Turn normal errors in logarithms into log-normal factors with mean 1 and the delta method's variance.

    Plain exponentials would raise the mean, and without bound in a thinly observed cell.
    """
    matched = np.log1p(np.minimum(variances, LARGEST_RELATIVE_VARIANCE))
    return np.exp(deviations * np.sqrt(ratio(matched, variances)) - matched / 2)


def draw_gamma(mean: FloatArray, variance: FloatArray, rng: np.random.Generator) -> FloatArray:
    divisor = np.where(mean > 0, mean, np.inf)
    scale = np.maximum(variance / divisor, 1e-14 * mean)
    return np.asarray(rng.standard_gamma(mean / np.maximum(scale, 1e-300)) * scale)


def in_cells(values: FloatArray, chosen: BoolArray) -> FloatArray:
    """Pick (..., cell) values from any that broadcast to (..., origin, development)."""
    draws = values.shape[:-2]
    return (
        np.broadcast_to(values, (*draws, *chosen.shape)).reshape(*draws, -1).take(np.flatnonzero(chosen), -1)
    )


def on_grid(values: FloatArray, chosen: BoolArray) -> FloatArray:
    """Spread (..., cell) values over (..., origin, development), with zero elsewhere."""
    grid = np.zeros((*values.shape[:-1], *chosen.shape))
    grid[..., chosen] = values
    return grid


@dataclass(frozen=True, eq=False)
class Observations:
    """What a sub-model is fitted to. Every array is on the triangle's grid."""

    name: str
    triangle: Triangle
    outcomes: FloatArray
    volume: FloatArray
    known: BoolArray
    is_count: bool = False
    is_proportion: bool = False
    operational_time: FloatArray | None = None
    weights: FloatArray | None = None

    @property
    def developments(self) -> int:
        """A rate by development period ends where the outcomes do; others apply wherever there is volume."""
        if self.is_proportion or self.operational_time is not None:
            return self.triangle.developments
        return int(np.flatnonzero((self.known * self.outcomes).any(axis=0)).max(initial=-1)) + 1

    @property
    def used(self) -> BoolArray:
        return self.known & (self.volume > 0) & (np.arange(self.triangle.developments) < self.developments)

    def cells(self) -> Cells:
        used = self.used
        cells = Timeline.of(self.triangle).cells(self.triangle, used)
        return (
            cells
            if self.operational_time is None
            else cells.with_operational_time(self.operational_time[used])
        )

    def sample(self, power: float = 1.0) -> Sample:
        used = self.used
        volume = np.broadcast_to(self.volume, used.shape)[used]
        rates = self.outcomes[used] / volume
        if len(rates) < FEWEST_CELLS or not rates.any():
            raise DeclinedError(
                f"There is too little to model {self.name}: {len(rates)} usable cells, of which "
                f"{np.count_nonzero(rates)} are not zero. It needs {FEWEST_CELLS} cells."
            )
        response = np.clip(rates, _TRACE * rates.mean(), 1 - _TRACE if self.is_proportion else None)
        weights = volume if self.weights is None else volume * self.weights[used]
        # Counts vary at least as Poisson or binomial ones do, whatever a sparse triangle suggests.
        least = float((self.is_count or self.is_proportion) and power == 1)
        errors = Errors(binomial=self.is_proportion, power=power)
        return Sample(response, weights, errors, least, least * _LEAST_COUNT_VARIANCE)


def fit_sub_model(
    observations: Observations, settings: SubModelSettings, default_form: Callable[[Cells, int], Form]
) -> SubModel:
    """Fit the user's formula, or else a form selected from `default_form(cells, periods_a_year)`."""
    triangle, cells = observations.triangle, observations.cells()
    sample = observations.sample({"gamma": 2.0, "tweedie": settings.power}.get(settings.errors, 1.0))
    chooses_power = settings.errors == "auto" and not (observations.is_count or observations.is_proportion)
    omitted: list[str] = []
    if settings.formula is None:
        form = default_form(cells, triangle.calendar.periods_a_year)
        if chooses_power:
            shape = select(replace(form, families=form.families[:1]), cells, sample)
            sample = _with_best_power(sample, cells.design(shape))
        terms = select(form, cells, sample)
    else:
        asked = expand(settings.formula, cells, triangle.calendar, triangle.first_origin)
        terms = [asked[column] for column in independent_columns(cells.design(asked))]
        omitted = [term for term in asked if term not in terms]
        if len(terms) >= len(cells):
            raise DeclinedError(f"The formula for {observations.name} has as many terms as there are cells.")
        if chooses_power:
            sample = _with_best_power(sample, cells.design(terms))
    coefficients, covariance, dispersion = estimate(sample, cells.design(terms))
    return SubModel(
        name=observations.name,
        timeline=Timeline.of(triangle),
        developments=observations.developments,
        terms=tuple(terms),
        coefficients=coefficients,
        covariance=covariance,
        errors=sample.errors,
        dispersion=dispersion,
        omitted=tuple(omitted),
    )


def variance_misfit(squares: FloatArray, variances: FloatArray) -> float:
    """Minus twice the normal pseudo-likelihood of squared residuals, at the variances' best scale."""
    return float(len(squares) * np.log(np.mean(squares / variances) + 1e-300) + np.log(variances).sum())


def _with_best_power(sample: Sample, design: FloatArray) -> Sample:
    """Over-dispersed Poisson, unless the residuals clearly grow faster with the mean."""
    coefficients = solve(sample, design)
    if coefficients is None:
        return sample
    mean = sample.errors.mean(design @ coefficients)
    squares = sample.weights * (sample.response - mean) ** 2
    misfits = [variance_misfit(squares, mean**power) + 2 * (power != 1) for power in POWERS]
    return replace(sample, errors=Errors(power=POWERS[int(np.argmin(misfits))]))
