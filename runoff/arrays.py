"""Array types, and the one piece of arithmetic that every module needs on them."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

FloatArray = NDArray[np.float64]
IntArray = NDArray[np.int64]
BoolArray = NDArray[np.bool_]


def ratio(numerator: ArrayLike, denominator: ArrayLike, otherwise: float = 0.0) -> FloatArray:
    """Divide cell by cell, giving `otherwise` where the denominator is zero."""
    top, bottom = np.asarray(numerator, float), np.asarray(denominator, float)
    quotient = np.full(np.broadcast(top, bottom).shape, otherwise, dtype=np.float64)
    np.divide(top, bottom, out=quotient, where=bottom != 0)
    return quotient


def first_best(scores: FloatArray) -> int:
    """The first of the highest. Two terms can say the same, and rounding must not choose between them."""
    return int(np.isclose(scores, scores.max(), rtol=1e-6, atol=1e-9).argmax())
