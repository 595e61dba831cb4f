"""Superimposed inflation over the year after a full valuation (Mulquiney, 2008, section 2.2).

gamma[k + 1] = gamma[k] + trend + step x Z        Z standard normal, or for jumps -1, 0, 0 or 1
"""

from dataclasses import dataclass

import numpy as np

from runoff.arrays import FloatArray
from runoff.models.adaptive.mulquiney import PRESETS


@dataclass(frozen=True)
class Environment:
    """Rates are by quarter."""

    title: str
    step: float
    filter_step: float
    """That of the filter which is calibrated for it."""
    trend: float = 0.0
    jumps: bool = False

    def paths(self, data_sets: int, periods_a_year: int, rng: np.random.Generator) -> FloatArray:
        """The level of payments, data set by period. It is 1 at the full valuation, which is period 0."""
        shape, quarters = (data_sets, periods_a_year), 4 / periods_a_year
        shocks = rng.choice([-1.0, 0.0, 0.0, 1.0], shape) if self.jumps else rng.standard_normal(shape)
        steps = self.trend * quarters + self.step * np.sqrt(quarters) * shocks
        return np.asarray(np.exp(np.pad(steps, ((0, 0), (1, 0))).cumsum(axis=1)))


ENVIRONMENTS = {
    "stable": Environment("Stable", 0.016, PRESETS["stable"]),
    "jump": Environment("Stable, with jumps", 0.025, PRESETS["stable"], jumps=True),
    "variable": Environment("Variable", 0.032, PRESETS["variable"]),
    "trend": Environment("Trend", 0.032, PRESETS["variable"], trend=0.0125),
}
