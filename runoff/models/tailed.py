"""Any method, continued by a tail: each origin's cost at the triangle's edge, times the tail's shares."""

import numpy as np

from runoff.arrays import FloatArray, ratio
from runoff.experience import Experience
from runoff.models.development import added, resized
from runoff.models.interface import Fit, FittedCells
from runoff.models.nesting import NestedFit
from runoff.models.sampling import draw
from runoff.models.tails import Tail
from runoff.triangle import Triangle


class TailedFit(Fit):
    body: NestedFit
    tail: Tail

    def _tail_flows(self, paid: Triangle) -> FloatArray:
        """Origin by period, for each unit paid by the tail's start, or by now where that is later."""
        shares = np.append(np.zeros(self.tail.start), self.tail.shares)
        shares = resized(shares, max(len(shares), paid.developments))
        reached = 1 + shares.cumsum()[np.maximum(paid.age - 1, 0)]
        return paid.cash_flows(shares / reached[:, None])

    def _before_tail(self, paid: Triangle, flows: FloatArray) -> FloatArray:
        """On a later experience the body may reach into the tail, which would count those periods twice."""
        if paid.developments <= self.tail.start:
            return flows
        within = np.arange(paid.developments) < self.tail.start
        reach = paid.cash_flows(np.tile(within.astype(float), (paid.origins, 1)))
        return np.asarray(flows * resized(reach, flows.shape[-1]).astype(bool))

    def project(self, experience: Experience) -> FloatArray:
        paid, tail = experience.paid, self._tail_flows(experience.paid)
        body = self._before_tail(paid, self.body.project(experience))
        return added(body, (paid.latest + body.sum(axis=1))[:, None] * tail)

    def simulate(self, experience: Experience, draws: int, rng: np.random.Generator) -> FloatArray:
        paid, tail = experience.paid, self._tail_flows(experience.paid)
        body = self._before_tail(paid, self.body.simulate(experience, draws, rng))
        amounts = self._drawn_tails(paid, body.sum(axis=2), rng)
        return added(body, amounts[..., None] * ratio(tail, tail.sum(axis=1, keepdims=True)))

    def simulate_outstanding(
        self, experience: Experience, draws: int, rng: np.random.Generator
    ) -> FloatArray:
        if experience.paid.developments > self.tail.start:
            return super().simulate_outstanding(experience, draws, rng)
        body = self.body.simulate_outstanding(experience, draws, rng)
        return body + self._drawn_tails(experience.paid, body, rng)

    def _drawn_tails(self, paid: Triangle, outstanding: FloatArray, rng: np.random.Generator) -> FloatArray:
        """Draw by origin, given draws of what is outstanding before the tail."""
        level = draw(np.ones((len(outstanding), 1)), self.tail.variation**2, rng)
        means = (paid.latest + outstanding) * self._tail_flows(paid).sum(axis=1) * level
        # Held to the tail's own size, so that a small tail is not swamped by the noise of larger payments.
        return draw(means, np.abs(means) * np.minimum(self.tail.dispersion, 4 * np.abs(means)), rng)

    def fitted(self, experience: Experience) -> FittedCells | None:
        return self.body.fitted(experience)


def with_tail(fit: Fit, tail: Tail) -> Fit:
    diagnostics = fit.diagnostics.joined(tail.diagnostics)
    if not tail.shares.any():
        return fit.model_copy(update={"diagnostics": diagnostics})
    return TailedFit(body=fit, tail=tail, diagnostics=diagnostics)
