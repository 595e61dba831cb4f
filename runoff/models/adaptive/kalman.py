"""The Kalman filter: equations 2.1 to 2.4 of Taylor, McGuire and Greenfield (2003).

    parameters[k] = G parameters[k - 1] + w        Var[w] = drift
    Y[k] = X[k] parameters[k] + v                  Var[v] diagonal

Any array may carry leading axes, which filter many data sets, or many drifts, at once. No covariance is
inverted, so a parameter may be known exactly or hardly at all. An observation of weight zero is missing.
"""

from dataclasses import dataclass

import numpy as np

from runoff.arrays import BoolArray, FloatArray, ratio


@dataclass(frozen=True, eq=False)
class State:
    mean: FloatArray
    """(..., parameter)"""
    covariance: FloatArray
    """(..., parameter, parameter)"""

    def predictor(self, design: FloatArray) -> FloatArray:
        return times(design, self.mean)

    def predictor_variance(self, design: FloatArray) -> FloatArray:
        return np.asarray(np.maximum(((design @ self.covariance) * design).sum(axis=-1), 0))


@dataclass(frozen=True, eq=False)
class Step:
    """The outcome of adding one vector of observations."""

    state: State
    log_likelihood: FloatArray
    """Of the observations, given all before them."""
    converged: BoolArray
    """Where false, the observations were passed over and the state is the prior."""


def times(matrix: FloatArray, vector: FloatArray) -> FloatArray:
    return matrix @ vector if vector.ndim == 1 else (matrix @ vector[..., None])[..., 0]


def transposed(matrix: FloatArray) -> FloatArray:
    return matrix.swapaxes(-1, -2)


def _solve(system: FloatArray, sides: FloatArray) -> FloatArray:
    return np.asarray(np.linalg.solve(system, sides), dtype=np.float64)


def advance(state: State, drift: FloatArray, transition: FloatArray | None = None) -> State:
    """The system equation. With no transition matrix the parameters follow a random walk."""
    if transition is None:
        return State(state.mean, state.covariance + drift)
    return State(
        times(transition, state.mean), transition @ state.covariance @ transposed(transition) + drift
    )


class Regression:
    """Weighted least squares on observations stacked with the prior (equations 2.9 and 2.10).

    The system solved is the smaller of two equivalent ones, by observation or by parameter. Each is the
    identity plus a matrix with no negative eigenvalue, so neither can be singular.
    `spread` is the design times the prior covariance, which stays the same while the weights are iterated.
    """

    def __init__(self, prior: State, design: FloatArray, spread: FloatArray, weights: FloatArray) -> None:
        self._covariance, self._root = prior.covariance, np.sqrt(weights)
        self._design = design * self._root[..., None]
        self._by_observation = design.shape[-2] < design.shape[-1]
        self._spread = spread * self._root[..., None]
        if self._by_observation:
            product = self._spread @ transposed(self._design)
        else:
            product = transposed(self._design) @ self._spread
        self._system = product + np.eye(product.shape[-1])

    def pull(self, surprises: FloatArray) -> FloatArray:
        """The vector whose product with the prior covariance is the revision of the parameters."""
        scaled = (self._root * surprises)[..., None]
        if self._by_observation:
            return (transposed(self._design) @ _solve(self._system, scaled))[..., 0]
        return _solve(self._system, transposed(self._design) @ scaled)[..., 0]

    def covariance(self) -> FloatArray:
        if self._by_observation:
            # Joseph's form: a sum of squares, which rounding cannot make negative.
            gain = transposed(_solve(self._system, self._spread))
            kept = np.eye(gain.shape[-2]) - gain @ self._design
            revised = kept @ self._covariance @ transposed(kept) + gain @ transposed(gain)
        else:
            revised = _solve(transposed(self._system), self._covariance)
        return np.asarray((revised + transposed(revised)) / 2)

    def log_determinant(self) -> FloatArray:
        return np.asarray(np.linalg.slogdet(self._system)[1])


def normal_constant(weights: FloatArray) -> FloatArray:
    """The sum of log(2 pi variance) over the observations that are not missing."""
    return np.asarray(np.log(ratio(2 * np.pi, weights, otherwise=1.0)).sum(axis=-1))


def kalman_update(prior: State, design: FloatArray, observed: FloatArray, weights: FloatArray) -> Step:
    """Add observations (..., n) with design (..., n, parameter), each weighted by one over its variance."""
    surprises = np.where(weights > 0, observed - prior.predictor(design), 0.0)
    regression = Regression(prior, design, design @ prior.covariance, weights)
    pull = regression.pull(surprises)
    revision = times(prior.covariance, pull)
    residuals = surprises - times(design, revision)
    misfit = (weights * residuals**2).sum(axis=-1) + (pull * revision).sum(axis=-1)
    log_likelihood = -(misfit + regression.log_determinant() + normal_constant(weights)) / 2
    state = State(prior.mean + revision, regression.covariance())
    return Step(state, log_likelihood, np.ones(np.shape(log_likelihood), dtype=bool))


def log_normal_update(prior: State, design: FloatArray, amounts: FloatArray, weights: FloatArray) -> Step:
    """Filter the logarithms of amounts. One that is not positive has none, and counts as missing."""
    is_positive = amounts > 0
    weights = weights if is_positive.all() else weights * is_positive
    return kalman_update(prior, design, np.log(np.where(is_positive, amounts, 1.0)), weights)


def log_normal_mean(state: State, design: FloatArray, log_variances: FloatArray | float) -> FloatArray:
    """The predictive mean, corrected by half the logarithm's process and parameter variance."""
    return np.asarray(
        np.exp(state.predictor(design) + (log_variances + state.predictor_variance(design)) / 2)
    )
