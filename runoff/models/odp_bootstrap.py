"""The over-dispersed Poisson bootstrap of the chain ladder, after England and Verrall (2002).

    r = (X - m) / sqrt|m|        dispersion = sum r^2 / (cells - parameters)        X* = m + r* sqrt|m|

m is the chain ladder's fit, worked back from the latest diagonal. Each pseudo-triangle X* is projected by
its own chain ladder, and each future cell is then drawn with variance dispersion x |mean|. A negative mean
keeps its sign. Gamma variables of one scale add up to a gamma, so where only an origin's total is wanted it
is drawn in one piece, with the mean and variance of the sum of its cells.
"""

import numpy as np

from runoff.arrays import FloatArray, ratio
from runoff.experience import Experience
from runoff.models.blocks import in_blocks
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
        future, variances = paid.future(), self._process_variances(paid)

        def block(size: int, rng: np.random.Generator) -> FloatArray:
            factors, cumulative = self._pseudo_chain_ladders(paid, size, rng)
            increments = np.zeros((*future.shape, size))
            for step, factor in enumerate(factors):
                rows = np.flatnonzero(future[:, step + 1])
                means = cumulative[rows] * (factor - 1)
                cumulative[rows] += means
                increments[rows, step + 1] = draw(means, variances[rows, step + 1, None], rng)
            return paid.cash_flows(np.moveaxis(increments, -1, 0))

        return in_blocks(block, (draws, *self.project(experience).shape), future.size, rng)

    def simulate_outstanding(
        self, experience: Experience, draws: int, rng: np.random.Generator
    ) -> FloatArray:
        paid = experience.paid
        factors, latest = self._pseudo_chain_ladders(paid, draws, rng)
        to_ultimate = np.vstack([factors[::-1].cumprod(axis=0)[::-1], np.ones(draws)])
        means = latest * (to_ultimate[paid.age - 1] - 1)
        return draw(means, self._process_variances(paid).sum(axis=1, keepdims=True), rng).T

    def values_a_draw(self, experience: Experience) -> int:
        return 10 * sum(experience.paid.known.shape)

    def _process_variances(self, paid: Triangle) -> FloatArray:
        return self.dispersion * np.abs(self.development.increments(paid))

    def _pseudo_chain_ladders(
        self, paid: Triangle, draws: int, rng: np.random.Generator
    ) -> tuple[FloatArray, FloatArray]:
        """Each pseudo-triangle's factors and latest diagonal: step by draw, and origin by draw."""
        past, pairs = _fitted_increments(self.development, paid), known_pairs(paid).astype(float)
        factors = self.development.steps(paid)[0][:, None]
        volumes = (past.cumsum(axis=1)[:, :-1] * pairs).sum(axis=0)[:, None]
        volume_variances = self.dispersion * (np.abs(past).cumsum(axis=1)[:, :-1] * pairs).sum(axis=0)
        steady = volume_variances[:, None] < (_STEADY_DIVISOR * volumes) ** 2

        # The chain ladder fits the means exactly, so only the resampled errors need adding up.
        errors, scales = np.zeros((paid.origins, draws)), np.sqrt(np.abs(past))
        before, after = np.empty((2, len(factors), draws))
        for column, scale in enumerate(scales.T):
            rows = np.flatnonzero(scale).max(initial=-1) + 1
            resampled = self.residuals.take(rng.integers(len(self.residuals), size=(rows, draws)))
            resampled *= scale[:rows, None]
            errors[:rows] += resampled
            if column > 0:
                after[column - 1] = pairs[:, column - 1] @ errors
            if column < len(factors):
                before[column] = pairs[:, column] @ errors
        divisors = np.where(steady, volumes + before, volumes)
        return factors + ratio(after - factors * before, divisors), past.sum(axis=1)[:, None] + errors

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
