"""Bornhuetter-Ferguson (1972), and the Cape Cod with Gluck's (1997) decay.

    E[X(i, k)] = volume(i) ratio(i) share(k)

share is the chain ladder's pattern. Bornhuetter-Ferguson is given the ratio. Cape Cod estimates it from the
origins around, with w = decay ^ (years between i and j):

    ratio(i) = sum over j of w C(j, latest) trend^(i - j) / sum over j of w volume(j) developed(j)
"""

from dataclasses import dataclass

import numpy as np

from runoff.arrays import FloatArray, ratio
from runoff.experience import Experience
from runoff.models.development import estimate_development, resized
from runoff.models.interface import DeclinedError, Diagnostics, Fit, FittedCells, StoredArray
from runoff.models.lone_movements import thin_origins
from runoff.models.sampling import draw, repeated
from runoff.models.selection import factor_rule, rows_in
from runoff.models.volumes import best_volume, preferred_volume, volumes
from runoff.settings.judgement import Basis
from runoff.settings.models import ModelSettings, Volume
from runoff.triangle import Triangle

# The prior standard deviation of the yearly trend in cost per claim or per unit of exposure.
_TREND_SPREAD = 0.05


class ExpectedCostFit(Fit):
    volume: Volume
    ratios: StoredArray
    """By origin. Origins that are newer than the fit take the last, with the trend."""
    trend: float = 1.0
    """Growth factor for one period."""
    shares: StoredArray
    """By development period, as are the next two."""
    share_variances: StoredArray
    dispersions: StoredArray
    level_variance: float = 0.0
    """Of the ratios as a whole, relative to their size."""

    def _expected_costs(self, experience: Experience) -> FloatArray:
        origins = experience.paid.origins
        newer = np.maximum(np.arange(origins) - len(self.ratios) + 1, 0)
        ratios = resized(self.ratios, origins, self.ratios[-1]) * self.trend**newer
        return np.asarray(volumes(experience, self.volume) * ratios)

    def project(self, experience: Experience) -> FloatArray:
        shares = resized(self.shares, experience.paid.developments)
        return experience.paid.cash_flows(np.outer(self._expected_costs(experience), shares))

    def simulate(self, experience: Experience, draws: int, rng: np.random.Generator) -> FloatArray:
        paid, costs = experience.paid, self._expected_costs(experience)
        shares, share_variances, dispersions = (
            resized(values, paid.developments)
            for values in (self.shares, self.share_variances, self.dispersions)
        )
        drawn = draw(repeated(shares, draws), share_variances, rng) * draw(
            np.ones((draws, 1)), self.level_variance, rng
        )
        rows, columns = np.nonzero(paid.future())
        increments = np.zeros((draws, *paid.known.shape))
        variances = np.abs(costs[rows]) * dispersions[columns]
        increments[:, rows, columns] = draw(costs[rows] * drawn[:, columns], variances, rng)
        return paid.cash_flows(increments)

    def fitted(self, experience: Experience) -> FittedCells:
        paid, costs = experience.paid, self._expected_costs(experience)
        used = paid.incremental_known & (costs != 0)[:, None]
        expected = np.outer(costs, resized(self.shares, paid.developments))
        variance = np.outer(np.abs(costs), resized(self.dispersions, paid.developments))
        return FittedCells(paid.incremental * used, expected * used, variance * used, used)


def column_errors(triangle: Triangle, costs: FloatArray, shares: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Each column's dispersion, with Var[X(i, k)] = cost(i) dispersion(k), and the variance of its share."""
    sizes = (np.abs(costs) * ~thin_origins(costs))[:, None] * triangle.incremental_known
    squares = ratio((triangle.incremental - np.outer(costs, shares)) ** 2, sizes).sum(axis=0)
    freedom = (sizes > 0).sum(axis=0) - 1
    dispersions = ratio(squares, np.maximum(freedom, 0))
    for column in np.flatnonzero(freedom[1:] < 1) + 1:
        dispersions[column] = dispersions[column - 1]
    return dispersions, ratio(dispersions, sizes.sum(axis=0))


@dataclass(frozen=True)
class CapeCod:
    settings: ModelSettings
    basis: Basis = "paid"

    def fit(self, experience: Experience) -> ExpectedCostFit:
        triangle, choices = experience.paid, self.settings.expected_cost
        volume = self._automatic_volume(experience) if choices.volume == "auto" else choices.volume
        sizes = volumes(experience, volume) * (triangle.age > 0)
        development = estimate_development(
            triangle, factor_rule(self.settings, self.basis, triangle.calendar)
        )
        pattern = development.developed(triangle)
        used_up = sizes * pattern[np.maximum(triangle.age - 1, 0)]
        amounts = triangle.latest * (sizes > 0)

        year = triangle.calendar.periods_a_year
        if choices.trend == "fitted":
            growth = _fitted_growth(amounts, used_up, year)
        else:
            growth = _inflation(experience, volume) if choices.trend == "auto" else np.log1p(choices.trend)
        index = np.exp(growth * np.arange(triangle.origins) / year)
        ratios, note = self._ratios(triangle, amounts, used_up, index)

        shares, costs = np.diff(pattern, prepend=0.0), sizes * ratios
        dispersions, share_variances = column_errors(triangle, costs, shares)
        expected, origins = used_up * ratios, int((sizes > 0).sum())
        scatter = ratio((amounts - expected) ** 2, np.abs(expected)).sum() / max(origins - 1, 1)
        return ExpectedCostFit(
            volume=volume,
            ratios=ratios,
            trend=float(np.exp(growth / year)),
            shares=shares,
            share_variances=share_variances,
            dispersions=dispersions,
            level_variance=min(float(ratio(scatter, np.abs(expected).sum())), 1.0),
            diagnostics=Diagnostics(
                statistics={"latest_ratio": float(ratios[-1]), "trend": float(np.expm1(growth))},
                notes=(
                    f"Cost is in proportion to {volume}, with a trend of {np.expm1(growth):.1%} a year.",
                    note,
                ),
                warnings=development.warnings + _uncovered(triangle, sizes, volume),
            ),
        )

    def _automatic_volume(self, experience: Experience) -> Volume:
        return best_volume(experience)

    def _ratios(
        self, triangle: Triangle, amounts: FloatArray, used_up: FloatArray, index: FloatArray
    ) -> tuple[FloatArray, str]:
        if amounts.sum() <= 0:
            raise DeclinedError(f"The total {self.basis} is not above zero, so it gives no expected cost.")
        decay, years = self.settings.expected_cost.decay, np.arange(triangle.origins)
        weights = decay ** (np.abs(np.subtract.outer(years, years)) / triangle.calendar.periods_a_year)
        ratios = index * ratio(weights @ (amounts / index), weights @ used_up)
        return (
            ratios,
            f"An origin's weight in another's ratio falls to {decay:.0%} with each year between them.",
        )


class BornhuetterFerguson(CapeCod):
    def _automatic_volume(self, experience: Experience) -> Volume:
        """A prior's unit must not change because one origin's premium is late."""
        return preferred_volume(experience) if self.settings.priors else best_volume(experience)

    def _ratios(
        self, triangle: Triangle, amounts: FloatArray, used_up: FloatArray, index: FloatArray
    ) -> tuple[FloatArray, str]:
        given = np.zeros(triangle.origins)
        for prior in self.settings.priors:
            given[rows_in(prior, triangle)] = prior.ratio
        if given.all():
            return given, "The expected ratios are those in the settings."
        if amounts.sum() <= 0 and not given.any():
            raise DeclinedError(f"No prior is set, and the total {self.basis} is not above zero.")
        pooled = index * ratio((amounts / index).sum(), used_up.sum())
        return np.where(
            given > 0, given, pooled
        ), "An origin with no prior takes the ratio of all origins together."


def _inflation(experience: Experience, volume: Volume) -> float:
    """The index's average yearly growth, as a logarithm. Premiums rise with costs, so they need none."""
    index = experience.inflation
    if index is None or len(index) < 2 or volume == "premium":
        return 0.0
    return float(np.log(index[-1] / index[0]) * experience.calendar.periods_a_year / (len(index) - 1))


def _fitted_growth(amounts: FloatArray, used_up: FloatArray, year: int) -> float:
    """The slope of log cost per unit on origin, shrunk towards zero by its own error."""
    rows = np.flatnonzero((amounts > 0) & (used_up > 0))
    if len(rows) < 4:
        return 0.0
    weights = used_up[rows] / used_up[rows].sum()
    years, costs = rows / year, np.log(amounts[rows] / used_up[rows])
    years, costs = years - weights @ years, costs - weights @ costs
    spread = weights @ years**2
    slope = weights @ (years * costs) / spread
    variance = weights @ (costs - slope * years) ** 2 / (len(rows) - 2) / spread
    return float(slope * _TREND_SPREAD**2 / (_TREND_SPREAD**2 + variance))


def _uncovered(triangle: Triangle, sizes: FloatArray, volume: Volume) -> tuple[str, ...]:
    count = int(((sizes == 0) & (triangle.latest != 0) & triangle.future().any(axis=1)).sum())
    return (
        (f"Origins with claim costs but no {volume} ({count} of them) are given no further cost.",)
        if count
        else ()
    )
