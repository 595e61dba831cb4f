"""Weighted least squares with backward elimination, and variance by development period."""

from dataclasses import dataclass

import numpy as np

from runoff.arrays import FloatArray, ratio
from runoff.models.glm.regression import Errors, Sample, solve

_LEAST_VARIANCE = 1e-12


@dataclass(frozen=True, eq=False)
class LeastSquares:
    coefficients: FloatArray
    covariance: FloatArray
    scale: float
    """The residual variance at a relative variance of 1."""
    squares: FloatArray
    """Squared residuals, raised to allow for the leverage of their cells."""


def least_squares(design: FloatArray, response: FloatArray, relative_variance: FloatArray) -> LeastSquares:
    weighted = design.T / relative_variance
    unscaled = np.linalg.pinv(weighted @ design, 1e-14, hermitian=True)
    coefficients = unscaled @ (weighted @ response)
    squares = (response - design @ coefficients) ** 2
    scale = max(
        float(np.sum(squares / relative_variance)) / (len(response) - design.shape[1]), _LEAST_VARIANCE
    )
    leverage = np.einsum("ij,ji->i", design @ unscaled, weighted)
    adjusted = np.where(leverage < 0.99, squares / np.maximum(1 - leverage, 0.01), scale * relative_variance)
    return LeastSquares(coefficients, scale * unscaled, scale, adjusted)


def eliminate(fit: LeastSquares, hurdles: FloatArray) -> list[int]:
    """Drop the term whose squared t-ratio is furthest below its hurdle, until none is below."""
    coefficients, covariance = fit.coefficients, fit.covariance
    kept = list(range(len(hurdles)))
    while True:
        squared_ratios = coefficients[kept] ** 2 / np.maximum(covariance[kept, kept], 1e-300)
        margins = ratio(squared_ratios, hurdles[kept], otherwise=np.inf)
        if margins.min() >= 1:
            return kept
        weakest = kept.pop(int(margins.argmin()))
        # Conditioning on a zero coefficient is the same as refitting without it.
        gain = covariance[weakest] / max(covariance[weakest, weakest], 1e-300)
        coefficients = coefficients - gain * coefficients[weakest]
        covariance = covariance - np.outer(gain, covariance[weakest])


def variance_by_development(squares: FloatArray, development: FloatArray, developments: int) -> FloatArray:
    """Relative variances for periods 1 to `developments`: a Hoerl curve, a line in logs, or constant.

    Squared normal residuals are gamma with dispersion 2, and AIC chooses among the three. Beyond the point
    where fewer than a twentieth of the cells are left, the variance is held.
    """
    sample = Sample(
        squares / (squares.mean() + _LEAST_VARIANCE) + 1e-6, np.ones(len(squares)), Errors(power=2)
    )
    periods = np.minimum(np.arange(1.0, developments + 1), np.quantile(development, 0.95))
    curve = np.column_stack([np.ones(developments), np.log(periods), periods])
    rows = development.astype(int) - 1
    best, variances = np.inf, np.ones(developments)
    for width in range(1, min(len(squares) // 10, len(np.unique(periods[rows])), 3) + 1):
        coefficients = solve(sample, curve[rows, :width])
        if coefficients is not None:
            candidate = sample.errors.mean(curve[:, :width] @ coefficients)
            criterion = 2 * width - sample.errors.quasi_likelihood(sample.response, candidate[rows]).sum()
            if criterion < best:
                best, variances = criterion, candidate
    return np.clip(variances, 0.02, 20)
