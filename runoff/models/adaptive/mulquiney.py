"""Mulquiney's (2008) PPCI and PPCF filters, as configurations of the Kalman filter.

    log PPCI = b0 + b1 log(j + 1) + b2 j + gamma + error                                  (2-2)
    log PPCF = b0 + b1 t + b2 max(t - 40, 0) + b3 max(t - 95, 0) + gamma + error          (2-6)

j is the development quarter from 0, t is operational time in per cent, and gamma is superimposed inflation:
a random walk by payment quarter, accident quarter or both (2-11). The paper does not give its filters'
variances; each preset is the step of the environment that the filter is calibrated for.
"""

from dataclasses import dataclass

import numpy as np

from runoff.arrays import FloatArray, IntArray
from runoff.models.adaptive.evolution import Evolution
from runoff.models.adaptive.kalman import State, Step, log_normal_mean, log_normal_update

PRESETS = {"stable": 0.016, "variable": 0.032}
"""The standard deviation of a quarter's step in superimposed inflation."""


def ppci_design(development: FloatArray) -> FloatArray:
    """Development periods are counted from 0."""
    return np.stack([np.ones_like(development), np.log1p(development), development], axis=-1)


def ppcf_design(operational_time: FloatArray) -> FloatArray:
    """Operational time is a share, from 0 to 1; the coefficients are the paper's, per percentage point."""
    t = 100 * operational_time
    return np.stack([np.ones_like(t), t, np.maximum(t - 40, 0), np.maximum(t - 95, 0)], axis=-1)


@dataclass(frozen=True)
class MulquineyFilter:
    """A log-normal filter of either curve. `curve` is its design, (..., cell, coefficient).

    `origins` counts each cell's accident quarter from the last one whose level is known, which is 0; earlier
    ones are 0 too. It matters only where `accident_step` is set.
    """

    payment_step: float = 0.0
    accident_step: float = 0.0

    def start(self, coefficients: FloatArray, covariance: FloatArray, origins: int = 0) -> State:
        """The state at the last valuation, with `origins` accident quarters whose levels are not known."""
        state = State(coefficients, covariance)
        by_origin = MulquineyFilter(accident_step=self.accident_step)._evolution(coefficients.shape[-1])
        for _ in range(origins + 1):
            state = by_origin.advance(state)
        return state

    def update(
        self,
        state: State,
        curve: FloatArray,
        averages: FloatArray,
        log_variances: FloatArray,
        origins: IntArray | None = None,
    ) -> Step:
        """Add the next diagonal. An average that is not positive, or has infinite variance, is missing."""
        prior = self._evolution(curve.shape[-1]).advance(state)
        return log_normal_update(prior, self.design(prior, curve, origins), averages, 1 / log_variances)

    def expected(
        self, state: State, curve: FloatArray, log_variances: FloatArray, origins: IntArray | None = None
    ) -> FloatArray:
        """Expected average payments at today's level of inflation, with the bias correction (2-3)."""
        return log_normal_mean(state, self.design(state, curve, origins), log_variances)

    def design(self, state: State, curve: FloatArray, origins: IntArray | None = None) -> FloatArray:
        if not self.accident_step:
            return curve
        if origins is None:
            raise ValueError("A filter with a step by accident quarter needs each cell's origin.")
        rows = state.mean.shape[-1] - curve.shape[-1]
        return self._evolution(curve.shape[-1]).design(curve, curve[..., :1], origins, rows)

    def _evolution(self, coefficients: int) -> Evolution:
        drift = np.zeros(coefficients)
        drift[0] = self.payment_step**2
        return Evolution(drift, np.full(int(self.accident_step > 0), self.accident_step**2))
