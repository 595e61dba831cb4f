"""Any method applied to incurred costs, and turned into payments.

    unpaid(i) = incurred(i, latest) + projected development(i) - paid(i, latest)

The unpaid amount is then spread over the future by the rates at which unpaid amounts have been paid.
"""

from dataclasses import dataclass, replace

import numpy as np

from runoff.arrays import FloatArray
from runoff.experience import Experience
from runoff.models.chain_ladder import ChainLadder
from runoff.models.development import known_pairs
from runoff.models.interface import DeclinedError, Diagnostics, Fit, Model
from runoff.models.memory import remembered
from runoff.models.nesting import NestedFit
from runoff.models.payout import Payout, closing_shares, estimate_payout
from runoff.models.tailed import with_tail
from runoff.models.tails import JUDGED_VARIATION, Tail, automatic_tail, described_tail, no_tail
from runoff.settings.models import ModelSettings
from runoff.triangle import Triangle


def incurred_triangle(experience: Experience) -> Triangle:
    """The incurred triangle, if it can stand beside the paid one."""
    incurred, paid = experience.triangles.get("incurred"), experience.paid
    if (
        incurred is None
        or np.array_equal(incurred.cumulative, paid.cumulative)
        or not incurred.cumulative.any()
    ):
        raise DeclinedError("The data has no case estimates.")
    if (incurred.age < paid.age).any():
        raise DeclinedError("The incurred cost is not known for every origin's latest development period.")
    if not known_pairs(paid).any():
        raise DeclinedError(
            "No origin is known at two development periods in a row, so nothing times the payments."
        )
    return incurred


@remembered
def _incurred_as_paid(experience: Experience) -> Experience:
    triangles = dict(experience.triangles)
    triangles["paid"] = triangles["incurred"]
    return replace(experience, triangles=triangles, payment_types={})


class IncurredFit(Fit):
    incurred: NestedFit
    """Projects movements in the incurred cost as if they were payments."""
    payout: Payout

    def project(self, experience: Experience) -> FloatArray:
        return self.payout.project(experience.paid, self.unpaid(experience))

    @remembered
    def unpaid(self, experience: Experience) -> FloatArray:
        return _ultimates(self.incurred, _incurred_as_paid(experience)) - experience.paid.latest

    def simulate(self, experience: Experience, draws: int, rng: np.random.Generator) -> FloatArray:
        unpaid = self._drawn_unpaid(experience, draws, rng)
        return self.payout.simulate(experience.paid, self.unpaid(experience), unpaid, rng)

    def simulate_outstanding(
        self, experience: Experience, draws: int, rng: np.random.Generator
    ) -> FloatArray:
        unpaid = self._drawn_unpaid(experience, draws, rng)
        return self.payout.simulate_outstanding(experience.paid, self.unpaid(experience), unpaid, rng)

    def _drawn_unpaid(self, experience: Experience, draws: int, rng: np.random.Generator) -> FloatArray:
        view = _incurred_as_paid(experience)
        return (
            view.paid.latest - experience.paid.latest + self.incurred.simulate_outstanding(view, draws, rng)
        )


def _ultimates(fit: Fit, view: Experience) -> FloatArray:
    return np.asarray(view.paid.latest + fit.project(view).sum(axis=1))


@dataclass(frozen=True)
class OnIncurred:
    model: Model
    runs_on: bool
    """Whether what is unpaid at the last observed development period is paid after it."""
    own_tail: bool = True
    """Whether, in that case, the incurred cost may also go on growing."""

    def fit(self, experience: Experience) -> IncurredFit:
        incurred = incurred_triangle(experience)
        view = _incurred_as_paid(experience)
        fit = self.model.fit(view)
        if self.runs_on and self.own_tail:
            fit = with_tail(fit, automatic_tail(incurred, "incurred"))
        note = (
            "What is unpaid at the last observed development period is paid after it, at the last rate."
            if self.runs_on
            else "What would be unpaid at the last observed development period is left to the tail, if any."
        )
        return IncurredFit(
            incurred=fit,
            payout=estimate_payout(experience.paid, _ultimates(fit, view), self.runs_on),
            diagnostics=fit.diagnostics.joined(Diagnostics(notes=(note,))),
        )


def case_estimate_tail(experience: Experience, settings: ModelSettings) -> Tail:
    """The paid tail that the incurred chain ladder implies: what it leaves unpaid at the triangle's edge.

    Open claims say far more about what is left than a curve through a few large payments does.
    """
    paid = experience.paid
    fit = OnIncurred(ChainLadder(settings, "incurred"), runs_on=True).fit(experience)
    unpaid = fit.unpaid(experience)
    left = float(unpaid @ fit.payout.shares(paid)[:, -1])
    by_the_edge = float((paid.latest + unpaid).sum()) - left
    if left < 0 or by_the_edge <= 0:
        raise DeclinedError("The case estimates imply no tail that could be used.")
    if left <= 1e-9 * by_the_edge:
        return no_tail(paid, "There is no tail: no case estimate is expected to outlast the triangle.")
    shares = left / by_the_edge * closing_shares(fit.payout.closing_rate)
    source = f"the incurred cost expected to be unpaid after development period {paid.developments}"
    return described_tail(paid, shares.cumsum(), JUDGED_VARIATION, source, [])
