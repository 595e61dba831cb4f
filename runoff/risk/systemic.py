"""Systemic error and stochastic inflation, as factors on each future year's payments (McGuire, 2012).

Each source gives two factors, both with a mean of 1: what happens, and what an actuary would expect of it
having seen the first year only.
"""

from collections.abc import Iterator
from itertools import count
from statistics import fmean
from typing import NamedTuple

import numpy as np

from runoff.arrays import FloatArray
from runoff.settings.liabilities import RiskSettings, Shocks

CALIBRATED_VARIATION = 0.15
"""Measured on back-tests; docs/risk.md says on which, and benchmarks/calibration.py measures it again."""
_TREND_DAMPING = 0.9


class Factors(NamedTuple):
    outcome: FloatArray
    year_end_view: FloatArray


def systemic_variation(settings: RiskSettings) -> float:
    """Two points on the scorecard double or halve the calibrated figure. Explicit shocks replace it."""
    if settings.shocks is not None:
        return 0.0
    if settings.scorecard is not None:
        return float(CALIBRATED_VARIATION * 2 ** ((3 - fmean(dict(settings.scorecard).values())) / 2))
    return CALIBRATED_VARIATION if settings.systemic == "calibrated" else settings.systemic


def level(variation: float, emergence: float, draws: int, rng: np.random.Generator) -> Factors:
    """A lognormal factor, of whose logarithm's standard deviation the share `emergence` shows in a year."""
    spread = np.sqrt(np.log1p(variation**2))
    seen, unseen = spread * rng.standard_normal((2, draws))
    return _factors(emergence * seen + np.sqrt(1 - emergence**2) * unseen, emergence * seen)


def inflation(settings: RiskSettings, draws: int, rng: np.random.Generator) -> Iterator[Factors]:
    """Year by year: surprise(y) = persistence x surprise(y - 1) + volatility x a standard normal."""
    surprises = np.tile(settings.inflation_volatility * rng.standard_normal(draws), (2, 1))
    levels = np.zeros((2, draws))
    while True:
        yield _factors(*(levels + surprises / 2))
        levels += surprises
        surprises *= settings.inflation_persistence
        surprises[0] += settings.inflation_volatility * rng.standard_normal(draws)


def shocks(settings: Shocks, draws: int, rng: np.random.Generator) -> Iterator[Factors]:
    """Year by year. The actuary carries a permanent shift or a trend forward, and not a temporary shift."""

    def shock(chance: float, size: float) -> FloatArray:
        return size * rng.standard_normal(draws) * (rng.random(draws) < chance)

    levels, trends = np.zeros((2, 2, draws))
    for year in count():
        affected = np.array([[1.0], [year == 0]])
        levels += affected * shock(settings.permanent_chance, settings.permanent_size)
        trends += affected * shock(settings.trend_chance, settings.trend_size)
        temporary = affected * shock(settings.temporary_chance, settings.temporary_size)
        yield _factors(*(levels + trends / 2 + temporary))
        levels += trends
        trends *= _TREND_DAMPING


def _factors(outcome: FloatArray, view: FloatArray) -> Factors:
    first, second = np.exp(outcome), np.exp(view)
    return Factors(first / first.mean(), second / second.mean())
