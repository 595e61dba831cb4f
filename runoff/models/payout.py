"""When an unpaid amount is paid.

    rate(k) = sum of payments in development period k + 1 / sum of amounts unpaid at the end of k

What is still unpaid at the triangle's edge is either left out, or runs on at the last rate.
"""

import numpy as np

from runoff.arrays import BoolArray, FloatArray, ratio
from runoff.models.development import known_pairs, resized
from runoff.models.interface import Record, StoredArray
from runoff.triangle import Triangle

# The last steps have an origin or two each, and often one claim. This many origins are fully believed.
_FULL_CREDIBILITY = 3
_SLOWEST_YEARLY_RATE = 0.15
_NEGLIGIBLE = 0.01


def credible_ratios(
    top: FloatArray, bottom: FloatArray, used: BoolArray, prior: float | None = None
) -> FloatArray:
    """Each step's ratio of sums. With few origins it leans on the prior, or else on the step before."""
    volumes = (bottom * used).sum(axis=0)
    material = np.abs(bottom) > 1e-9 * np.abs(bottom).max()
    credibility = np.minimum((used & material).sum(axis=0) / _FULL_CREDIBILITY, 1.0) * (volumes > 0)
    ratios = ratio((top * used).sum(axis=0), volumes, 1.0)
    for step in range(len(ratios)):
        if prior is not None:
            ratios[step] += (1 - credibility[step]) * (prior - ratios[step])
        elif step:
            ratios[step] += (1 - credibility[step]) * (ratios[step - 1] - ratios[step])
    return ratios


def closing_rate(last_rate: float, triangle: Triangle) -> float:
    """The rate beyond the triangle, kept high enough for the payments to end."""
    slowest = 1 - (1 - _SLOWEST_YEARLY_RATE) ** (1 / triangle.calendar.periods_a_year)
    return float(np.clip(last_rate, slowest, 1.0))


def closing_shares(rate: float) -> FloatArray:
    """An amount paid at a steady rate, the last 1% at once. A rate of zero pays nothing."""
    if rate == 0:
        return np.zeros(0)
    periods = 1 if rate >= 1 else int(np.ceil(np.log(_NEGLIGIBLE) / np.log1p(-rate)))
    return -np.diff((1 - rate) ** np.arange(periods), append=0.0)


def with_closing(paid: Triangle, increments: FloatArray, left: FloatArray, rate: float) -> FloatArray:
    """The cash flows of the increments, followed by those of what is left at the triangle's edge."""
    return paid.cash_flows(np.concatenate([increments, left[..., None] * closing_shares(rate)], axis=-1))


class Payout(Record):
    rates: StoredArray
    closing_rate: float
    """Zero where payments stop at the last observed development period."""
    dispersion: float

    def shares(self, paid: Triangle) -> FloatArray:
        """Origin by development: the share of today's unpaid amount. A last column holds what is left."""
        rates = np.append(0.0, resized(self.rates, paid.developments - 1, self.closing_rate))
        left = np.cumprod(1 - rates * paid.future(), axis=1)
        return -np.diff(left, axis=1, prepend=1.0, append=0.0)

    def project(self, paid: Triangle, unpaid: FloatArray) -> FloatArray:
        amounts = unpaid[:, None] * self.shares(paid)
        return with_closing(paid, amounts[:, :-1], amounts[:, -1], self.closing_rate)

    def simulate(
        self, paid: Triangle, expected: FloatArray, unpaid: FloatArray, rng: np.random.Generator
    ) -> FloatArray:
        """Spread draws of the unpaid amounts over time, by Dirichlet shares with the payments' dispersion."""
        shares = self.shares(paid)
        concentration = self._concentration(expected)
        rows, columns = np.nonzero(shares > 0)
        amounts = np.zeros((len(unpaid), *shares.shape))
        shapes = shares[rows, columns] * concentration[rows]
        amounts[:, rows, columns] = rng.standard_gamma(shapes, (len(unpaid), len(shapes)))
        amounts *= ratio(unpaid, amounts.sum(axis=2))[..., None]
        return with_closing(paid, amounts[..., :-1], amounts[..., -1], self.closing_rate)

    def simulate_outstanding(
        self, paid: Triangle, expected: FloatArray, unpaid: FloatArray, rng: np.random.Generator
    ) -> FloatArray:
        """What `simulate` pays in all. Dirichlet shares add up to a beta, so no single one is drawn."""
        share = np.ones(unpaid.shape) * (paid.age > 0)
        if self.closing_rate == 0:
            shares = self.shares(paid)
            within, beyond = (shares[:, :-1].sum(axis=1), shares[:, -1]) * self._concentration(expected)
            rows = (within > 0) & (beyond > 0)
            share[:, within <= 0] = 0.0
            share[:, rows] = rng.beta(within[rows], beyond[rows], (len(unpaid), rows.sum()))
        return np.asarray(unpaid * share)

    def _concentration(self, expected: FloatArray) -> FloatArray:
        return np.clip(ratio(np.abs(expected), self.dispersion, 1e12) - 1, 1.0, 1e12)


def estimate_payout(paid: Triangle, ultimates: FloatArray, runs_on: bool) -> Payout:
    used = known_pairs(paid)
    unpaid, payments = np.maximum(ultimates[:, None] - paid.cumulative[:, :-1], 0.0), paid.incremental[:, 1:]
    rates = np.clip(credible_ratios(np.minimum(payments, unpaid), unpaid, used), 0.0, 1.0)
    variances = unpaid * rates * (1 - rates) * used
    return Payout(
        rates=rates,
        closing_rate=closing_rate(rates[-1], paid) if runs_on else 0.0,
        dispersion=float(ratio(((payments - unpaid * rates) ** 2)[variances > 0].sum(), variances.sum())),
    )
