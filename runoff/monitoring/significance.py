"""The predictive distribution of actual over expected in a band of development, and a test against it.

    Var[sum of actual over m periods] = scale x sum of model variances + (sum of expected)^2 x lasting error

The scale is measured on the periods up to the parameters' date, so that a wrong dispersion or a shock common
to a period raises no alarm. The lasting error is the parameters' and any bias in the model's recent record.
The distribution is log-normal above its mean and normal below, each the wider there, with Student's tails.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from scipy.special import stdtr, stdtrit

from runoff.arrays import FloatArray, IntArray, ratio
from runoff.monitoring.grids import diagonals
from runoff.monitoring.series import HISTORY, Series

FEWEST_CELLS = 3
_BAND_YEARS = (0.5, 1, 2, 3, 5)
_PRIOR_PERIODS = 10
"""The weight, in periods, of the cells' own scatter against the scatter of their totals."""
_FEWEST_DEGREES, _MOST_DEGREES = 3.0, 60.0
_LEAST_VARIATION = 0.005
"""Data with no noise at all would otherwise make a rounding error significant."""
_RECENT_PERIODS = 8
_LEAST_LEVEL_ERROR = 0.025
"""Large claims are paid over many periods, so a level of payments is less certain than its scatter says."""


@dataclass(frozen=True)
class Band:
    """Development periods, from 1, both ends included."""

    first: int
    last: int | None = None

    @property
    def columns(self) -> slice:
        return slice(self.first - 1, self.last)

    @property
    def label(self) -> str:
        if self.last is None:
            return "All" if self.first == 1 else f"{self.first}+"
        return str(self.first) if self.first == self.last else f"{self.first}\N{EN DASH}{self.last}"


ALL = Band(1)


def bands_of(firsts: Sequence[int] | None, periods_a_year: int, developments: int) -> list[Band]:
    if firsts is None:
        firsts = sorted({1, 2, *(int(years * periods_a_year) + 1 for years in _BAND_YEARS)})
    starts = [first for first in firsts if first <= developments]
    return [*(Band(first, after - 1) for first, after in pairwise(starts)), Band(starts[-1])]


@dataclass(frozen=True)
class Outcome:
    """Actual over expected, with the distribution that it has if nothing has changed."""

    ratio: float
    variation: float
    degrees: float

    @property
    def score(self) -> float:
        """Standard errors from the expected."""
        plain = (self.ratio - 1) / self.variation
        if plain <= 0:
            return plain
        spread = np.sqrt(np.log1p(self.variation**2))
        return float(min(plain, np.log(self.ratio) / spread + spread / 2))

    @property
    def p_value(self) -> float:
        return float(2 * stdtr(self.degrees, -abs(self.score)))

    def interval(self, probability: float) -> tuple[float, float]:
        reach = stdtrit(self.degrees, (1 + probability) / 2)
        spread = np.sqrt(np.log1p(self.variation**2))
        upper = max(1 + reach * self.variation, np.exp(spread * (reach - spread / 2)))
        return float(1 - reach * self.variation), float(upper)


@dataclass(frozen=True, eq=False)
class Track:
    """One band's totals, by payment period from the first origin."""

    actual: FloatArray
    expected: FloatArray
    size: FloatArray
    """What the difference between the two is divided by."""
    variance: FloatArray
    scale: float
    lasting: float
    """Relative to the size squared."""
    degrees: float
    """Zero where the history is too short to measure the scale."""

    def outcome(self, periods: IntArray) -> Outcome | None:
        size, variance = self.size[periods].sum(), self.variance[periods].sum()
        if not self.degrees or size <= 0 or variance <= 0:
            return None
        variation = np.sqrt(variance / size**2 + self.lasting + _LEAST_VARIATION**2)
        surprise = (self.actual - self.expected)[periods].sum()
        return Outcome(float(1 + surprise / size), float(variation), self.degrees)


def history_of(fitted: int) -> IntArray:
    """`fitted` is the parameters' date, counted from the first origin."""
    return np.arange(max(fitted - HISTORY + 1, 0), fitted + 1)


def track(series: Series, band: Band, fitted: int) -> Track:
    periods, past = np.arange(len(series.actual)), history_of(fitted)
    actual, expected, base, variance = (
        diagonals(grid, periods)[:, band.columns]
        for grid in (series.actual, series.expected, series.base, series.variance)
    )
    totals = (actual.sum(axis=1), expected.sum(axis=1), (expected + base).sum(axis=1))
    surprises, variances = (actual - expected)[past], variance[past]
    seen = variances > 0
    if seen.sum() < FEWEST_CELLS:
        return Track(*totals, variance.sum(axis=1), 1.0, 0.0, 0.0)

    # A column seen n times may have used one of them for its own parameter.
    counts = seen.sum(axis=0)
    leverage = float(np.average(ratio(1, np.maximum(counts, 2)), weights=variances.sum(axis=0)))
    squares = surprises[seen] ** 2
    by_cell = squares.sum() / variances.sum()
    by_period = (surprises.sum(axis=1) ** 2).sum() / variances.sum()
    observed = int(seen.any(axis=1).sum())
    pooled = (observed * by_period + _PRIOR_PERIODS * by_cell) / (observed + _PRIOR_PERIODS)
    scale = max(max(by_cell, pooled) / (1 - leverage), float(series.is_count))
    # Satterthwaite's rule: a scale that rests on one or two large claims is worth few degrees of freedom.
    scatter = ((squares - by_cell * variances[seen]) ** 2).sum()
    degrees = min(float(ratio(2 * squares.sum() ** 2, scatter, _MOST_DEGREES)), seen.sum() - 1.0)

    recent = past[-_RECENT_PERIODS:]
    size, noise = totals[2][recent].sum(), scale * variance[recent].sum()
    bias = float(ratio(max((actual - expected)[recent].sum() ** 2 - noise, 0), size**2))
    # A level and a trend, each estimated from the periods observed.
    parameters = (leverage + 2 / observed) * float(
        ratio(noise * (variance[recent].any(axis=1)).sum(), size**2)
    )
    return Track(
        *totals,
        scale * variance.sum(axis=1),
        float(scale),
        bias + parameters,
        float(np.clip(degrees, _FEWEST_DEGREES, _MOST_DEGREES)),
    )


def combined(series: Series, tracks: Sequence[Track], fitted: int) -> Track:
    """Every band at once, each weighted by its precision: the test for a change that is common to them."""
    measured, past = [each for each in tracks if each.degrees], history_of(fitted)
    if not measured:
        nothing = np.zeros(len(tracks[0].actual))
        return Track(nothing, nothing, nothing, nothing, 1.0, 0.0, 0.0)
    sizes = np.array([np.maximum(each.size, 0) for each in measured])
    variances = np.array([each.variance for each in measured])
    lasting = np.array([[each.lasting] for each in measured])
    weights = ratio(sizes, variances + (lasting + _LEAST_VARIATION**2) * sizes**2)
    surprise = (weights * [each.actual - each.expected for each in measured]).sum(axis=0)
    size, variance = (weights * sizes).sum(axis=0), (weights**2 * variances).sum(axis=0)

    observed = int((variance[past] > 0).sum())
    excess = observed * (float(ratio((surprise[past] ** 2).sum(), variance[past].sum())) - 1)
    scale = 1 + max(excess, 0) / (observed + _PRIOR_PERIODS)
    recent = past[-_RECENT_PERIODS:]
    shares = ratio((weights * sizes)[:, recent].sum(axis=1), size[recent].sum())
    bias = ratio(
        max(surprise[recent].sum() ** 2 - scale * variance[recent].sum(), 0), size[recent].sum() ** 2
    )
    least = 0.0 if series.is_count or series.name == "incurred" else _LEAST_LEVEL_ERROR**2
    degrees = ratio(1, (shares**2 / [each.degrees for each in measured]).sum(), _FEWEST_DEGREES)
    return Track(
        size + surprise,
        size,
        size,
        scale * variance,
        scale,
        float(max(shares**2 @ lasting[:, 0], bias, least)),
        min(float(degrees), _MOST_DEGREES),
    )
