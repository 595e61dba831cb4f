"""The rules of Mulquiney's (2008, section 2.4) five strategies, for a valuation and for the study alike.

Each gives a relativity by development period: the factor on the payments that the last full valuation's model
now expects. As in his experiment, that model stands for all experience up to its own date.

    roll-forward      r(j) = 1
    moving average    r(j) = sum of actual / sum of expected, over the latest periods
    threshold         r(j) is kept until |actual / (r(j) expected) - 1| passes the threshold, then averaged
    adaptive filter   r(j) = exp(level),  level[p] = level[p - 1] + a normal step

Arrays are (..., period since the full valuation, development). Leading axes hold many data sets at once.
"""

from dataclasses import dataclass

import numpy as np

from runoff.arrays import FloatArray, ratio
from runoff.models.adaptive.edf import edf_update
from runoff.models.adaptive.families import POISSON
from runoff.models.adaptive.kalman import State, advance
from runoff.settings.cycle import CycleSettings

TAIL_FROM_YEARS = 5
_SMOOTHED_YEARS = 1.75
"""Seven quarters."""
LARGEST_RELATIVITY = 4.0
"""Where next to nothing was expected, one payment would otherwise multiply every later origin's."""


@dataclass(frozen=True, eq=False)
class Emergence:
    """Payments since the last full valuation, beside its model's mean and variance for them."""

    actual: FloatArray
    expected: FloatArray
    variance: FloatArray
    before: FloatArray
    """By development: what the model expects in one period before its date."""
    periods_a_year: int

    @property
    def periods(self) -> int:
        return int(self.actual.shape[-2])

    def until(self, periods: int) -> "Emergence":
        actual, expected, variance = (
            values[..., :periods, :] for values in (self.actual, self.expected, self.variance)
        )
        return Emergence(actual, expected, variance, self.before, self.periods_a_year)

    def unchanged(self) -> FloatArray:
        return np.ones((*self.actual.shape[:-2], self.actual.shape[-1]))


def relativities(emergence: Emergence, settings: CycleSettings) -> FloatArray:
    """(..., development)."""
    window = settings.average_years * emergence.periods_a_year
    if settings.strategy == "moving_average":
        return moving_average(emergence, window)
    if settings.strategy == "threshold":
        return past_threshold(emergence, window, settings.threshold)
    if settings.strategy == "adaptive_filter":
        return filtered(emergence, settings.filter_drift / np.sqrt(emergence.periods_a_year))
    return emergence.unchanged()


def moving_average(emergence: Emergence, window: int) -> FloatArray:
    earlier = max(window - emergence.periods, 0) * emergence.before
    actual, expected = (
        earlier + values[..., -window:, :].sum(axis=-2) for values in (emergence.actual, emergence.expected)
    )
    return _smoothed_ratio(actual, expected, emergence.periods_a_year)


def past_threshold(emergence: Emergence, window: int, threshold: float) -> FloatArray:
    assumed = emergence.unchanged()
    for period in range(emergence.periods):
        actual, expected = emergence.actual[..., period, :], emergence.expected[..., period, :]
        departure = _smoothed_ratio(actual, assumed * expected, emergence.periods_a_year) - 1
        remodelled = moving_average(emergence.until(period + 1), window)
        assumed = np.where(np.abs(departure) > threshold, remodelled, assumed)
    return assumed


def filtered(emergence: Emergence, step: float) -> FloatArray:
    """The EDF filter, which unlike the log-normal Kalman filter can read a cell with no payments."""
    unchanged = emergence.unchanged()
    batch, design = unchanged.shape[:-1], np.ones((unchanged.shape[-1], 1))
    state = State(np.zeros((*batch, 1)), np.zeros((*batch, 1, 1)))
    expected = np.maximum(emergence.expected, 0)
    observed, weights = ratio(emergence.actual, expected), ratio(expected**2, emergence.variance)
    for period in range(emergence.periods):
        prior = advance(state, np.array([[step**2]]))
        state = edf_update(prior, design, observed[..., period, :], weights[..., period, :], POISSON).state
    return np.asarray(unchanged * np.exp(state.mean))


def _smoothed_ratio(actual: FloatArray, expected: FloatArray, periods_a_year: int) -> FloatArray:
    """In the tail each development period is pooled with its neighbours."""
    development = np.arange(actual.shape[-1])
    reach = round(_SMOOTHED_YEARS * periods_a_year) // 2 * (development >= TAIL_FROM_YEARS * periods_a_year)
    pooled = (np.abs(np.subtract.outer(development, development)) <= reach).astype(float)
    averages = ratio(actual @ pooled, np.maximum(expected @ pooled, 0), otherwise=1.0)
    return np.clip(averages, 0, LARGEST_RELATIVITY)
