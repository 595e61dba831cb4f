"""Payments per claim finalised (Taylor and Xu, 2013).

    E[Y[k, j]] = F[k, j] x psi(t[k, j]) x lambda(k + j - 1)

F is the number finalised, t operational time and lambda superimposed inflation. The bootstrap runs through
all three sub-models: claim numbers, finalisations and payments.

The equation allows no payment in a cell where no claim is finalised. Where the data has such part
payments, F in a past cell becomes s x F + (1 - s) x E[F], with the share s estimated. Its expectation is
still E[F], so the forecast recursion is unchanged.
"""

from dataclasses import dataclass, replace

import numpy as np

from runoff.arrays import FloatArray
from runoff.experience import Experience
from runoff.models.glm.claim_numbers import ClaimNumbers, fit_claim_numbers
from runoff.models.glm.design import Cells
from runoff.models.glm.finalisations import (
    fit_finalisation_rates,
    impossible_cells,
    observed_finalisations,
    past_finalisations,
    project_finalisations,
    simulate_finalisations,
)
from runoff.models.glm.forms import Candidates, Form, base_terms, payment_period_effects
from runoff.models.glm.inflation import fit_indexation
from runoff.models.glm.payments import Basis, Payments, fit_payments, observed_payments
from runoff.models.glm.regression import solve
from runoff.models.glm.review import reviewed_with_payments
from runoff.models.glm.sub_model import POWERS, SubModel, variance_misfit
from runoff.models.interface import DeclinedError, Fit, FittedCells
from runoff.models.memory import remembered
from runoff.settings.glm import GlmSettings

NAME = "payments per claim finalised"
LATE = 0.92
_SHARES = (0.95, 0.75, 0.5, 0.25, 0.0)
_KNOTS = (0.05, 0.1, 0.2, 0.4, 0.6, 0.8, 0.9, 0.95)


def taylor_xu_weights(operational_time: FloatArray) -> FloatArray:
    return np.where(operational_time < LATE, 1.0, (5 + 100 * np.maximum(operational_time - LATE, 0)) ** -2.0)


class PpcfFit(Fit):
    numbers: ClaimNumbers
    finalisation_rates: SubModel
    payments: Payments
    settlement_share: float
    """The s of this module's equation."""
    is_weighted: bool

    def project(self, experience: Experience) -> FloatArray:
        return self.payments.project(experience, self._future_basis(experience))

    def simulate(self, experience: Experience, draws: int, rng: np.random.Generator) -> FloatArray:
        reports = self.numbers.simulate(experience, draws, rng)
        finalised = simulate_finalisations(self.finalisation_rates, experience, reports, rng)
        drawn = Basis(finalised.counts, operational_time=finalised.operational_time)
        return self.payments.simulate(experience, self._future_basis(experience), drawn, draws, rng)

    def fitted(self, experience: Experience) -> FittedCells:
        basis = _past_basis(experience, self.numbers, self.finalisation_rates, self.settlement_share)
        return self.payments.fitted(experience, _weighted(basis, self.is_weighted))

    @remembered
    def _future_basis(self, experience: Experience) -> Basis:
        finalised = project_finalisations(
            self.finalisation_rates, experience, self.numbers.project(experience)
        )
        return _weighted(
            Basis(finalised.counts, operational_time=finalised.operational_time), self.is_weighted
        )


@dataclass(frozen=True)
class Ppcf:
    settings: GlmSettings

    def fit(self, experience: Experience) -> PpcfFit:
        return _fit(experience, self.settings)


@remembered
def _fit(experience: Experience, settings: GlmSettings) -> PpcfFit:
    """The adaptive method starts from this fit too."""
    numbers = fit_claim_numbers(experience, settings)
    rates = fit_finalisation_rates(experience, settings)
    share, is_weighted = _share_and_weighting(experience, settings, numbers, rates)
    basis = _weighted(_past_basis(experience, numbers, rates, share), is_weighted)
    payments = fit_payments(NAME, experience, basis, settings, settings.ppcf, _size_form)
    fit = PpcfFit(
        numbers=numbers,
        finalisation_rates=rates,
        payments=payments,
        settlement_share=share,
        is_weighted=is_weighted,
    )
    notes, warnings = [*numbers.notes, rates.note], []
    if share < 1:
        notes.append(f"Open claims have part payments: {share:.0%} of payments move with finalisations.")
    if is_weighted:
        notes.append(f"Operational times from {LATE} have Taylor and Xu's reduced weights.")
    if impossible := int(impossible_cells(experience).sum()):
        warnings.append(f"More claims are finalised than reported in {impossible} cell(s).")
    return reviewed_with_payments(fit, experience, payments, [numbers.reporting, rates], notes, warnings)


def _share_and_weighting(
    experience: Experience, settings: GlmSettings, numbers: ClaimNumbers, rates: SubModel
) -> tuple[float, bool]:
    """Both come from pilot fits: a quadratic in operational time, with a trend."""
    index = fit_indexation(experience, settings)[0].factors(experience)
    lump_sums = observed_payments(NAME, experience.paid, _past_basis(experience, numbers, rates, 1), index)
    has_part_payments = lump_sums.outcomes[lump_sums.known & ~lump_sums.used].any()
    expected = _past_basis(experience, numbers, rates, 0).volume
    pilots = []
    for share in _SHARES if has_part_payments else (1.0,):
        observations = replace(lump_sums, volume=share * lump_sums.volume + (1 - share) * expected)
        sample, cells = observations.sample(), observations.cells()
        terms = base_terms(Form(("operational_time", "operational_time ** 2", "payment")), cells)
        design = cells.design(terms)
        if (coefficients := solve(sample, design)) is not None:
            mean = sample.errors.mean(design @ coefficients)
            amounts, fitted = sample.response * sample.weights, mean * sample.weights
            likelihood = sample.errors.quasi_likelihood(amounts, fitted).sum()
            pilots.append((likelihood, share, sample, mean, cells))
    if not pilots:
        raise DeclinedError(f"The regression of {NAME} does not converge.")
    _, share, sample, mean, cells = max(pilots, key=lambda pilot: pilot[0])
    if settings.taylor_xu_weights != "auto":
        return share, settings.taylor_xu_weights
    squares = sample.weights * (sample.response - mean) ** 2
    plain, weighted = (
        min(variance_misfit(squares, mean**power / weights) for power in POWERS)
        for weights in (1.0, taylor_xu_weights(cells.variables["operational_time"]))
    )
    return share, weighted < plain - 2


def _past_basis(experience: Experience, numbers: ClaimNumbers, rates: SubModel, share: float) -> Basis:
    observed = observed_finalisations(experience)
    past = past_finalisations(experience, numbers.project(experience).incurred)
    expected = observed.volume * rates.rate_grid(experience.paid)
    return Basis(share * past.counts + (1 - share) * expected, observed.known, past.operational_time)


def _weighted(basis: Basis, is_weighted: bool) -> Basis:
    if not is_weighted or basis.operational_time is None:
        return basis
    return replace(basis, weights=taylor_xu_weights(basis.operational_time))


def _size_form(cells: Cells, periods_a_year: int) -> Form:
    times = cells.variables["operational_time"]
    knots = [knot for knot in _KNOTS if min((times < knot).sum(), (times > knot).sum()) >= 4]
    shapes = Candidates([f"max(operational_time - {knot}, 0)" for knot in knots], 3.0)
    return Form(
        ("operational_time", "operational_time ** 2"),
        [shapes, *payment_period_effects(cells, periods_a_year)],
    )
