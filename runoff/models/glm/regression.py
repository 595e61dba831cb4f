"""One GLM: E[y] = g^-1(X b) and Var[y] = dispersion x V(E[y]) / weight.

The link is the logit with binomial errors. Otherwise it is the logarithm, and V(mean) = mean^power:
1 is over-dispersed Poisson, 2 is gamma, and those between are Tweedie.
"""

import warnings
from dataclasses import dataclass

import numpy as np

from runoff.arrays import FloatArray
from runoff.models.interface import DeclinedError, Record

_NO_CONVERGENCE = "The regression does not converge: the data is too sparse or erratic for its form."
_MOST_ITERATIONS = 60
_LARGEST_PREDICTOR = 60.0
_LARGEST_FOR_STATSMODELS = 500_000
"""Design entries. Beyond this its singular value decompositions take seconds."""


def bounded(predictor: FloatArray, limit: float) -> FloatArray:
    """As `np.clip`, which takes several times as long on a short array."""
    return np.minimum(np.maximum(predictor, -limit), limit)


class Errors(Record):
    binomial: bool = False
    power: float = 1.0

    @property
    def name(self) -> str:
        if self.binomial:
            return "binomial"
        return {1.0: "over-dispersed Poisson", 2.0: "gamma"}.get(self.power, f"Tweedie ({self.power:g})")

    def link(self, mean: FloatArray) -> FloatArray:
        return np.asarray(np.log(mean / (1 - mean) if self.binomial else mean))

    def mean(self, predictor: FloatArray) -> FloatArray:
        if self.binomial:
            return np.asarray(1 / (1 + np.exp(-bounded(predictor, 30))))
        return np.exp(bounded(predictor, _LARGEST_PREDICTOR))

    def slope(self, mean: FloatArray) -> FloatArray:
        """The derivative of the mean by the linear predictor."""
        return mean * (1 - mean) if self.binomial else mean

    def variance(self, mean: FloatArray) -> FloatArray:
        return mean * (1 - mean) if self.binomial else mean**self.power

    def quasi_likelihood(self, response: FloatArray, mean: FloatArray) -> FloatArray:
        if self.binomial:
            return response * np.log(mean) + (1 - response) * np.log1p(-mean)
        if self.power == 1:
            return response * np.log(mean) - mean
        if self.power == 2:
            return -response / mean - np.log(mean)
        return mean ** (1 - self.power) * (response / (1 - self.power) - mean / (2 - self.power))


@dataclass(frozen=True, eq=False)
class Sample:
    response: FloatArray
    weights: FloatArray
    errors: Errors
    least_dispersion: float = 0.0
    least_variance: float = 0.0
    """Of a cell's whole outcome, where the dispersion is estimated."""

    def information(self, mean: FloatArray) -> FloatArray:
        return self.weights * self.errors.slope(mean) ** 2 / self.errors.variance(mean)

    def working_residuals(self, mean: FloatArray) -> FloatArray:
        return (self.response - mean) / self.errors.slope(mean)

    def dispersion(self, mean: FloatArray, parameters: int) -> float:
        """Pearson's estimate."""
        variances = np.maximum(self.errors.variance(mean), self.least_variance / self.weights)
        squares = self.weights * (self.response - mean) ** 2 / variances
        return max(float(squares.sum()) / max(len(mean) - parameters, 1), self.least_dispersion)


def solve(sample: Sample, design: FloatArray, start: FloatArray | None = None) -> FloatArray | None:
    """The coefficients by Fisher scoring from the means `start`, or None if it does not converge.

    Choosing a form takes many fits, and statsmodels' set-up costs several times this whole loop.
    """
    errors = sample.errors
    if start is None:
        start = (sample.response + np.average(sample.response, weights=sample.weights)) / 2
    mean, predictor = start, errors.link(start)
    coefficients, best = None, -np.inf
    for _ in range(_MOST_ITERATIONS):
        information = sample.information(mean)
        weighted = design.T * information
        try:
            proposal = np.linalg.solve(
                weighted @ design, weighted @ (predictor + sample.working_residuals(mean))
            )
        except np.linalg.LinAlgError:
            return None
        for _ in range(12):
            moved = design @ proposal
            mean = errors.mean(moved)
            likelihood = float(sample.weights @ errors.quasi_likelihood(sample.response, mean))
            if coefficients is None or likelihood >= best - 1e-12 * abs(best):
                break
            proposal = (proposal + coefficients) / 2
        change = information @ (moved - predictor) ** 2 / information.sum()
        coefficients, predictor, best = proposal, moved, likelihood
        if change < 1e-9:
            return np.asarray(coefficients, dtype=np.float64)
    return None


def estimate(sample: Sample, design: FloatArray) -> tuple[FloatArray, FloatArray, float]:
    """The coefficients of a chosen form, their covariance and the dispersion."""
    coefficients = solve(sample, design)
    if coefficients is None:
        raise DeclinedError(_NO_CONVERGENCE)
    if design.size <= _LARGEST_FOR_STATSMODELS:
        coefficients, unscaled = _fit_with_statsmodels(sample, design, coefficients)
    else:
        information = sample.information(sample.errors.mean(design @ coefficients))
        unscaled = np.linalg.pinv((design.T * information) @ design, hermitian=True).astype(np.float64)
    dispersion = sample.dispersion(sample.errors.mean(design @ coefficients), design.shape[1])
    return coefficients, dispersion * unscaled, dispersion


def _fit_with_statsmodels(
    sample: Sample, design: FloatArray, start: FloatArray
) -> tuple[FloatArray, FloatArray]:
    from statsmodels.genmod import families
    from statsmodels.genmod.generalized_linear_model import GLM

    family = (
        families.Binomial() if sample.errors.binomial else families.Tweedie(var_power=sample.errors.power)
    )
    with warnings.catch_warnings():
        # It warns of a perfect fit, which is no fault in a triangle. A fit that is not finite is declined.
        warnings.simplefilter("ignore")
        model = GLM(sample.response, design, family, var_weights=sample.weights, hasconst=True)
        try:
            result = model.fit(start, maxiter=5, scale=1.0, tol=1e-4, tol_criterion="params")
        except (ValueError, np.linalg.LinAlgError) as error:
            raise DeclinedError(_NO_CONVERGENCE) from error
    return result.params, result.normalized_cov_params


def independent_columns(design: FloatArray) -> list[int]:
    """The columns that are no combination of those before them."""
    products = design.T @ design
    sizes = products.diagonal().copy()
    kept = []
    for column in range(len(products)):
        if products[column, column] > 1e-10 * sizes[column]:
            kept.append(column)
            products -= np.outer(products[column], products[column] / products[column, column])
    return kept
