"""Claim numbers: N[k, j] ~ ODP(level[k] x reporting rate[k, j]), the first sub-model of Taylor and Xu (2013).

By default the reporting rate depends on development alone. Each origin's claim frequency is then a
credibility mix of its own reports and earlier origins' frequency, taken as a random walk whose step is
estimated. Where frequency jumps about, that is the chain ladder; where it is steady, the newest origin is
not scaled up from a handful of reports. With a formula, the level is the exposure and the GLM is the rest.
"""

from dataclasses import dataclass

import numpy as np

from runoff.arrays import BoolArray, FloatArray, ratio
from runoff.experience import Experience
from runoff.models.glm.design import Cells
from runoff.models.glm.forms import HOERL, Form, development_shapes
from runoff.models.glm.increments import net_of_reversals, required
from runoff.models.glm.sub_model import Observations, SubModel, draw_gamma, fit_sub_model, on_grid
from runoff.models.glm.volumes import covers, filled
from runoff.models.interface import Record
from runoff.models.memory import remembered
from runoff.settings.glm import GlmSettings
from runoff.triangle import Triangle

_MANY_CLAIMS = 20
_STEPS = np.array([0.01, 0.02, 0.04, 0.08, 0.15, 0.3, 0.6, 1.5, 5.0])
"""Standard deviations of the random walk's step, as shares of the frequency, from which one is chosen."""

SETTLED_ONLY = (
    "No claim is open at the as-at date, though many were a year before. The data seems to hold settled "
    "claims only, so recent counts are too low."
)


@dataclass(frozen=True, eq=False)
class Reports:
    """Future reported counts (..., origin, development), and numbers incurred (..., origin, 1)."""

    future: FloatArray
    incurred: FloatArray


class ClaimNumbers(Record):
    reporting: SubModel
    step: float | None
    """Of the random walk in frequency; None where the user's formula gives the level."""
    uses_exposure: bool

    @property
    def notes(self) -> list[str]:
        basis = "per unit of exposure" if self.uses_exposure else "per origin"
        if self.step is None:
            return [self.reporting.note, f"The formula models claims {basis}."]
        return [self.reporting.note, f"The number of claims {basis} drifts by {self.step:.0%} a period."]

    def expected_reports(self, experience: Experience) -> FloatArray:
        """Expected reported counts in every cell, past and future."""
        rates = self.reporting.rate_grid(experience.paid)
        return self._levels(experience, rates)[0][:, None] * rates

    @remembered
    def project(self, experience: Experience) -> Reports:
        return _reports(experience, self.expected_reports(experience) * _unreported(experience))

    def simulate(self, experience: Experience, draws: int, rng: np.random.Generator) -> Reports:
        paid, model = experience.paid, self.reporting
        level, variance = self._levels(experience, model.rate_grid(paid))
        levels = draw_gamma(np.tile(level, (draws, 1)), variance, rng)
        future = _unreported(experience) & (np.arange(paid.developments) < model.developments)
        rates = model.draw_rates(model.timeline.cells(paid, future), draws, rng)
        counts = model.draw_outcomes(rates, levels[:, np.nonzero(future)[0]], rng)
        return _reports(experience, on_grid(counts, future))

    def _levels(self, experience: Experience, rates: FloatArray) -> tuple[FloatArray, FloatArray]:
        """Each origin's level, and the variance of that estimate."""
        reported = required(experience, "reported")
        exposure = filled(experience.exposure if self.uses_exposure else None, reported)
        if self.step is None:
            return exposure, np.zeros_like(exposure)
        frequency, variance, _ = _filter(reported, exposure, rates, self.reporting, np.array([self.step]))
        return exposure * frequency[:, 0], exposure**2 * variance[:, 0]


def holds_only_settled_claims(experience: Experience) -> bool:
    """Whether open claims vanish at the as-at date in a book that still has new ones."""
    reported, finalised = experience.triangles.get("reported"), experience.triangles.get("finalised")
    year = experience.calendar.periods_a_year
    if reported is None or finalised is None or not reported.latest[-year:].any():
        return False
    open_claims = (reported.cumulative - finalised.cumulative) * (reported.known & finalised.known)
    a_year_before = open_claims[reported.diagonal == reported.origins - 1 - year].sum()
    return bool(a_year_before >= _MANY_CLAIMS and (reported.latest <= finalised.latest).all())


def _unreported(experience: Experience) -> BoolArray:
    paid, reported = experience.paid, required(experience, "reported")
    return np.asarray((np.arange(paid.developments) >= reported.age[:, None]) & (paid.age > 0)[:, None])


def _reports(experience: Experience, future: FloatArray) -> Reports:
    to_date = np.maximum(required(experience, "reported").latest, 0)
    return Reports(future, to_date[:, None] + future.sum(axis=-1, keepdims=True))


def _filter(
    reported: Triangle, exposure: FloatArray, rates: FloatArray, model: SubModel, steps: FloatArray
) -> tuple[FloatArray, FloatArray, FloatArray]:
    """Frequency and its variance, origin by step, and each step's misfit in predicting the next origin."""
    seen = exposure * (rates * (np.arange(reported.developments) < reported.age[:, None])).sum(axis=1)
    counts = np.maximum(reported.latest, 0)
    frequencies, variances = np.zeros((2, reported.origins, len(steps)))
    average = float(ratio(counts.sum(), seen.sum()))
    frequency, variance = np.full(len(steps), average), np.full(len(steps), 100 * average**2)
    misfit = np.zeros(len(steps))
    for origin in range(reported.origins if average > 0 else 0):
        scale = np.maximum(frequency, average / 20)
        variance = variance + (steps * scale) ** 2
        if seen[origin] > 0:
            noise = model.dispersion * scale / seen[origin]
            surprise = counts[origin] / seen[origin] - frequency
            misfit += surprise**2 / (variance + noise) + np.log(variance + noise)
            credibility = variance / (variance + noise)
            frequency, variance = frequency + credibility * surprise, credibility * noise
        frequencies[origin], variances[origin] = frequency, np.minimum(variance, frequency**2)
    return frequencies, variances, misfit


def _chain_ladder_numbers(reported: Triangle) -> FloatArray:
    pairs = reported.known[:, 1:] & reported.known[:, :-1]
    later, earlier = reported.cumulative[:, 1:] * pairs, reported.cumulative[:, :-1] * pairs
    factors = ratio(later.sum(axis=0), earlier.sum(axis=0), otherwise=1.0)
    to_ultimate = np.append(factors[::-1].cumprod()[::-1], 1.0)
    return np.asarray(reported.latest * to_ultimate[np.maximum(reported.age - 1, 0)])


def _reporting_form(cells: Cells, periods_a_year: int) -> Form:
    return Form(HOERL, [development_shapes(cells)])


@remembered
def fit_claim_numbers(experience: Experience, settings: GlmSettings) -> ClaimNumbers:
    reported = net_of_reversals(required(experience, "reported"))
    uses_exposure = covers(experience.exposure, reported)
    exposure = filled(experience.exposure if uses_exposure else None, reported)
    has_formula = settings.claim_numbers.formula is not None
    level = exposure if has_formula else _chain_ladder_numbers(reported)
    observations = Observations(
        "claim reports",
        reported,
        reported.incremental,
        level[:, None],
        reported.incremental_known,
        is_count=True,
    )
    reporting = fit_sub_model(observations, settings.claim_numbers, _reporting_form)
    step = None
    if not has_formula:
        *_, misfit = _filter(reported, exposure, reporting.rate_grid(reported), reporting, _STEPS)
        step = float(_STEPS[misfit.argmin()])
    return ClaimNumbers(reporting=reporting, step=step, uses_exposure=uses_exposure)
