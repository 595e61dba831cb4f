"""The over-dispersed Poisson bootstrap of the chain ladder, after England and Verrall (2002).

    r = (X - m) / sqrt|m|        dispersion = sum r^2 / (cells - parameters)        X* = m + r* sqrt|m|

m is the chain ladder's fit, worked back from the latest diagonal. Each pseudo-triangle X* is projected by
its own chain ladder, and each future cell is then drawn with variance dispersion x |mean|. A negative mean
keeps its sign.
"""

import numpy as np

from runoff.arrays import FloatArray, ratio
from runoff.experience import Experience
from runoff.models.development import Development, estimate_development, known_pairs, undeveloped_zeros
from runoff.models.interface import DeclinedError, Diagnostics, Fit, FittedCells, StoredArray
from runoff.models.sampling import draw
from runoff.triangle import Triangle

# A pseudo-factor whose divisor varies by more than this could divide by nearly nothing, and its mean would
# stray from the estimate. Its error is taken to first order instead.
_STEADY_DIVISOR = 0.1


class OdpBootstrapFit(Fit):
    development: Development
    dispersion: float
    residuals: StoredArray
    """Centred, and scaled to have the dispersion as their variance."""

    def project(self, experience: Experience) -> FloatArray:
        return experience.paid.cash_flows(self.development.increments(experience.paid))

    def simulate(self, experience: Experience, draws: int, rng: np.random.Generator) -> FloatArray:
        paid = experience.paid
        factors, cumulative = self._pseudo_chain_ladders(paid, draws, rng)
        future, expected = paid.future(), self.development.increments(paid)
        increments = np.zeros((draws, *future.shape))
        for step in range(paid.developments - 1):
            rows = np.flatnonzero(future[:, step + 1])
            means = cumulative[:, rows] * (factors[:, step, None] - 1)
            cumulative[:, rows] += means
            increments[:, rows, step + 1] = draw(
                means, self.dispersion * np.abs(expected[rows, step + 1]), rng
            )
        return paid.cash_flows(increments)

    def _pseudo_chain_ladders(
        self, paid: Triangle, draws: int, rng: np.random.Generator
    ) -> tuple[FloatArray, FloatArray]:
        """Each pseudo-triangle's factors and latest diagonal."""
        past, pairs = _fitted_increments(self.development, paid), known_pairs(paid)
        factors = self.development.steps(paid)[0]
        volumes = (past.cumsum(axis=1)[:, :-1] * pairs).sum(axis=0)
        volume_variances = self.dispersion * (np.abs(past).cumsum(axis=1)[:, :-1] * pairs).sum(axis=0)
        steady = volume_variances < (_STEADY_DIVISOR * volumes) ** 2

        pseudo_factors, cumulative = np.empty((draws, len(factors))), np.zeros((draws, paid.origins))
        for column, means in enumerate(past.T):
            rows = np.flatnonzero(means)
            before = cumulative.copy()
            residuals = rng.choice(self.residuals, (draws, len(rows)))
            cumulative[:, rows] += means[rows] + residuals * np.sqrt(np.abs(means[rows]))
            if column:
                step = column - 1
                bottom, top = before[:, pairs[:, step]].sum(axis=1), cumulative[:, pairs[:, step]].sum(axis=1)
                divisor = bottom if steady[step] else volumes[step]
                pseudo_factors[:, step] = factors[step] + ratio(top - factors[step] * bottom, divisor)
        return pseudo_factors, cumulative

    def fitted(self, experience: Experience) -> FittedCells:
        paid = experience.paid
        expected = _fitted_increments(self.development, paid) * paid.incremental_known
        return FittedCells(
            paid.incremental, expected, self.dispersion * np.abs(expected), paid.incremental_known
        )


class OdpBootstrap:
    def fit(self, experience: Experience) -> OdpBootstrapFit:
        paid = experience.paid
        development = estimate_development(paid)
        expected = _fitted_increments(development, paid)
        used = paid.incremental_known & (np.abs(expected) > 1e-12 * np.abs(expected).max())
        freedom = int(used.sum() - used.any(axis=0).sum() - used.any(axis=1).sum() + 1)
        if freedom < 1 or not used.any():
            raise DeclinedError(
                "There are no more cells with payments than parameters, so no residuals to draw."
            )
        residuals = (paid.incremental - expected)[used] / np.sqrt(np.abs(expected[used]))
        dispersion = float((residuals**2).sum() / freedom)
        centred = residuals - residuals.mean()
        return OdpBootstrapFit(
            development=development,
            dispersion=dispersion,
            residuals=centred * ratio(np.sqrt(dispersion), centred.std()),
            diagnostics=Diagnostics(
                statistics={"dispersion": dispersion},
                warnings=development.warnings + undeveloped_zeros(paid, "paid"),
            ),
        )


def _fitted_increments(development: Development, paid: Triangle) -> FloatArray:
    """The past, including any that is unknown, as the factors and the latest diagonal imply it."""
    developed = development.developed(paid)
    at_last = paid.latest / developed[np.maximum(paid.age - 1, 0)]
    return np.where(paid.future(), 0.0, np.outer(at_last, np.diff(developed, prepend=0.0)))
