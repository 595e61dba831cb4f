"""Random draws with a given mean and variance, whatever the sign of the mean."""

import numpy as np
from numpy.typing import ArrayLike

from runoff.arrays import FloatArray

# Below this shape nearly every gamma draw is zero, and the mean rests on draws too rare to be seen.
_LEAST_SHAPE = 0.25


def draw(mean: ArrayLike, variance: ArrayLike, rng: np.random.Generator) -> FloatArray:
    """Gamma draws, mirrored where the mean is negative.

    Where the standard deviation is over twice the mean the gamma is shifted, so that a draw may have the
    other sign. The mean and variance are exact in every case.
    """
    centre, spread = np.asarray(mean, float), np.asarray(variance, float)
    shape = np.clip(centre**2 / np.where(spread == 0, 1.0, spread), _LEAST_SHAPE, 1e12)
    return np.asarray(
        (rng.standard_gamma(shape) - shape) * np.copysign(np.sqrt(spread / shape), centre) + centre
    )


def repeated(values: FloatArray, draws: int) -> FloatArray:
    """A read-only view with the same values for every draw."""
    return np.broadcast_to(values, (draws, *values.shape))
