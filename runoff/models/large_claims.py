"""Large claims: a method values the claims up to the cap, and the excess is loaded back.

    E[excess(i, k)] = capped ultimate(i) rate(k)        rate(k) = sum excess(i, k) / sum capped ultimate(i)

The excess is developed by addition because its own link ratios would rest on a claim or two. Where there are
case estimates it is the incurred excess that is developed, so a known large claim stays in its own origin.
"""

from dataclasses import dataclass, replace

import numpy as np

from runoff.arrays import FloatArray
from runoff.experience import Experience, Measure
from runoff.models.chain_ladder import ChainLadder
from runoff.models.development import added
from runoff.models.expected_cost import ExpectedCostFit, column_errors
from runoff.models.incurred import OnIncurred
from runoff.models.interface import DeclinedError, Diagnostics, Fit, FittedCells
from runoff.models.lone_movements import rates_by_development
from runoff.models.nesting import NestedFit
from runoff.models.tailed import with_tail
from runoff.models.tails import Tail
from runoff.triangle import Triangle

_ORIGINS_TO_TIME_THE_EXCESS = 3


def _less(whole: Triangle, part: Triangle) -> Triangle:
    known = whole.known & part.known
    return replace(whole, cumulative=(whole.cumulative - part.cumulative) * known, known=known)


def capped(experience: Experience) -> Experience:
    """The experience with each claim limited to the cap. The uncapped split by payment type is dropped."""
    triangles = dict(experience.triangles)
    triangles["paid"] = triangles["capped_paid"]
    if "capped_incurred" in triangles and "incurred" in triangles:
        triangles["incurred"] = triangles["capped_incurred"]
        triangles["case_estimates"] = _less(triangles["incurred"], triangles["paid"])
    else:
        triangles.pop("incurred", None)
        triangles.pop("case_estimates", None)
    return replace(experience, triangles=triangles, payment_types={})


def _excess(experience: Experience, capped_fit: Fit) -> Experience:
    """The amounts over the cap, with the capped ultimates as their exposure."""
    below = capped(experience)
    measures: tuple[Measure, ...] = ("paid", "incurred")
    triangles = {
        measure: _less(experience.triangles[measure], below.triangles[measure])
        for measure in measures
        if measure in below.triangles
    }
    ultimates = below.paid.latest + capped_fit.project(below).sum(axis=1)
    return Experience(experience.segment, triangles, exposure=np.maximum(ultimates, 0.0))


@dataclass(frozen=True)
class _Additive:
    def fit(self, experience: Experience) -> ExpectedCostFit:
        triangle, sizes = experience.paid, experience.exposure
        if sizes is None or not sizes.any():
            raise DeclinedError("There is no capped cost to load for large claims.")
        rates = rates_by_development(triangle, sizes)
        dispersions, variances = column_errors(triangle, sizes, rates)
        return ExpectedCostFit(
            volume="exposure",
            ratios=np.ones(1),
            shares=rates,
            share_variances=variances,
            dispersions=dispersions,
        )


class LoadedFit(Fit):
    below_cap: NestedFit
    above_cap: NestedFit

    def project(self, experience: Experience) -> FloatArray:
        below = self.below_cap.project(capped(experience))
        return added(below, self.above_cap.project(_excess(experience, self.below_cap)))

    def simulate(self, experience: Experience, draws: int, rng: np.random.Generator) -> FloatArray:
        below = self.below_cap.simulate(capped(experience), draws, rng)
        return added(below, self.above_cap.simulate(_excess(experience, self.below_cap), draws, rng))

    def fitted(self, experience: Experience) -> FittedCells | None:
        return self.below_cap.fitted(capped(experience))


def _incurred_excess(excess: Experience, whole: Experience, runs_on: bool) -> Fit:
    fit = OnIncurred(_Additive(), runs_on, own_tail=False).fit(excess)
    if (excess.paid.latest > 0).sum() >= _ORIGINS_TO_TIME_THE_EXCESS:
        return fit
    # Too little of the excess has been paid to say when the rest will be, so it is timed as all claims are.
    payout = OnIncurred(ChainLadder(), runs_on, own_tail=False).fit(whole).payout
    return fit.model_copy(update={"payout": payout})


def load_large_claims(
    capped_fit: Fit, experience: Experience, cap: float, tail: Tail, runs_on: bool
) -> LoadedFit:
    """`tail` is the capped claims'. It serves the excess too, unless case estimates run on in its place."""
    excess = _excess(experience, capped_fit)
    try:
        above = _incurred_excess(excess, experience, runs_on)
        above = above if runs_on else with_tail(above, tail)
    except DeclinedError:
        above = with_tail(_Additive().fit(excess), tail)
    load = float(above.project(excess).sum())
    counts = experience.triangles.get("large_claims")
    seen = "" if counts is None else f" Claims over it so far: {counts.latest.sum():,.0f}."
    note = f"Claims are capped at {cap:,.0f}, and {load:,.0f} is loaded back for the excess.{seen}"
    diagnostics = Diagnostics(statistics={"large_claim_load": load}, notes=(note,))
    return LoadedFit(
        below_cap=capped_fit, above_cap=above, diagnostics=capped_fit.diagnostics.joined(diagnostics)
    )
