"""The sizes of single finalised claims (Taylor, McGuire and Greenfield, 2003, section 3.2).

    E[C] = exp(f(t, i) + g(t, k) + covariates)        Var[C] = dispersion x E[C] ** 2.3        (3.1, 3.2)
    g(t, k) = g(t, k - 1) + h(t, k - 1)                                                        (3.3-3.5)

t is operational time. f is linear between knots, and its level and slope evolve by accident period i. The
rate of superimposed inflation h is linear on each side of t = 10%, and evolves by payment period k. The
paper writes g = k h; summing the rates instead keeps a change in the rate from rewriting the past.

Outstanding payments are the cost of the claims still to finalise, less what has been paid on them, plus
further payments on claims that have been finalised once.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy.optimize import isotonic_regression

from runoff.arrays import BoolArray, FloatArray, ratio
from runoff.experience import Experience
from runoff.models.adaptive import claims
from runoff.models.adaptive.averages import cells_of
from runoff.models.adaptive.closures import (
    project_closures,
    simulate_closures,
    start_closures,
    with_latest_closures,
)
from runoff.models.adaptive.evolving import EvolvingModel
from runoff.models.adaptive.resuming import AdaptiveFit, AdaptiveModel, experience_hash
from runoff.models.adaptive.starting import Plan, damping_of, start_filter
from runoff.models.glm.claim_numbers import Reports, fit_claim_numbers
from runoff.models.glm.design import INTERCEPT, Cells, Timeline
from runoff.models.glm.finalisations import Finalisations, finalisation_rates
from runoff.models.glm.inflation import fit_indexation
from runoff.models.glm.regression import Errors
from runoff.models.glm.sub_model import SubModel, draw_gamma, on_grid
from runoff.models.interface import DeclinedError, StoredArray
from runoff.models.memory import remembered

FEWEST_CLAIMS = 100
CURVE = {
    INTERCEPT: 3.0,
    "operational_time + -0.5": 5.0,
    "max(1 - 10 * operational_time, 0)": 1.0,
    "max(0.3 - operational_time, 0)": 3.0,
    "max(operational_time - 0.6, 0)": 3.0,
    "max(operational_time - 0.8, 0)": 5.0,
    "max(operational_time - 0.95, 0)": 10.0,
}
"""The terms of f, with the prior standard deviation of each coefficient. The first three also make h."""
_INFLATION = (1.0, 1.0, 0.5)
_MOST_PAID_AHEAD = 0.9


@dataclass(frozen=True, eq=False)
class _ToFinalise:
    """The claims still to finalise: in each future cell, and in a last column those open at the edge."""

    chosen: BoolArray
    cells: Cells
    counts: FloatArray
    covariates: FloatArray
    sizes: FloatArray
    """In current values."""
    index: FloatArray

    @property
    def cost(self) -> FloatArray:
        return on_grid(self.counts * self.sizes * self.index, self.chosen)


class AdaptiveClaimSizeFit(AdaptiveFit):
    closures: EvolvingModel
    factors: claims.Factors
    later_rates: StoredArray
    """By development period: payments on claims finalised before it, for each unit of their cost."""
    later_dispersion: float

    @property
    def filters(self) -> tuple[EvolvingModel, ...]:
        return (self.payments, self.closures)

    def hash_of(self, experience: Experience) -> str:
        return experience_hash(experience)

    def with_latest_diagonal(self, experience: Experience) -> Self:
        experience, model = claims.on_first_finalisations(experience), self.payments
        incurred, index = self.numbers.project(experience).incurred, self.indexation.factors(experience)
        sizes = claims.claim_sizes(experience, incurred, index, model.form.timeline, self.factors)
        payments = model.continued(sizes, len(model.filter.revisions) + 1)
        closures = with_latest_closures(self.closures, experience)
        return self.model_copy(update={"payments": payments, "closures": closures})

    def project(self, experience: Experience) -> FloatArray:
        experience = claims.on_first_finalisations(experience)
        cost, paid_ahead = self._to_finalise(experience).cost, claims.paid_on_open_claims(experience)
        outstanding = np.maximum(cost.sum(axis=1) - paid_ahead, 0)[:, None] * _timing(cost, paid_ahead)
        return experience.paid.cash_flows(outstanding + self._paid_later(experience, cost))

    def simulate(self, experience: Experience, draws: int, rng: np.random.Generator) -> FloatArray:
        experience, model = claims.on_first_finalisations(experience), self.payments
        left, paid_ahead = self._to_finalise(experience), claims.paid_on_open_claims(experience)
        reports = self.numbers.simulate(experience, draws, rng)
        drawn = simulate_closures(self.closures, experience, reports, rng)
        counts, times = (values[:, left.chosen] for values in _past_the_edge(experience, reports, drawn))
        sizes = left.sizes * model.along(left.cells.with_operational_time(times), left.cells)
        factors = model.draw_factors(left.cells, draws, rng, left.covariates)
        of_origin = np.nonzero(left.chosen)[0][:, None] == np.arange(len(paid_ahead))
        totals = (counts * sizes * factors * left.index) @ of_origin

        # What was paid ahead is certain, so all the variance of the sizes falls on the remainder.
        expected = np.maximum(left.cost.sum(axis=1) - paid_ahead, 0)
        means = np.maximum(totals - paid_ahead, 0) * (expected > 0)
        variance = (model.variance(left.cells, left.sizes, left.counts) * left.index**2) @ of_origin
        future, timing = experience.paid.future(), _timing(left.cost, paid_ahead)
        later = self._paid_later(experience, left.cost)[future]
        origin = np.nonzero(future)[0]
        amounts = means[:, origin] * timing[future] + np.maximum(later, 0)
        scale = np.maximum(ratio(variance, expected)[origin] * (timing[future] > 0), self.later_dispersion)
        amounts = draw_gamma(amounts, scale * amounts, rng) + np.minimum(later, 0)
        return experience.paid.cash_flows(on_grid(amounts, future))

    @remembered
    def _to_finalise(self, experience: Experience) -> _ToFinalise:
        paid, model, reports = experience.paid, self.payments, self.numbers.project(experience)
        counts, times = _past_the_edge(
            experience, reports, project_closures(self.closures, experience, reports)
        )
        chosen = paid.future(paid.developments + 1)
        cells = cells_of(model.form, paid, chosen, times)
        origin = np.nonzero(chosen)[0]
        shares = claims.profiles_to_finalise(experience, reports.future.sum(axis=1))
        design = self.factors.design(claims.records_of(experience))
        effects = model.filter.mean[len(model.form.terms) : model.inflation_columns.start]
        mix = (shares @ np.exp(design @ effects))[origin]
        index = self.indexation.factors(experience)
        index = np.column_stack([index, index[:, -1]])[chosen]
        return _ToFinalise(
            chosen, cells, counts[chosen], (shares @ design)[origin], model.rates(cells) * mix, index
        )

    def _paid_later(self, experience: Experience, cost: FloatArray) -> FloatArray:
        paid, groups = experience.paid, claims.records_of(experience).finalised
        settled = claims.by_cell(groups, groups.amount, paid) + cost[:, :-1]
        rates = np.append(self.later_rates, np.zeros(paid.developments))[: paid.developments]
        return np.asarray(rates * (settled.cumsum(axis=1) - settled))


def _past_the_edge(
    experience: Experience, reports: Reports, finalised: Finalisations
) -> tuple[FloatArray, FloatArray]:
    """Counts and operational times, with a last column for the claims that the triangle leaves open."""
    closed = experience.triangles["finalised"].latest[:, None] + finalised.counts.sum(axis=-1, keepdims=True)
    left = np.maximum(reports.incurred - closed, 0)
    times = 1 - ratio(left / 2, reports.incurred)
    return (
        np.concatenate([finalised.counts, left], axis=-1),
        np.concatenate([finalised.operational_time, times], axis=-1),
    )


def _timing(cost: FloatArray, paid_ahead: FloatArray) -> FloatArray:
    """The share of each origin's outstanding amount that is paid in each cell. The rest is the tail's.

    The share of the open claims' cost that has been paid ahead is taken to rise with age as it does from
    today's youngest origin to the oldest.
    """
    origins, total = len(cost), cost.sum(axis=1)
    weights = total[::-1] + 1e-9 * total.max() + 1e-300
    by_age = isotonic_regression(ratio(paid_ahead, total)[::-1], weights=weights).x
    unpaid = 1 - np.clip(by_age, 0, _MOST_PAID_AHEAD)
    to_come = ratio(total[:, None] - cost.cumsum(axis=1)[:, :-1], total[:, None])
    left = np.maximum(to_come, 0) * np.minimum(unpaid / unpaid[::-1, None], 1)
    is_future = np.add.outer(np.arange(origins), np.arange(origins)) >= origins
    return np.asarray(-np.diff(left, axis=1, prepend=1.0) * is_future)


class AdaptiveClaimSize(AdaptiveModel):
    def require(self, experience: Experience) -> None:
        groups = claims.records_of(experience).finalised
        if (count := groups.claims[groups.amount > 0].sum()) < FEWEST_CLAIMS:
            raise DeclinedError(f"It needs {FEWEST_CLAIMS} finalised claims with a cost, and has {count}.")

    def calibrated(self, experience: Experience) -> AdaptiveClaimSizeFit:
        self.require(experience)
        numbers = fit_claim_numbers(experience, self.glm)
        experience, settings = claims.on_first_finalisations(experience), self.settings
        paid, records = experience.paid, claims.records_of(experience)
        factors = claims.Factors.found_in(records, settings.covariates)
        indexation, inflation_note = fit_indexation(experience, self.glm)
        incurred, index = numbers.project(experience).incurred, indexation.factors(experience)
        sizes = claims.claim_sizes(experience, incurred, index, Timeline.of(paid), factors)
        if records.finalised.amount.sum() <= 0:
            raise DeclinedError("The finalised claims have no positive cost in total.")
        form = SubModel(
            name="claim sizes",
            timeline=Timeline.of(paid),
            developments=np.iinfo(np.int32).max,
            terms=tuple(CURVE),
            coefficients=np.eye(len(CURVE))[0] * np.log(np.average(sizes.observed, weights=sizes.volume)),
            covariance=np.zeros(0),
            errors=Errors(power=settings.power),
            dispersion=1.0,
        )
        spreads = np.array(list(CURVE.values()))
        plan = Plan(form, settings.drift, spreads, _INFLATION, damping_of(self.glm), settings.breaks)
        static_closures = finalisation_rates(experience, self.glm)
        later_rates, later_dispersion = _later_payments(experience)
        return AdaptiveClaimSizeFit(
            numbers=numbers,
            indexation=indexation,
            payments=start_filter(plan, sizes, paid),
            closures=start_closures(static_closures, experience, self.glm, settings),
            factors=factors,
            later_rates=later_rates,
            later_dispersion=later_dispersion,
            assumptions=(inflation_note,),
        )


def _later_payments(experience: Experience) -> tuple[FloatArray, float]:
    """The rates of payment on claims already finalised, and their over-dispersed Poisson dispersion."""
    paid, records = experience.paid, claims.records_of(experience)
    settled, later = (
        claims.by_cell(groups, groups.amount, paid) for groups in (records.finalised, records.paid_later)
    )
    before = np.maximum(settled.cumsum(axis=1) - settled, 0) * paid.past
    rates = ratio(later.sum(axis=0), before.sum(axis=0))
    expected = rates * before
    return rates, float(ratio(((later - expected) ** 2).sum(), np.abs(expected).sum()))
