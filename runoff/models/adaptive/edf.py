"""The EDF filter: equations 2.8 to 2.11 of Taylor, McGuire and Greenfield (2003).

    [ Y[k]       ]   [ mean(X[k] parameters[k]) ]   [ v ]        v from the exponential dispersion family
    [ prior mean ] = [ parameters[k]            ] + [ u ]        u normal, with the prior covariance

Each step is this regression, solved by Newton's method with step halving. The revised covariance is the
inverse of Fisher's information. With normal errors it is the Kalman filter. Leading axes are as there.
"""

import numpy as np

from runoff.arrays import FloatArray
from runoff.models.adaptive.families import Family
from runoff.models.adaptive.kalman import Regression, State, Step, kalman_update, normal_constant, times

MOST_ITERATIONS = 60
_MOST_HALVINGS = 12
_LONGEST_MOVE = 3.0
"""Of a predictor in one iteration: beyond this a quadratic says little about an exponential."""
_LEAST_CURVATURE = 0.1


def edf_update(
    prior: State,
    design: FloatArray,
    observed: FloatArray,
    weights: FloatArray,
    family: Family,
    tolerance: float = 1e-6,
) -> Step:
    """Add observations (..., n) with design (..., n, parameter). A weight is a volume over a dispersion.

    The log-likelihood is Laplace's approximation, without the terms that no parameter or drift affects.
    Iteration stops when no predictor moves by more than `tolerance`.
    """
    if family.link == "identity":
        return kalman_update(prior, design, observed, weights)
    present = weights > 0
    observed, start = np.where(present, observed, 0.0), prior.predictor(design)
    spread = design @ prior.covariance

    def score(mean: FloatArray, pull: FloatArray) -> FloatArray:
        fit = (weights * family.quasi_likelihood(observed, mean)).sum(axis=-1)
        return np.asarray(fit - (pull * times(prior.covariance, pull)).sum(axis=-1) / 2)

    shift, pull, mean = np.zeros(start.shape), np.zeros(prior.mean.shape), family.mean(start)
    best = at_prior = score(mean, pull)
    for _ in range(MOST_ITERATIONS):
        residuals = family.residuals(observed, mean)
        curvature = _curvature(family, residuals)
        regression = Regression(prior, design, spread, weights * family.information(mean) * curvature)
        change = regression.pull(shift + residuals / curvature) - pull
        move = times(spread, change)
        distance = np.abs(move * present).max(axis=-1, initial=0.0)
        length = _LONGEST_MOVE / np.maximum(distance, _LONGEST_MOVE)[..., None]
        for _ in range(_MOST_HALVINGS):
            mean = family.mean(start + (shift + length * move))
            reached = score(mean, pull + length * change)
            is_worse = reached < best - 1e-10 * (1 + np.abs(best))
            if not is_worse.any():
                break
            length = np.where(is_worse[..., None], length / 2, length)
        else:
            mean = family.mean(start + (shift + length * move))
        shift, pull, best = shift + length * move, pull + length * change, reached
        if not (distance > tolerance).any():
            break

    converged = np.asarray(distance <= tolerance)
    if not converged.all():
        shift, pull = (np.where(converged[..., None], values, 0.0) for values in (shift, pull))
        weights, best = weights * converged[..., None], np.where(converged, best, at_prior)
    regression = Regression(prior, design, spread, weights * family.information(family.mean(start + shift)))
    state = State(prior.mean + times(prior.covariance, pull), regression.covariance())
    return Step(state, best - (regression.log_determinant() + normal_constant(weights)) / 2, converged)


def _curvature(family: Family, residuals: FloatArray) -> FloatArray | float:
    """Observed information over Fisher's. Scoring alone crawls, or swings, when claims are long-tailed."""
    if family.link != "log" or family.power == 1:
        return 1.0
    return np.asarray(np.maximum(1 + (family.power - 1) * residuals, _LEAST_CURVATURE))
