"""Adaptive payments per claim finalised (Mulquiney, 2008, equation 2-6, with evolving closure rates).

    E[Y[i, j]] = F[i, j] x exp(curve(t) + level[i] + shape[i] x tilt(t) + gamma[i + j])

F is the number finalised and t is operational time. The curve, the allowance for part payments and the
weights are those of the static PPCF. Future finalisations come from the filter of closure rates.
"""

from typing import Self

import numpy as np

from runoff.arrays import FloatArray
from runoff.experience import Experience
from runoff.models.adaptive.averages import AveragesFit, start_payments, undivided
from runoff.models.adaptive.closures import (
    project_closures,
    simulate_closures,
    start_closures,
    with_latest_closures,
)
from runoff.models.adaptive.evolving import EvolvingModel
from runoff.models.adaptive.resuming import AdaptiveModel
from runoff.models.glm.claim_numbers import SETTLED_ONLY, ClaimNumbers, holds_only_settled_claims
from runoff.models.glm.finalisations import observed_finalisations, past_finalisations
from runoff.models.glm.increments import required_to_date
from runoff.models.glm.payments import ALL_TYPES, Basis
from runoff.models.glm.ppcf import Ppcf, taylor_xu_weights
from runoff.models.glm.sub_model import SubModel
from runoff.models.interface import DeclinedError, Record
from runoff.models.memory import remembered


class Settlement(Record):
    """How the static PPCF spreads past payments over finalisations."""

    rates: SubModel
    share: float
    is_weighted: bool

    def basis(self, experience: Experience, numbers: ClaimNumbers) -> Basis:
        observed = observed_finalisations(experience)
        past = past_finalisations(experience, numbers.project(experience).incurred)
        rates = self.rates.model_copy(update={"developments": experience.paid.developments})
        expected = observed.volume * rates.rate_grid(experience.paid)
        volume, times = self.share * past.counts + (1 - self.share) * expected, past.operational_time
        return Basis(volume, observed.known, times, self.weights(times))

    def weights(self, operational_time: FloatArray) -> FloatArray | None:
        return taylor_xu_weights(operational_time) if self.is_weighted else None


class AdaptivePpcfFit(AveragesFit):
    closures: EvolvingModel
    settlement: Settlement

    @property
    def filters(self) -> tuple[EvolvingModel, ...]:
        return (self.payments, self.closures)

    def with_latest_diagonal(self, experience: Experience) -> Self:
        closures = with_latest_closures(self.closures, experience)
        return super().with_latest_diagonal(experience).model_copy(update={"closures": closures})

    def past_basis(self, experience: Experience) -> Basis:
        return self.settlement.basis(experience, self.numbers)

    @remembered
    def future_basis(self, experience: Experience) -> Basis:
        finalised = project_closures(self.closures, experience, self.numbers.project(experience))
        times = finalised.operational_time
        return Basis(finalised.counts, operational_time=times, weights=self.settlement.weights(times))

    def drawn_basis(self, experience: Experience, draws: int, rng: np.random.Generator) -> Basis:
        reports = self.numbers.simulate(experience, draws, rng)
        finalised = simulate_closures(self.closures, experience, reports, rng)
        return Basis(finalised.counts, operational_time=finalised.operational_time)


class AdaptivePpcf(AdaptiveModel):
    def require(self, experience: Experience) -> None:
        required_to_date(experience, "reported")
        required_to_date(experience, "finalised")
        if holds_only_settled_claims(experience):
            raise DeclinedError(SETTLED_ONLY)

    def calibrated(self, experience: Experience) -> AdaptivePpcfFit:
        static = Ppcf(self.glm).fit(undivided(experience))
        settlement = Settlement(
            rates=static.finalisation_rates, share=static.settlement_share, is_weighted=static.is_weighted
        )
        basis = settlement.basis(experience, static.numbers)
        return AdaptivePpcfFit(
            numbers=static.numbers,
            indexation=static.payments.indexation,
            payments=start_payments(
                static.payments, experience, basis, self.glm, self.glm.ppcf, self.settings
            ),
            closures=start_closures(static.finalisation_rates, experience, self.glm, self.settings),
            settlement=settlement,
            loading=static.payments.types[ALL_TYPES].loading,
            assumptions=static.payments.notes,
        )
