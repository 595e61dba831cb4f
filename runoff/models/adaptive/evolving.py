"""A sub-model whose parameters evolve (Taylor, McGuire and Greenfield, 2003, equations 2.13-2.17, 3.2-3.5).

    link(rate[i, j]) = curve(j or t) . b[k] + level[i] + shape[i] x tilt(j or t)        k = i + j

    b[k] = b[k - 1] + inflation[k - 1] + step        inflation[k] = inflation[k - 1] + step
    level[i] = level[i - 1] + step                   shape[i] = shape[i - 1] + step

Only the curve's intercept takes the first step, and only its first `trending` terms inflate. The common
parameters are the curve's coefficients, those of any covariates, and then the rates of inflation.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np

from runoff.arrays import FloatArray, IntArray, ratio
from runoff.models.adaptive.filtering import Evidence, Filter
from runoff.models.glm.design import INTERCEPT, Cells
from runoff.models.glm.sub_model import SubModel, square_root, unit_mean_factors
from runoff.models.interface import Record

_WIDEST_VARIANCE = 3.0
"""The logarithm of the furthest that the dispersion at one point of the curve may be from its average."""


@dataclass(frozen=True, eq=False)
class Rates:
    """Observed rates in cells, or for groups of claims."""

    cells: Cells
    observed: FloatArray
    volume: FloatArray
    weight: FloatArray
    band: IntArray
    covariates: FloatArray | None = None


class Layout(Record):
    form: SubModel
    """The curve's terms and errors. Its coefficients are the filter's latest."""
    trending: int
    tilt: str
    row_terms: tuple[str, ...]
    covariates: int = 0
    variance_curve: tuple[float, ...] = (0.0, 0.0, 0.0)
    """The logarithm of the relative dispersion, as a quadratic in the tilt."""

    def relative_dispersion(self, cells: Cells) -> FloatArray:
        logarithm = np.polynomial.polynomial.polyval(cells.column(self.tilt), self.variance_curve)
        return np.asarray(np.exp(logarithm.clip(-_WIDEST_VARIANCE, _WIDEST_VARIANCE)))

    def variance(self, cells: Cells, rates: FloatArray, volume: FloatArray) -> FloatArray:
        return self.form.variance(rates, volume) * self.relative_dispersion(cells)

    def common(self, cells: Cells, covariates: FloatArray | None = None) -> FloatArray:
        terms = len(self.form.terms)
        design = np.zeros((len(cells), terms + self.covariates + self.trending))
        design[:, :terms] = cells.design(self.form.terms)
        if covariates is not None:
            design[:, terms : terms + self.covariates] = covariates
        return design

    def evidence(self, rates: Rates) -> Evidence:
        cells = rates.cells
        return Evidence(
            self.common(cells, rates.covariates),
            cells.design(self.row_terms),
            counted_from_zero(cells, "accident"),
            counted_from_zero(cells, "payment"),
            rates.observed,
            rates.volume,
            rates.weight / self.relative_dispersion(cells),
            rates.band,
        )


def counted_from_zero(cells: Cells, variable: str) -> IntArray:
    return np.maximum(cells.variables[variable] - 1, 0).astype(np.int64)


class EvolvingModel(Layout):
    filter: Filter
    steps: dict[str, float]
    """The standard deviation of each random walk over a year."""
    periods_a_year: int
    damping: float
    """The share of the rate of inflation that is left after each future year."""

    def continued(self, rates: Rates, periods: int) -> Self:
        reached = self.filter.continued(self.evidence(rates), periods)
        form = self.form.model_copy(update={"coefficients": reached.mean[: len(self.form.terms)]})
        return self.model_copy(update={"filter": reached, "form": form})

    def rates(self, cells: Cells, covariates: FloatArray | None = None) -> FloatArray:
        """Expected rates. As in the static methods, a fall in the level is not projected."""
        design = self._design(cells, covariates)
        inflation = np.maximum(design[:, : self.trending] @ self.filter.mean[self.inflation_columns], 0)
        ahead = self._damped(0, self._ahead(cells))
        return self.filter.family.mean(self.filter.state.predictor(design) + inflation * ahead)

    def draw_factors(
        self, cells: Cells, draws: int, rng: np.random.Generator, covariates: FloatArray | None = None
    ) -> FloatArray:
        """Parameter error and future drift, as a factor of mean 1 on the rate or the odds: draw by cell."""
        design, ahead = self._design(cells, covariates), self._ahead(cells)
        trending, drift = design[:, : self.trending], np.sqrt(self.filter.drift)
        design[:, self.inflation_columns] = trending * self._damped(0, ahead)[:, None]
        loadings = design @ square_root(self.filter.covariance)
        deviations = rng.standard_normal((draws, loadings.shape[1])) @ loadings.T
        variances = (loadings**2).sum(axis=1)

        # A walk is drawn once for each period or row. Its cells look their place up, and scale what is there.
        periods, rows = np.arange(ahead.max(initial=0) + 1), self._rows(cells)
        since = self._damped(periods[1:], periods[:, None])
        walks = [(np.full(len(cells), drift[0]), ahead, np.tri(len(periods))[:, 1:])]
        for column, step in zip(trending.T, drift[self.inflation_columns], strict=True):
            walks.append((step * column, ahead, since))
        new_rows = np.tri(rows.max(initial=0) + 1)[:, self.filter.rows :]
        for column, step in zip(cells.design(self.row_terms).T, np.sqrt(self.filter.row_drift), strict=True):
            walks.append((step * column, rows, new_rows))
        for scale, place, steps_taken in walks:
            if scale.any() and steps_taken.any():
                walk = rng.standard_normal((draws, steps_taken.shape[1])) @ steps_taken.T
                deviations += scale * walk.take(place, axis=1)
                variances += scale**2 * (steps_taken**2).sum(axis=1)[place]
        return unit_mean_factors(deviations, variances)

    def along(self, drawn: Cells, expected: Cells) -> FloatArray:
        """The factor on a rate for being at a drawn point of the curve, not the expected one."""
        return ratio(self.form.rates(drawn), self.form.rates(expected))

    def accident_levels(self) -> tuple[FloatArray, FloatArray]:
        """Each row's level beside the first's, and its standard error. Empty if it does not drift."""
        if INTERCEPT not in self.row_terms:
            return np.zeros(0), np.zeros(0)
        levels = slice(self.inflation_columns.stop, None, len(self.row_terms))
        return self.filter.mean[levels], np.sqrt(np.abs(self.filter.covariance.diagonal()[levels]))

    def inflation(self, cells: Cells) -> tuple[FloatArray, FloatArray]:
        """The latest continuous rate a year at points of the curve, and its standard error."""
        design = np.zeros((len(cells), len(self.filter.mean)))
        design[:, self.inflation_columns] = self.periods_a_year * cells.design(
            self.form.terms[: self.trending]
        )
        return self.filter.state.predictor(design), np.sqrt(self.filter.state.predictor_variance(design))

    @property
    def inflation_columns(self) -> slice:
        first = len(self.form.terms) + self.covariates
        return slice(first, first + self.trending)

    def _rows(self, cells: Cells) -> IntArray:
        return counted_from_zero(cells, "accident") // self.filter.origins_a_row

    def _ahead(self, cells: Cells) -> IntArray:
        return np.maximum(counted_from_zero(cells, "payment") + 1 - len(self.filter.revisions), 0)

    def _damped(self, start: IntArray | int, end: IntArray) -> FloatArray:
        """The periods' worth of inflation between two future periods."""
        kept = self.damping ** (np.arange(1, end.max(initial=0) + 1) / self.periods_a_year)
        elapsed = np.append(0.0, kept.cumsum())
        return np.asarray(np.maximum(elapsed[end] - elapsed[start], 0))

    def _design(self, cells: Cells, covariates: FloatArray | None) -> FloatArray:
        """An origin that the filter has not met takes the last row."""
        rows = self.filter.rows
        return self.filter.evolution.design(
            self.common(cells, covariates),
            cells.design(self.row_terms),
            np.minimum(self._rows(cells), rows - 1),
            rows,
        )
