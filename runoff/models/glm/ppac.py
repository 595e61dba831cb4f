"""Payments per active claim (McGuire, 2012).

    E[Y[k, j]] = (new[k, j] + continuing[k, j]) x pi(j) x lambda(k + j - 1)

pi is the payment per active claim in current values and lambda superimposed inflation. The bootstrap runs
through all four sub-models: claim numbers, new active claims, continuance and payments.
"""

from dataclasses import dataclass

import numpy as np

from runoff.arrays import FloatArray
from runoff.experience import Experience
from runoff.models.glm.active_claims import ActiveClaims, fit_active_claims
from runoff.models.glm.claim_numbers import ClaimNumbers, fit_claim_numbers
from runoff.models.glm.increments import required
from runoff.models.glm.payments import Basis, Payments, fit_payments
from runoff.models.glm.review import reviewed_with_payments
from runoff.models.interface import Fit, FittedCells
from runoff.models.memory import remembered
from runoff.settings.glm import GlmSettings


class PpacFit(Fit):
    numbers: ClaimNumbers
    active: ActiveClaims
    payments: Payments

    def project(self, experience: Experience) -> FloatArray:
        return self.payments.project(experience, self._future_basis(experience))

    def simulate(self, experience: Experience, draws: int, rng: np.random.Generator) -> FloatArray:
        incurred = self.numbers.simulate(experience, draws, rng).incurred
        drawn = Basis(self.active.simulate(experience, incurred, rng))
        return self.payments.simulate(experience, self._future_basis(experience), drawn, draws, rng)

    def fitted(self, experience: Experience) -> FittedCells:
        return self.payments.fitted(experience, _past_basis(experience))

    @remembered
    def _future_basis(self, experience: Experience) -> Basis:
        return Basis(self.active.project(experience, self.numbers.project(experience).incurred))


@dataclass(frozen=True)
class Ppac:
    settings: GlmSettings

    def fit(self, experience: Experience) -> PpacFit:
        basis = _past_basis(experience)
        numbers = fit_claim_numbers(experience, self.settings)
        active = fit_active_claims(experience, numbers.project(experience).incurred, self.settings)
        payments = fit_payments(
            "payments per active claim", experience, basis, self.settings, self.settings.ppac
        )
        fit = PpacFit(numbers=numbers, active=active, payments=payments)
        notes = [*numbers.notes, active.new.note, active.continuance.note]
        counts = [numbers.reporting, active.new, active.continuance]
        return reviewed_with_payments(fit, experience, payments, counts, notes)


def _past_basis(experience: Experience) -> Basis:
    active = required(experience, "active")
    return Basis(active.cumulative, active.known)
