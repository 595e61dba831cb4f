"""Error distributions of the exponential dispersion family, each with its link.

    E[Y] = mean(predictor)        Var[Y] = V(E[Y]) / weight

A weight is a volume over a dispersion, so Poisson and binomial errors may be over-dispersed.
"""

from typing import Literal

import numpy as np

from runoff.arrays import FloatArray
from runoff.models.glm.regression import bounded
from runoff.models.interface import Record

_WIDEST_LOGARITHM = 60.0
_WIDEST_LOGIT = 30.0


class Family(Record):
    link: Literal["identity", "log", "logit"]
    """The identity has normal errors, the logit binomial ones, and the logarithm V(mean) = mean ** power."""
    power: float = 0.0

    def mean(self, predictor: FloatArray) -> FloatArray:
        if self.link == "log":
            return np.asarray(np.exp(bounded(predictor, _WIDEST_LOGARITHM)))
        if self.link == "logit":
            return np.asarray(1 / (1 + np.exp(-bounded(predictor, _WIDEST_LOGIT))))
        return predictor

    def variance(self, mean: FloatArray) -> FloatArray:
        return mean * (1 - mean) if self.link == "logit" else mean**self.power

    def information(self, mean: FloatArray) -> FloatArray:
        """Fisher's information on the predictor, in an observation of weight 1."""
        return mean ** (2 - self.power) if self.link == "log" else self.variance(mean)

    def residuals(self, observed: FloatArray, mean: FloatArray) -> FloatArray:
        """On the scale of the predictor."""
        return (observed - mean) / (mean if self.link == "log" else self.variance(mean))

    def quasi_likelihood(self, observed: FloatArray, mean: FloatArray) -> FloatArray:
        """Of an observation of weight 1, apart from terms that do not hold the mean."""
        if self.link == "logit":
            return np.asarray(observed * np.log(mean) + (1 - observed) * np.log1p(-mean))
        if self.power == 0:
            return -((observed - mean) ** 2) / 2
        return observed * _power_integral(mean, 1 - self.power) - _power_integral(mean, 2 - self.power)


def _power_integral(mean: FloatArray, exponent: float) -> FloatArray:
    return np.log(mean) if exponent == 0 else mean**exponent / exponent


def power_variance(power: float) -> Family:
    return Family(link="log", power=power)


NORMAL = Family(link="identity")
POISSON = power_variance(1)
GAMMA = power_variance(2)
BINOMIAL = Family(link="logit")
