"""Simulated years after a full valuation, before any superimposed inflation (Mulquiney, 2008, section 2.3).

History up to the valuation has no noise, so every strategy starts from the true model. The liability that is
scored is always the same one: payments after the year's end, on origins up to the valuation.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from runoff.arrays import FloatArray, IntArray
from runoff.monitoring.rules import Emergence
from runoff.synthetic import mulquiney
from runoff.synthetic.mulquiney import DEVELOPMENTS

QUARTERS = 4

Noise = Callable[[FloatArray, FloatArray, np.random.Generator], FloatArray]
"""Draws with a given mean and variance."""


@dataclass(frozen=True, eq=False)
class DataSets:
    """Origins fall in groups: 0 holds all older ones, and 1 onwards are the valuation's last year."""

    emergence: Emergence
    """The year's payments: data set by period by development."""
    outlooks: FloatArray
    """The liability expected at each valuation, from the full one on: valuation by data set by group by
    development. It is the old model on the claim counts of the day, which is the full roll-forward."""
    outcomes: FloatArray
    """The liability as it turns out: data set by group."""
    has_counts: bool = False


def group_of(origins: IntArray, periods_a_year: int) -> IntArray:
    """Origins are counted from the valuation's period, which is 0. Later ones join the last group."""
    return np.asarray(np.clip(origins + periods_a_year, 0, periods_a_year))


def from_cells(
    mean: FloatArray, variance: FloatArray, year: int, count: int, noise: Noise, rng: np.random.Generator
) -> DataSets:
    """Independent cells, origin by development. The last `year` origins come after the valuation."""
    origins = np.arange(len(mean)) - (len(mean) - year - 1)
    period = np.add.outer(origins, np.arange(mean.shape[1]))

    def on_diagonals(grid: FloatArray) -> FloatArray:
        rows = [(grid * (period == each)).sum(axis=0) for each in range(1, year + 1)]
        return np.broadcast_to(rows, (count, year, mean.shape[1]))

    expected, spread = on_diagonals(mean), on_diagonals(variance)
    outlook, outcomes = np.zeros((year + 1, mean.shape[1])), np.zeros((count, year + 1))
    for row, group in enumerate(group_of(origins[:-year], year)):
        scored = period[row] > year
        outlook[group] += mean[row] * scored
        outcomes[:, group] += noise(np.tile(mean[row, scored], (count, 1)), variance[row, scored], rng).sum(
            axis=1
        )
    emergence = Emergence(noise(expected, spread, rng), expected, spread, expected[0].mean(axis=0), year)
    return DataSets(emergence, np.broadcast_to(outlook, (year + 1, count, *outlook.shape)), outcomes)


def ppci_data_sets(size: float, count: int, rng: np.random.Generator) -> DataSets:
    mean, variance = (np.tile(each, (DEVELOPMENTS + QUARTERS, 1)) for each in mulquiney.ppci_payments(size))
    return from_cells(mean, variance, QUARTERS, count, mulquiney.log_normal, rng)


@dataclass(frozen=True, eq=False)
class _Claims:
    """Counts to date at the end of `quarter`: data set by development, the newest origin first."""

    quarter: int
    reported: FloatArray
    finalised: FloatArray

    def next(self, size: float, rng: np.random.Generator | None) -> "_Claims":
        """A quarter on: at random, or with no generator as expected."""
        reported, finalised = (
            np.pad(each[:, :-1], ((0, 0), (1, 0))) for each in (self.reported, self.finalised)
        )
        reports, rates = mulquiney.expected_reports(size), mulquiney.finalisation_rates()
        if rng is None:
            closed = mulquiney.expected_finalisations(reported - finalised, reports, rates)
        else:
            reports = mulquiney.draw_reports(np.broadcast_to(reports, reported.shape), rng)
            closed = mulquiney.draw_finalisations(reported - finalised, reports, rates, rng)
        return _Claims(self.quarter + 1, reported + reports, finalised + closed)

    def payments(self, before: "_Claims", size: float) -> tuple[FloatArray, FloatArray]:
        """The mean and variance of the quarter's payments, given its finalisations."""
        reports = mulquiney.expected_reports(size)
        earlier = np.pad(before.finalised[:, :-1], ((0, 0), (1, 0)))
        incurred = self.reported + reports.sum() - reports.cumsum()
        return mulquiney.ppcf_payments(self.finalised - earlier, earlier, incurred)


def _liability(
    claims: _Claims, size: float, rng: np.random.Generator | None
) -> Iterator[tuple[IntArray, IntArray, FloatArray]]:
    """Each later quarter's scored cells: their groups, developments and payments."""
    while claims.quarter < DEVELOPMENTS - 1:
        before, claims = claims, claims.next(size, rng)
        if claims.quarter > QUARTERS:
            developments = np.arange(claims.quarter, DEVELOPMENTS)
            mean, variance = (each[:, developments] for each in claims.payments(before, size))
            payments = mean if rng is None else mulquiney.log_normal(mean, variance, rng)
            yield group_of(claims.quarter - developments, QUARTERS), developments, payments


def ppcf_data_sets(size: float, count: int, rng: np.random.Generator) -> DataSets:
    steady = _Claims(-DEVELOPMENTS, *np.zeros((2, 1, DEVELOPMENTS)))
    while steady.quarter < 0:
        earlier, steady = steady, steady.next(size, None)
    # Claims come whole, so each data set rounds the open ones up or down at random, keeping their mean.
    open_claims = np.floor(steady.reported - steady.finalised + rng.random((count, DEVELOPMENTS)))
    reported = np.tile(steady.reported.round(), (count, 1))
    states = [_Claims(0, reported, reported - open_claims)]
    for _ in range(QUARTERS):
        states.append(states[-1].next(size, rng))
    cells = np.array([after.payments(before, size) for before, after in pairwise(states)])
    expected, variance = cells.transpose(1, 2, 0, 3)

    outlooks, outcomes = (
        np.zeros((len(states), count, QUARTERS + 1, DEVELOPMENTS)),
        np.zeros((count, QUARTERS + 1)),
    )
    for outlook, state in zip(outlooks, states, strict=True):
        for groups, developments, payments in _liability(state, size, None):
            outlook[:, groups, developments] += payments
    for groups, _, payments in _liability(states[-1], size, rng):
        outcomes += payments @ np.eye(QUARTERS + 1)[groups]
    actual, before = mulquiney.log_normal(expected, variance, rng), steady.payments(earlier, size)[0][0]
    return DataSets(
        Emergence(actual, expected, variance, before, QUARTERS), outlooks, outcomes, has_counts=True
    )
