"""Projected case estimates, as in Taylor (2000). With E the case estimates and X the payments:

    E[X(i, k+1) + E(i, k+1)] = development(k) E(i, k)        E[X(i, k+1)] = paid share(k) (X + E)(i, k+1)

Each factor is a ratio of sums over the origins, and each variance is in proportion to E(i, k).
"""

from dataclasses import dataclass

import numpy as np

from runoff.arrays import BoolArray, FloatArray, ratio
from runoff.experience import Experience
from runoff.models.development import chosen_pairs, known_pairs, resized
from runoff.models.incurred import incurred_triangle
from runoff.models.interface import DeclinedError, Diagnostics, Fit, Record, StoredArray
from runoff.models.payout import closing_rate, credible_ratios, with_closing
from runoff.models.sampling import draw, repeated
from runoff.models.selection import factor_rule
from runoff.settings.models import ModelSettings


class StepRatios(Record):
    """By step."""

    means: StoredArray
    variances: StoredArray
    dispersions: StoredArray


class CaseEstimatesFit(Fit):
    development: StepRatios
    paid_share: StepRatios
    closing_rate: float
    """Zero where payments stop at the last observed development period."""

    def _expected(self, experience: Experience) -> tuple[FloatArray, FloatArray]:
        """Future payments, and the case estimates at the end of each development period."""
        paid, steps = experience.paid, experience.paid.developments - 1
        development = resized(self.development.means, steps, 1.0)
        paid_share = resized(self.paid_share.means, steps, self.closing_rate)
        held = experience.triangles["incurred"].cumulative - paid.cumulative
        payments, future = np.zeros(held.shape), paid.future()
        for step in range(steps):
            rows = future[:, step + 1]
            cost = held[rows, step] * development[step]
            payments[rows, step + 1] = cost * paid_share[step]
            held[rows, step + 1] = cost - payments[rows, step + 1]
        return payments, held

    def project(self, experience: Experience) -> FloatArray:
        payments, held = self._expected(experience)
        return with_closing(experience.paid, payments, held[:, -1], self.closing_rate)

    def simulate(self, experience: Experience, draws: int, rng: np.random.Generator) -> FloatArray:
        paid, steps = experience.paid, experience.paid.developments - 1
        expected = self._expected(experience)[1]
        factors, noise = self.development, resized(self.development.dispersions, steps)
        development = draw(
            repeated(resized(factors.means, steps, 1.0), draws), resized(factors.variances, steps), rng
        )
        shares = resized(self.paid_share.means, steps, self.closing_rate)
        share_noise, share_variances = (
            resized(values, steps) for values in (self.paid_share.dispersions, self.paid_share.variances)
        )
        held = repeated(expected[np.arange(paid.origins), np.maximum(paid.age - 1, 0)], draws).copy()
        payments, future = np.zeros((draws, *expected.shape)), paid.future()
        for step in range(steps):
            rows = np.flatnonzero(future[:, step + 1])
            size = np.abs(expected[rows, step])
            cost = draw(held[:, rows] * development[:, step, None], noise[step] * size, rng)
            share_variance = ratio(share_noise[step], size) + share_variances[step]
            payments[:, rows, step + 1] = cost * _draw_shares(shares[step], share_variance, draws, rng)
            held[:, rows] = cost - payments[:, rows, step + 1]
        return with_closing(paid, payments, held, self.closing_rate)


def _draw_shares(mean: float, variances: FloatArray, draws: int, rng: np.random.Generator) -> FloatArray:
    """Beta draws, so that a payment never exceeds the cost that it is part of."""
    if not 0 < mean < 1:
        return np.full((draws, len(variances)), mean)
    concentration = np.clip(ratio(mean * (1 - mean), variances, 1e12) - 1, 1.0, 1e12)
    return rng.beta(mean * concentration, (1 - mean) * concentration, (draws, len(variances)))


@dataclass(frozen=True)
class ProjectedCaseEstimates:
    settings: ModelSettings

    def fit(self, experience: Experience) -> CaseEstimatesFit:
        paid, incurred = experience.paid, incurred_triangle(experience)
        rule = factor_rule(self.settings, "incurred", paid.calendar)
        used = chosen_pairs(incurred, rule) & known_pairs(paid)
        held, payments = incurred.cumulative - paid.cumulative, paid.incremental[:, 1:]
        before, cost = held[:, :-1], payments + held[:, 1:]
        if not (before[used] > 0).any():
            raise DeclinedError("No case estimate has been followed from one period to the next.")
        development = _with_errors(credible_ratios(cost, before, used, prior=1.0), cost, before, used)
        paid_share = _with_errors(np.clip(credible_ratios(payments, cost, used), 0, 1), payments, cost, used)
        warnings = []
        if (((before * used).sum(axis=0) <= 0) & (cost * used).any(axis=0)).any():
            warnings.append(
                "Costs arose at some steps with no case estimates before them, and are not projected."
            )
        runs_on = self.settings.tail == "auto"
        return CaseEstimatesFit(
            development=development,
            paid_share=paid_share,
            closing_rate=closing_rate(paid_share.means[-1], paid) if runs_on else 0.0,
            diagnostics=Diagnostics(warnings=tuple(warnings)),
        )


def _with_errors(means: FloatArray, top: FloatArray, bottom: FloatArray, used: BoolArray) -> StepRatios:
    volumes, counts = (np.abs(bottom) * used).sum(axis=0), (used & (bottom != 0)).sum(axis=0)
    squares = ((top - means * bottom) ** 2 * used).sum(axis=0)
    # A ratio of sums: dividing each square by a nearly closed origin's estimate would swamp the rest.
    dispersions = ratio(squares * ratio(counts, counts - 1), volumes)
    for step in np.flatnonzero(counts[1:] < 2) + 1:
        dispersions[step] = dispersions[step - 1]
    # A step with next to no data is known about as well as its ratio is large.
    variances = np.minimum(ratio(dispersions, volumes), means**2)
    return StepRatios(means=means, variances=variances, dispersions=dispersions)
