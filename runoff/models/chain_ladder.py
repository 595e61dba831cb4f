"""The chain ladder on paid amounts, with the prediction error of Mack (1993).

f(k) = sum C(i, k+1) / sum C(i, k)        outstanding(i) = C(i, latest) (f(latest) ... f(last) - 1)
"""

from dataclasses import dataclass

import numpy as np

from runoff.arrays import FloatArray
from runoff.experience import Experience
from runoff.models.development import Development, estimate_development, undeveloped_zeros
from runoff.models.interface import Diagnostics, Fit, FittedCells, StandardErrors
from runoff.models.selection import factor_rule
from runoff.settings.judgement import Basis
from runoff.settings.models import ModelSettings


class ChainLadderFit(Fit):
    development: Development

    def project(self, experience: Experience) -> FloatArray:
        return experience.paid.cash_flows(self.development.increments(experience.paid))

    def simulate(self, experience: Experience, draws: int, rng: np.random.Generator) -> FloatArray:
        return experience.paid.cash_flows(self.development.simulate(experience.paid, draws, rng))

    def simulate_outstanding(
        self, experience: Experience, draws: int, rng: np.random.Generator
    ) -> FloatArray:
        return self.development.simulate_outstanding(experience.paid, draws, rng)

    def standard_errors(self, experience: Experience) -> StandardErrors:
        return self.development.standard_errors(experience.paid)

    def fitted(self, experience: Experience) -> FittedCells:
        return self.development.fitted(experience.paid)


@dataclass(frozen=True)
class ChainLadder:
    """Without settings, the plain volume-weighted chain ladder."""

    settings: ModelSettings | None = None
    basis: Basis = "paid"
    """Whose selections apply, and the word for the amounts that stand in the paid triangle."""

    def fit(self, experience: Experience) -> ChainLadderFit:
        rule = factor_rule(self.settings, self.basis, experience.calendar) if self.settings else None
        development = estimate_development(experience.paid, rule)
        warnings = development.warnings + undeveloped_zeros(experience.paid, self.basis)
        return ChainLadderFit(development=development, diagnostics=Diagnostics(warnings=warnings))
