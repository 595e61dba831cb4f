"""Payments per claim incurred (Taylor and Xu, 2013; McGuire, 2012).

    E[Y[k, j]] = N[k] x pi(j) x lambda(k + j - 1)

N is the origin's estimated number of claims, pi the payment pattern in current values, and lambda
superimposed inflation. The bootstrap runs through both sub-models: claim numbers, then payments.
"""

from dataclasses import dataclass

import numpy as np

from runoff.arrays import FloatArray
from runoff.experience import Experience
from runoff.models.glm.claim_numbers import ClaimNumbers, fit_claim_numbers
from runoff.models.glm.finalisations import speed_warnings
from runoff.models.glm.payments import Basis, Payments, fit_payments
from runoff.models.glm.review import reviewed_with_payments
from runoff.models.interface import Fit, FittedCells
from runoff.models.memory import remembered
from runoff.settings.glm import GlmSettings


class PpciFit(Fit):
    numbers: ClaimNumbers
    payments: Payments

    def project(self, experience: Experience) -> FloatArray:
        return self.payments.project(experience, self._basis(experience))

    def simulate(self, experience: Experience, draws: int, rng: np.random.Generator) -> FloatArray:
        drawn = Basis(self.numbers.simulate(experience, draws, rng).incurred)
        return self.payments.simulate(experience, self._basis(experience), drawn, draws, rng)

    def fitted(self, experience: Experience) -> FittedCells:
        return self.payments.fitted(experience, self._basis(experience))

    def _basis(self, experience: Experience) -> Basis:
        return Basis(self.numbers.project(experience).incurred)


@dataclass(frozen=True)
class Ppci:
    settings: GlmSettings

    def fit(self, experience: Experience) -> PpciFit:
        return _fit(experience, self.settings)


@remembered
def _fit(experience: Experience, settings: GlmSettings) -> PpciFit:
    """The adaptive method starts from this fit too."""
    numbers = fit_claim_numbers(experience, settings)
    basis = Basis(numbers.project(experience).incurred)
    payments = fit_payments("payments per claim incurred", experience, basis, settings, settings.ppci)
    fit = PpciFit(numbers=numbers, payments=payments)
    warnings = speed_warnings(experience)
    return reviewed_with_payments(fit, experience, payments, [numbers.reporting], numbers.notes, warnings)
