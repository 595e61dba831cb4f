"""A method's fit as a roll-forward holds it.

    E[Y(i, j)] = relativity(j) x the old parameters' projection on the new experience

Under the basic roll-forward an origin that the previous valuation covered keeps that valuation's cash flows.
"""

from collections.abc import Callable

import numpy as np

from runoff.arrays import FloatArray
from runoff.experience import Experience
from runoff.models import registry
from runoff.models.adopted import AdoptedFit
from runoff.models.development import added, resized
from runoff.models.fallback import FallbackFit
from runoff.models.interface import Fit, Record, StandardErrors, StoredArray
from runoff.models.nesting import NestedFit
from runoff.models.sampling import draw, repeated
from runoff.monitoring.grids import development_of, moved, regridded


class HeldFlows(Record):
    first_origin: int
    as_at_period: int
    flows: StoredArray

    def laid_over(self, flows: FloatArray, experience: Experience) -> FloatArray:
        """`flows`, with the origins held here replaced by what is left of theirs."""
        paid = experience.paid
        left = self.flows[max(paid.first_origin - self.first_origin, 0) :]
        left = left[:, paid.as_at_period - self.as_at_period :]
        start, periods = max(self.first_origin - paid.first_origin, 0), max(flows.shape[1], left.shape[1])
        laid = resized(flows, periods).copy()
        laid[start : start + len(left)] = resized(left, periods)
        return laid


class RolledFit(Fit):
    body: NestedFit
    first_origin: int
    developments: int
    """These two are the grid on which the body was fitted."""
    fitted_at: int
    """The as-at period of the full valuation that fitted it."""
    relativities: StoredArray = np.ones(1)
    """By development period. The last applies to every later one."""
    held: HeldFlows | None = None
    resumed: NestedFit | None = None
    """An adaptive method's body once it has filtered the periods since. It then stands for the body."""

    def unrevised(self) -> "RolledFit":
        return self.model_copy(update={"relativities": np.ones(1), "held": None, "resumed": None})

    def project(self, experience: Experience) -> FloatArray:
        flows = self._on_grid(experience, self._current.project)
        return flows if self.held is None else self.held.laid_over(flows, experience)

    def simulate(self, experience: Experience, draws: int, rng: np.random.Generator) -> FloatArray:
        flows = self._on_grid(experience, lambda view: self._current.simulate(view, draws, rng))
        if self.held is None:
            return flows
        errors = flows - self._on_grid(experience, self._current.project)
        return added(errors, repeated(self.project(experience), draws))

    def standard_errors(self, experience: Experience) -> StandardErrors | None:
        if (self.relativities != 1).any() or self._view(experience) is not experience:
            return None
        return self._current.standard_errors(experience)

    @property
    def _current(self) -> Fit:
        return self.resumed or self.body

    def _view(self, experience: Experience) -> Experience:
        return regridded(experience, self.first_origin, self.developments)

    def _on_grid(self, experience: Experience, flows_of: Callable[[Experience], FloatArray]) -> FloatArray:
        """The body's cash flows, revised, on the experience's own origins."""
        first = experience.paid.first_origin
        flows = flows_of(self._view(experience))
        if (self.relativities != 1).any():
            development = development_of(*flows.shape[-2:])
            flows = flows * self.relativities[np.minimum(development, len(self.relativities) - 1)]
        flows = moved(flows.swapaxes(0, -2), self.first_origin, first).swapaxes(0, -2)
        if (older := self.first_origin - first) > 0:
            # The parameters say nothing of origins older than any they saw, which take their case estimates.
            flows[..., :older, 0] = FallbackFit().project(experience)[:older, 0]
        return flows


class RecentOriginsFit(Fit):
    """For a new origin in which no method sees anything: the payments of the origins just before it."""

    increments: StoredArray
    """By development period."""
    variation: float
    """The coefficient of variation of an origin's cost."""

    def project(self, experience: Experience) -> FloatArray:
        return experience.paid.cash_flows(np.tile(self.increments, (experience.paid.origins, 1)))

    def simulate(self, experience: Experience, draws: int, rng: np.random.Generator) -> FloatArray:
        levels = draw(np.ones((draws, experience.paid.origins, 1)), self.variation**2, rng)
        return levels * self.project(experience)


def restore_fit(method: str, stored: str) -> Fit:
    """Any valuation's stored fit. The registry finds the two kinds above once this module is imported."""
    return registry.restore_fit(method, stored)


def rolled_members(adopted: AdoptedFit) -> list[RolledFit]:
    return [member.fit for member in adopted.members if isinstance(member.fit, RolledFit)]


def with_members(adopted: AdoptedFit, change: Callable[[RolledFit], RolledFit]) -> AdoptedFit:
    members = tuple(
        member.model_copy(update={"fit": change(member.fit)}) if isinstance(member.fit, RolledFit) else member
        for member in adopted.members
    )
    return adopted.model_copy(update={"members": members})


def last_fitted(adopted: AdoptedFit) -> int:
    """The as-at period of the full valuation behind a carried estimate."""
    return min(fit.fitted_at for fit in rolled_members(adopted))
