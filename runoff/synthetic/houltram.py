"""The two claims processes of Houltram (2003), section 3.4.3 and Appendix E. Both are ten years by ten.

Process 1 is a chain ladder: each payment's mean is a multiple of what the origin has paid so far.
Process 2 is not: each payment is an independent lognormal that depends on its development year alone.
"""

import numpy as np
from numpy.typing import ArrayLike

from runoff.arrays import FloatArray
from runoff.experience import Experience
from runoff.periods import Calendar
from runoff.triangle import Triangle

YEARS = 10
PROCESSES = (1, 2)

_FIRST_MEAN, _FIRST_DEVIATION = 20_000, 10_000
_FACTORS = (3.0, 1.65, 1.3, 1.2, 1.08, 1.06, 1.04, 1.02, 1.005)
_MEANS = 1000.0 * np.array([12, 24, 20, 16, 10, 8, 5, 4, 3, 2])
_VARIATIONS = np.array([0.3, 0.35, 0.45, 0.55, 0.7, 0.8, 0.9, 1.0, 1.1, 1.2])
_PAST = np.add.outer(np.arange(YEARS), np.arange(YEARS)) < YEARS


def history(process: int, rng: np.random.Generator) -> Experience:
    if process == 1:
        first = _lognormal(_FIRST_MEAN, _FIRST_DEVIATION / _FIRST_MEAN, (YEARS, 1), rng)
        cumulative = first * np.insert(_link_ratios((YEARS,), rng), 0, 1.0, axis=1).cumprod(axis=1)
    else:
        cumulative = _lognormal(_MEANS, _VARIATIONS, (YEARS, YEARS), rng).cumsum(axis=1)
    paid = Triangle(Calendar("year"), 2001, cumulative * _PAST, _PAST)
    return Experience(f"process {process}", {"paid": paid})


def outcomes(process: int, paid: Triangle, draws: int, rng: np.random.Generator) -> FloatArray:
    """Draws of what the process truly goes on to pay, after this history."""
    if process == 1:
        growth = np.where(_PAST[:, 1:], 1.0, _link_ratios((draws, YEARS), rng)).prod(axis=2)
        return np.asarray((growth - 1) @ paid.latest)
    columns = np.nonzero(~_PAST)[1]
    return np.asarray(
        _lognormal(_MEANS[columns], _VARIATIONS[columns], (draws, len(columns)), rng).sum(axis=1)
    )


def _link_ratios(shape: tuple[int, ...], rng: np.random.Generator) -> FloatArray:
    """A fifth of each expected payment is certain. The rest is lognormal, with 60% of it as its deviation."""
    payments = 0.2 + _lognormal(0.8, 0.6 / 0.8, (*shape, len(_FACTORS)), rng)
    return np.asarray(1 + (np.array(_FACTORS) - 1) * payments)


def _lognormal(
    mean: ArrayLike, variation: ArrayLike, shape: tuple[int, ...], rng: np.random.Generator
) -> FloatArray:
    variance = np.log1p(np.square(variation))
    return np.asarray(np.exp(np.log(mean) - variance / 2 + np.sqrt(variance) * rng.standard_normal(shape)))
