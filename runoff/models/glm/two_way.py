"""The GLM with one factor for rows and one for columns: E[y[r, c]] = level[r] x pattern[c].

Its estimating equations can be solved for each factor in turn, and its information matrix has diagonal
blocks. So it needs no design matrix, which for twenty years of months would have 14 million entries.
"""

from dataclasses import dataclass

import numpy as np

from runoff.arrays import FloatArray, ratio
from runoff.models.interface import DeclinedError

_MOST_SWEEPS = 3000


@dataclass(frozen=True, eq=False)
class TwoWay:
    levels: FloatArray
    pattern: FloatArray
    covariance: FloatArray
    """Of the logarithm of the pattern."""
    dispersion: float
    parameters: int


def powered(values: FloatArray, exponent: float) -> FloatArray:
    """A power that leaves zero as zero."""
    return np.power(values, exponent, out=np.zeros(values.shape), where=values > 0)


def row_levels(response: FloatArray, weights: FloatArray, pattern: FloatArray, power: float) -> FloatArray:
    """The quasi-likelihood estimate of each row's level, given the pattern. It is never below zero."""
    levels = ratio((weights * response) @ powered(pattern, 1 - power), weights @ powered(pattern, 2 - power))
    return np.maximum(levels, 0)


def fit_two_way(response: FloatArray, weights: FloatArray, power: float) -> TwoWay:
    """Cells of zero weight are unknown. Empty rows and columns are zero, and use no parameter."""
    weighted = weights * response
    rows, columns = weighted.sum(axis=1) > 0, weighted.sum(axis=0) > 0
    weights = weights * np.outer(rows, columns)
    parameters = int(rows.sum() + columns.sum() - 1)
    cells = np.count_nonzero(weights)
    if not rows.any() or cells <= parameters:
        raise DeclinedError(
            f"{cells} usable cell(s) are too few to estimate a parameter for each period and a variance."
        )
    pattern = columns / columns.sum()
    for _ in range(_MOST_SWEEPS):
        levels = row_levels(response, weights, pattern, power)
        before, pattern = pattern, row_levels(response.T, weights.T, levels, power)
        pattern = ratio(pattern, pattern.sum())
        if np.abs(ratio(pattern, before, otherwise=1.0) - 1).max() < 1e-11:
            break
        if pattern[columns].min() < 1e-30:
            raise _no_solution()
    else:
        raise _no_solution()
    levels = row_levels(response, weights, pattern, power)
    mean = np.outer(levels, pattern)
    dispersion = float(
        np.sum(weights * (response - mean) ** 2 * powered(mean, -power)) / (cells - parameters)
    )

    information = weights * powered(mean, 2 - power)
    profiled = np.diag(information.sum(axis=0)) - information.T @ row_shares(information)
    # One column is the reference, since only ratios between columns are identified.
    free = np.flatnonzero(columns & (np.arange(len(columns)) != information.sum(axis=0).argmax()))
    covariance = np.zeros_like(profiled)
    covariance[np.ix_(free, free)] = dispersion * np.linalg.pinv(profiled[np.ix_(free, free)], 1e-14, True)
    return TwoWay(levels, pattern, covariance, dispersion, parameters)


def row_shares(information: FloatArray) -> FloatArray:
    """An error e in the log pattern moves the rows' log levels by minus these shares times e."""
    return ratio(information, information.sum(axis=1, keepdims=True))


def _no_solution() -> DeclinedError:
    return DeclinedError("The fit has no finite solution: some period's payments follow only zeros.")
