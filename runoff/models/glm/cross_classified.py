"""The chain ladder as a GLM, in cross-classified form, and its gamma counterpart.

    E[Y[k, j]] = level[k] x pattern[j]        Var[Y[k, j]] = dispersion x E[Y[k, j]]^power

With power 1 (`odp_glm`) the forecast is the volume-weighted chain ladder's; `gamma_glm` has power 2. Like
the chain ladder, they work in the money of the day and so continue past inflation implicitly. The analytic
error is the process variance plus the delta method's estimation variance.
"""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from runoff.arrays import FloatArray, ratio
from runoff.experience import Experience
from runoff.models.glm.increments import net_of_reversals, reversal_notes
from runoff.models.glm.review import reviewed
from runoff.models.glm.sub_model import draw_gamma, on_grid, square_root, unit_mean_factors
from runoff.models.glm.two_way import fit_two_way, powered, row_levels, row_shares
from runoff.models.interface import DeclinedError, Fit, FittedCells, StandardErrors, StoredArray
from runoff.settings.glm import GlmSettings
from runoff.triangle import Triangle

MOST_ZEROS_FOR_GAMMA = 0.2


@dataclass(frozen=True, eq=False)
class _Estimates:
    """Cell means, with log error = the level's own + the pattern's - shares x the pattern's."""

    mean: FloatArray
    level_variance: FloatArray
    shares: FloatArray
    covariance: FloatArray


class CrossClassifiedFit(Fit):
    """Holds the pattern. Each origin's level is estimated from whatever experience it is applied to."""

    power: float
    pattern: StoredArray
    covariance: StoredArray
    """Of the logarithm of the pattern."""
    dispersion: float
    nets_reversals: bool

    def project(self, experience: Experience) -> FloatArray:
        return experience.paid.cash_flows(self._estimates(experience.paid).mean)

    def simulate(self, experience: Experience, draws: int, rng: np.random.Generator) -> FloatArray:
        paid, estimates = experience.paid, self._estimates(experience.paid)
        future = paid.future() & (estimates.mean > 0)
        rows, columns = np.nonzero(future)
        root = square_root(estimates.covariance)
        level_loadings = estimates.shares @ root
        normals = rng.standard_normal((draws, len(root)))
        own = rng.standard_normal((draws, paid.origins)) * np.sqrt(estimates.level_variance)
        deviations = (own - normals @ level_loadings.T)[:, rows] + (normals @ root.T)[:, columns]
        variances = (
            (estimates.level_variance + (level_loadings**2).sum(axis=1))[:, None]
            + estimates.covariance.diagonal()
            - 2 * level_loadings @ root.T
        )
        factors = unit_mean_factors(deviations, np.maximum(variances[future], 0))
        mean = estimates.mean[future]
        amounts = draw_gamma(mean * factors, self.dispersion * mean**self.power * factors, rng)
        return paid.cash_flows(on_grid(amounts, future))

    def standard_errors(self, experience: Experience) -> StandardErrors:
        estimates = self._estimates(experience.paid)
        future = estimates.mean * experience.paid.future()
        outstanding = future.sum(axis=1)
        independent = self.dispersion * (future**self.power).sum(axis=1)
        independent += outstanding**2 * estimates.level_variance
        gradients = future - outstanding[:, None] * estimates.shares
        shared = gradients @ estimates.covariance @ gradients.T
        return StandardErrors(
            np.sqrt(np.maximum(independent + shared.diagonal(), 0)),
            float(np.sqrt(max(independent.sum() + shared.sum(), 0))),
        )

    def fitted(self, experience: Experience) -> FittedCells:
        paid = experience.paid
        mean = self._estimates(paid).mean * paid.incremental_known
        # An exact fit has no dispersion, but its cells must still have a variance to divide by.
        variance = np.maximum(self.dispersion * mean**self.power, (1e-9 * mean) ** 2)
        return FittedCells(paid.incremental, mean, variance, mean > 0)

    def _estimates(self, paid: Triangle) -> _Estimates:
        width = paid.developments
        extra = max(width - len(self.pattern), 0)
        pattern = np.pad(self.pattern, (0, extra))[:width]
        weights = paid.incremental_known.astype(float)
        response = (net_of_reversals(paid) if self.nets_reversals else paid).incremental
        levels = row_levels(response, weights, pattern, self.power)
        if self.power == 1:
            # A cumulative amount tells of every period before it, even where their increments are unknown.
            weights = (np.arange(width) < paid.age[:, None]).astype(float)
            levels = np.maximum(ratio(paid.latest, weights @ pattern), 0)
        mean = np.outer(levels, pattern)
        information = weights * powered(mean, 2 - self.power)
        return _Estimates(
            mean,
            ratio(self.dispersion, information.sum(axis=1)),
            row_shares(information),
            np.pad(self.covariance, (0, extra))[:width, :width],
        )


@dataclass(frozen=True)
class OdpGlm:
    settings: GlmSettings
    power: ClassVar[float] = 1.0

    def fit(self, experience: Experience) -> CrossClassifiedFit:
        paid = experience.paid
        nets_reversals = self._needs_netting(paid)
        response = (net_of_reversals(paid) if nets_reversals else paid).incremental
        solution = fit_two_way(response, paid.incremental_known.astype(float), self.power)
        fit = CrossClassifiedFit(
            power=self.power,
            pattern=solution.pattern,
            covariance=solution.covariance,
            dispersion=solution.dispersion,
            nets_reversals=nets_reversals,
        )
        warnings = []
        if unpaid := int((paid.future().any(axis=1) & (paid.latest <= 0)).sum()):
            warnings.append(f"{unpaid} origin(s) have nothing paid, so nothing is projected for them.")
        notes = ["One parameter for each origin and for each development period."]
        notes += reversal_notes(paid) if nets_reversals else []
        return reviewed(fit, experience, solution.parameters, {"dispersion": fit.dispersion}, notes, warnings)

    def _needs_netting(self, paid: Triangle) -> bool:
        """The Poisson equations take negative cells, so long as their rows and columns sum above zero."""
        falls = paid.incremental < 0
        return bool(paid.cumulative.min() < 0) or any(
            (falls.any(axis=axis) & (paid.incremental.sum(axis=axis) <= 0)).any() for axis in (0, 1)
        )


class GammaGlm(OdpGlm):
    power: ClassVar[float] = 2.0

    def fit(self, experience: Experience) -> CrossClassifiedFit:
        paid = net_of_reversals(experience.paid)
        is_paid = paid.incremental > 0
        fitted = paid.incremental_known & np.outer(is_paid.any(axis=1), is_paid.any(axis=0))
        if (fitted & ~is_paid).sum() > MOST_ZEROS_FOR_GAMMA * fitted.sum():
            raise DeclinedError(
                f"{1 - is_paid.sum() / fitted.sum():.0%} of the cells have no payment, which gamma errors "
                "cannot describe."
            )
        return super().fit(experience)

    def _needs_netting(self, paid: Triangle) -> bool:
        return True
