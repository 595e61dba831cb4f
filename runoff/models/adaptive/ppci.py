"""Adaptive payments per claim incurred (Taylor, McGuire and Greenfield, 2003, section 2.4.1).

    E[Y[i, j]] = N[i] x exp(curve(j) + level[i] + shape[i] x tilt(j) + gamma[i + j])

The curve is that of the static PPCI. Its level and shape evolve by accident period, and superimposed
inflation gamma by payment period. The filter runs by diagonal, so that it can resume when a new one comes.
"""

import numpy as np

from runoff.experience import Experience
from runoff.models.adaptive.averages import AveragesFit, start_payments, undivided
from runoff.models.adaptive.resuming import AdaptiveModel
from runoff.models.glm.increments import required
from runoff.models.glm.payments import ALL_TYPES, Basis
from runoff.models.glm.ppci import Ppci


class AdaptivePpciFit(AveragesFit):
    def past_basis(self, experience: Experience) -> Basis:
        return Basis(self.numbers.project(experience).incurred)

    def future_basis(self, experience: Experience) -> Basis:
        return self.past_basis(experience)

    def drawn_basis(self, experience: Experience, draws: int, rng: np.random.Generator) -> Basis:
        return Basis(self.numbers.simulate(experience, draws, rng).incurred)


class AdaptivePpci(AdaptiveModel):
    def require(self, experience: Experience) -> None:
        required(experience, "reported")

    def calibrated(self, experience: Experience) -> AdaptivePpciFit:
        static = Ppci(self.glm).fit(undivided(experience))
        basis = Basis(static.numbers.project(experience).incurred)
        return AdaptivePpciFit(
            numbers=static.numbers,
            indexation=static.payments.indexation,
            payments=start_payments(
                static.payments, experience, basis, self.glm, self.glm.ppci, self.settings
            ),
            loading=static.payments.types[ALL_TYPES].loading,
            assumptions=static.payments.notes,
        )
