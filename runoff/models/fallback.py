"""What is adopted when no method can value a segment: a given tail, its case estimates, or nothing."""

import numpy as np

from runoff.arrays import FloatArray
from runoff.experience import Experience
from runoff.models.interface import Diagnostics, Fit
from runoff.models.sampling import repeated
from runoff.models.tailed import with_tail
from runoff.models.tails import Tail


def case_estimates(experience: Experience) -> FloatArray | None:
    """Each origin's latest case estimates, or None where the data has none."""
    if "case_estimates" in experience.triangles:
        return experience.triangles["case_estimates"].latest
    if "incurred" in experience.triangles:
        incurred = experience.triangles["incurred"]
        return np.where(incurred.age > 0, incurred.latest - experience.paid.latest, 0.0)
    return None


class FallbackFit(Fit):
    on_case_estimates: bool = True

    def project(self, experience: Experience) -> FloatArray:
        flows = experience.paid.cash_flows(np.zeros(experience.paid.known.shape))
        held = case_estimates(experience)
        if held is not None and self.on_case_estimates:
            flows[:, 0] = held
        return flows

    def simulate(self, experience: Experience, draws: int, rng: np.random.Generator) -> FloatArray:
        return repeated(self.project(experience), draws).copy()


def fall_back(experience: Experience, given_tail: Tail | None = None) -> Fit:
    if given_tail is not None:
        warning = "No method can value this segment. The estimate is the given tail on what has been paid."
        nothing = FallbackFit(on_case_estimates=False, diagnostics=Diagnostics(warnings=(warning,)))
        return with_tail(nothing, given_tail)
    held = case_estimates(experience)
    basis = (
        "the case estimates, paid in the next period, with nothing for unreported claims"
        if held is not None and held.any()
        else "zero, as there are no case estimates"
    )
    warning = f"No method can value this segment. The estimate is {basis}, and its error is not measured."
    return FallbackFit(diagnostics=Diagnostics(warnings=(warning,)))
