"""Active claims, which are those with a payment in the period (McGuire, 2012).

    active[k, j] = new[k, j] + continuing[k, j]
    new[k, j] ~ ODP(claims incurred[k] x rate[k, j])
    continuing[k, j] ~ Binomial(active[k, j - 1], continuance rate[k, j])

A claim that resumes payments after a gap counts as new.
"""

from collections.abc import Callable

import numpy as np

from runoff.arrays import FloatArray
from runoff.experience import Experience
from runoff.models.glm.forms import count_form
from runoff.models.glm.increments import required_to_date
from runoff.models.glm.sub_model import Observations, SubModel, fit_sub_model, on_grid
from runoff.models.interface import DeclinedError, Record
from runoff.settings.glm import GlmSettings


class ActiveClaims(Record):
    new: SubModel
    continuance: SubModel

    def project(self, experience: Experience, incurred: FloatArray) -> FloatArray:
        paid = experience.paid
        new = incurred * self.new.rate_grid(paid)
        return carry_forward(experience, new, self.continuance.rate_grid(paid), np.multiply)

    def simulate(self, experience: Experience, incurred: FloatArray, rng: np.random.Generator) -> FloatArray:
        """One draw for each draw of the numbers incurred."""
        future, draws = experience.paid.future(), len(incurred)
        cells = self.new.timeline.cells(experience.paid, future)
        claims = incurred[:, np.nonzero(future)[0], 0]
        new = self.new.draw_outcomes(self.new.draw_rates(cells, draws, rng), claims, rng)
        return carry_forward(
            experience,
            on_grid(new, future),
            on_grid(self.continuance.draw_rates(cells, draws, rng), future),
            lambda rates, active: self.continuance.draw_outcomes(rates, active, rng),
        )


def carry_forward(
    experience: Experience,
    new: FloatArray,
    rates: FloatArray,
    continuing: Callable[[FloatArray, FloatArray], FloatArray],
) -> FloatArray:
    """Active claims in future cells, where `continuing(rates, active before)` gives those that stay."""
    future = experience.paid.future()
    active = np.zeros(new.shape)
    before = np.zeros(new.shape[:-1]) + required_to_date(experience, "active").latest
    for development in range(future.shape[1]):
        origins = np.flatnonzero(future[:, development])
        staying = continuing(rates[..., origins, development], before[..., origins])
        active[..., origins, development] = before[..., origins] = staying + new[..., origins, development]
    return active


def observed_activity(experience: Experience, incurred: FloatArray) -> tuple[Observations, Observations]:
    """What the sub-models of new claims and of continuance are fitted to."""
    active, continuing = required_to_date(experience, "active"), required_to_date(experience, "continuing")
    known = active.known & continuing.known
    before = np.pad(active.cumulative[:, :-1], ((0, 0), (1, 0)))
    new = np.maximum(active.cumulative - continuing.cumulative, 0)
    return (
        Observations("new active claims", active, new, incurred, known, is_count=True),
        Observations("continuance rates", active, continuing.cumulative, before, known, is_proportion=True),
    )


def fit_active_claims(experience: Experience, incurred: FloatArray, settings: GlmSettings) -> ActiveClaims:
    new, continuing = observed_activity(experience, incurred)
    if not continuing.outcomes.any():
        raise DeclinedError("No claim is paid in two periods running, so there is no continuance to model.")
    return ActiveClaims(
        new=fit_sub_model(new, settings.new_active_claims, count_form),
        continuance=fit_sub_model(continuing, settings.continuance_rates, count_form),
    )
