"""The adopted estimate: a weighted average of methods, origin by origin, with any manual adjustments.

    outstanding(i) = sum over m of w(i, m) outstanding(i, m) + adjustment(i)

Averaging independent simulations would diversify away error that the methods share. So each draw takes its
whole error from one method, chosen with probability p(m), and scales it by sqrt(w(i, m) / p(m)). The mean is
then the estimate, and each origin's variance is the weighted average of the methods' variances.
"""

import numpy as np

from runoff.arrays import FloatArray, ratio
from runoff.experience import Experience
from runoff.models.development import added, resized
from runoff.models.interface import Fit, Record, StandardErrors, StoredArray
from runoff.models.nesting import NestedFit
from runoff.models.sampling import repeated

ADOPTED = "adopted"


class Member(Record):
    method: str
    fit: NestedFit
    weights: StoredArray
    """By origin, from the first. Origins that are newer than the fit take the last."""
    reason: str
    held_out_error: float | None = None
    """Its absolute errors by origin on the held-out diagonals, over the payments in them."""

    def weights_for(self, experience: Experience) -> FloatArray:
        return resized(self.weights, experience.paid.origins, self.weights[-1])


class Adjustments(Record):
    """Certain amounts, which run off as time passes."""

    as_at_period: int
    flows: StoredArray
    """Origin by period after that one."""

    def still_to_pay(self, experience: Experience) -> FloatArray:
        paid = experience.paid
        return resized(self.flows[:, paid.as_at_period - self.as_at_period :].T, paid.origins).T


class AdoptedFit(Fit):
    members: tuple[Member, ...]
    adjustments: Adjustments | None = None

    def project(self, experience: Experience) -> FloatArray:
        return self._blend(experience, [member.fit.project(experience) for member in self.members])

    def _blend(self, experience: Experience, projections: list[FloatArray]) -> FloatArray:
        periods = max(flows.shape[1] for flows in projections)
        blend = np.zeros((experience.paid.origins, periods))
        for member, flows in zip(self.members, projections, strict=True):
            blend += member.weights_for(experience)[:, None] * resized(flows, periods)
        return blend if self.adjustments is None else added(blend, self.adjustments.still_to_pay(experience))

    def simulate(self, experience: Experience, draws: int, rng: np.random.Generator) -> FloatArray:
        projections = [member.fit.project(experience) for member in self.members]
        blend = self._blend(experience, projections)
        weights = np.array([member.weights_for(experience) for member in self.members])
        # The small even share gives a chance to a member whose origins expect nothing but may yet vary.
        sizes = np.abs(blend).sum(axis=1)
        chances = weights @ (ratio(sizes, sizes.sum()) + 0.01 / len(sizes))
        chances /= chances.sum()

        chosen = rng.choice(len(self.members), draws, p=chances)
        simulated = repeated(blend, draws).copy()
        for number, (member, flows) in enumerate(zip(self.members, projections, strict=True)):
            rows = np.flatnonzero(chosen == number)
            if len(rows):
                errors = member.fit.simulate(experience, len(rows), rng) - flows
                scale = np.sqrt(weights[number] / chances[number])
                simulated[rows, :, : flows.shape[1]] += errors * scale[:, None]
        return simulated

    def standard_errors(self, experience: Experience) -> StandardErrors | None:
        return self.members[0].fit.standard_errors(experience) if len(self.members) == 1 else None
