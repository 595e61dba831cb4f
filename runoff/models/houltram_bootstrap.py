"""The residual bootstrap of the chain ladder in Houltram (2003), Appendix C.

    r(i, k) = (X(i, k) - m(i, k)) / s(k)        s(k)^2 = sum over i of (X - m)^2 / (cells in column k - 1)

m is the chain ladder's fit, worked back from the latest diagonal. Pseudo-triangles m + r* s(k) are projected
by their own chain ladders, and each future cell then gets a residual too. A negative cell keeps its sign.
"""

import numpy as np

from runoff.arrays import BoolArray, FloatArray, ratio
from runoff.experience import Experience
from runoff.models.development import Development, estimate_development, known_pairs, resized
from runoff.models.interface import DeclinedError, Fit, StoredArray
from runoff.triangle import Triangle

# Negative cells could cancel a pseudo-factor's divisor, so it is held to this share of its expected value.
_LEAST_DIVISOR = 0.5


class HoultramBootstrapFit(Fit):
    development: Development
    spreads: StoredArray
    """By development period."""
    residuals: StoredArray
    """Standardised and centred."""

    def project(self, experience: Experience) -> FloatArray:
        return experience.paid.cash_flows(self.development.increments(experience.paid))

    def simulate(self, experience: Experience, draws: int, rng: np.random.Generator) -> FloatArray:
        return self.resampled(
            experience.paid, rng.choice(self.residuals, (draws, *experience.paid.known.shape))
        )

    def resampled(self, paid: Triangle, residuals: FloatArray) -> FloatArray:
        """The cash flows that follow from a residual in every cell: draw by origin by development."""
        noise, future = residuals * resized(self.spreads, paid.developments), paid.future()
        expected, pairs = _fitted_past(self.development, paid), known_pairs(paid)
        pseudo = ((expected + noise) * ~future).cumsum(axis=2)
        volumes = (expected.cumsum(axis=1)[:, :-1] * pairs).sum(axis=0)
        bottom, top = (pseudo[..., :-1] * pairs).sum(axis=1), (pseudo[..., 1:] * pairs).sum(axis=1)
        factors = self.development.steps(paid)[0]
        divisors = np.maximum(bottom, _LEAST_DIVISOR * volumes) * (volumes > 0)
        factors = factors + ratio(top - factors * bottom, divisors)
        for step in range(paid.developments - 1):
            rows = future[:, step + 1]
            pseudo[:, rows, step + 1] = pseudo[:, rows, step] * factors[:, step, None]
        return paid.cash_flows(np.diff(pseudo, axis=2, prepend=0.0) + noise)


class HoultramBootstrap:
    def fit(self, experience: Experience) -> HoultramBootstrapFit:
        development = estimate_development(experience.paid)
        residuals, used, spreads = standardised_residuals(development, experience.paid)
        if not used.any():
            raise DeclinedError(
                "The chain ladder fits every cell exactly, so there are no residuals to draw."
            )
        return HoultramBootstrapFit(development=development, spreads=spreads, residuals=residuals[used])


def standardised_residuals(
    development: Development, paid: Triangle
) -> tuple[FloatArray, BoolArray, FloatArray]:
    """The centred residuals on the grid, the cells that have one, and each column's standard deviation."""
    known = paid.incremental_known
    errors = (paid.incremental - _fitted_past(development, paid)) * known
    errors[np.abs(errors) <= 1e-9 * np.abs(paid.cumulative).max()] = 0.0
    spreads = np.sqrt(ratio((errors**2).sum(axis=0), np.maximum(known.sum(axis=0) - 1, 0)))
    residuals, used = ratio(errors, spreads), known & (spreads > 0)
    return (residuals - ratio(residuals[used].sum(), used.sum())) * used, used, spreads


def _fitted_past(development: Development, paid: Triangle) -> FloatArray:
    developed = development.developed(paid)
    return np.outer(paid.latest / developed[np.maximum(paid.age - 1, 0)], np.diff(developed, prepend=0.0)) * (
        ~paid.future()
    )
