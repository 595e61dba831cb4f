"""Finalisations, and the forecast recursion of Taylor and Xu (2013).

    F[k, j] ~ Binomial(U[k, j - 1] + N[k, j], p[k, j])        U[k, j] = U[k, j - 1] + N[k, j] - F[k, j]

N is the number reported in the cell and U the number open at its end. Operational time is the share of an
origin's claims incurred that have been finalised, taken at the middle of the cell.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from runoff.arrays import BoolArray, FloatArray, ratio
from runoff.experience import Experience
from runoff.models.glm.claim_numbers import SETTLED_ONLY, Reports, holds_only_settled_claims
from runoff.models.glm.forms import count_form
from runoff.models.glm.increments import net_of_reversals, required_to_date
from runoff.models.glm.sub_model import Observations, SubModel, fit_sub_model, on_grid
from runoff.models.interface import DeclinedError
from runoff.models.memory import remembered
from runoff.settings.glm import GlmSettings

MOST_IMPOSSIBLE_CELLS = 0.1


@dataclass(frozen=True, eq=False)
class Finalisations:
    """Each is (..., origin, development)."""

    counts: FloatArray
    operational_time: FloatArray


@remembered
def observed_finalisations(experience: Experience) -> Observations:
    """Finalisations net of reopenings, out of the claims open at the start of a cell or reported in it."""
    reported = net_of_reversals(required_to_date(experience, "reported"))
    finalised = net_of_reversals(required_to_date(experience, "finalised"))
    known = finalised.incremental_known & reported.known
    at_risk = reported.cumulative - finalised.cumulative + finalised.incremental
    at_risk = np.maximum(at_risk, finalised.incremental) * known
    return Observations(
        "finalisation rates", finalised, finalised.incremental, at_risk, known, is_proportion=True
    )


def past_finalisations(experience: Experience, incurred: FloatArray) -> Finalisations:
    finalised = net_of_reversals(required_to_date(experience, "finalised"))
    return Finalisations(
        finalised.incremental, _operational_time(finalised.cumulative, finalised.incremental, incurred)
    )


def impossible_cells(experience: Experience) -> BoolArray:
    reported, finalised = (
        required_to_date(experience, "reported"),
        required_to_date(experience, "finalised"),
    )
    return reported.known & (finalised.cumulative > reported.cumulative)


def speed_warnings(experience: Experience) -> list[str]:
    """For a method with one payment pattern: have finalisation rates moved between early and late origins?"""
    try:
        observed = observed_finalisations(experience)
    except DeclinedError:
        return []
    at_risk, closed = observed.volume, observed.outcomes * observed.known
    rates = ratio(closed.sum(axis=0), at_risk.sum(axis=0))
    is_late = np.arange(len(closed)) >= len(closed) / 2
    late, early = at_risk[is_late].sum(axis=0), at_risk[~is_late].sum(axis=0)
    excess = closed[is_late].sum() - late @ rates
    # The Mantel-Haenszel test, by development period, allowing for over-dispersion.
    variance = (rates * (1 - rates)) @ ratio(late * early, late + early)
    squares = ratio((closed - at_risk * rates) ** 2, at_risk * rates * (1 - rates))
    dispersion = max(float(ratio(squares.sum(), np.count_nonzero(squares))), 1.0)
    if variance <= 0 or excess**2 < 9 * dispersion * variance:
        return []
    return [
        f"Claims of the later origins finalise {'faster' if excess > 0 else 'more slowly'} than those of the "
        "earlier ones, which a single payment pattern ignores."
    ]


def fit_finalisation_rates(experience: Experience, settings: GlmSettings) -> SubModel:
    observations = observed_finalisations(experience)
    impossible = int(impossible_cells(experience).sum())
    if impossible > MOST_IMPOSSIBLE_CELLS * observations.triangle.known.sum():
        raise DeclinedError(
            f"More claims are finalised than reported in {impossible} cells, so the counts cannot be trusted."
        )
    if (observations.outcomes >= observations.volume)[observations.known].all():
        raise DeclinedError(
            "No claim is ever open at a period's end, so there are no finalisations to model."
        )
    if holds_only_settled_claims(experience):
        raise DeclinedError(SETTLED_ONLY)
    return finalisation_rates(experience, settings)


@remembered
def finalisation_rates(experience: Experience, settings: GlmSettings) -> SubModel:
    return fit_sub_model(observed_finalisations(experience), settings.finalisation_rates, count_form)


def project_finalisations(model: SubModel, experience: Experience, reports: Reports) -> Finalisations:
    return run_off_claims(experience, reports, model.rate_grid(experience.paid), np.multiply)


def simulate_finalisations(
    model: SubModel, experience: Experience, reports: Reports, rng: np.random.Generator
) -> Finalisations:
    """One draw for each draw of the reports."""
    paid, future = experience.paid, experience.paid.future()
    rates = model.draw_rates(model.timeline.cells(paid, future), len(reports.future), rng)
    return run_off_claims(
        experience,
        reports,
        on_grid(rates, future),
        lambda rate, at_risk: model.draw_outcomes(rate, at_risk, rng),
    )


def run_off_claims(
    experience: Experience,
    reports: Reports,
    rates: FloatArray,
    finalise: Callable[[FloatArray, FloatArray], FloatArray],
) -> Finalisations:
    """The recursion over future cells, where `finalise(rates, claims at risk)` gives a column's counts."""
    reported, finalised = (
        required_to_date(experience, "reported"),
        required_to_date(experience, "finalised"),
    )
    future = experience.paid.future()
    counts = np.zeros(reports.future.shape)
    open_claims = np.zeros(counts.shape[:-1]) + np.maximum(reported.latest - finalised.latest, 0)
    for development in range(future.shape[1]):
        origins = np.flatnonzero(future[:, development])
        at_risk = open_claims[..., origins] + reports.future[..., origins, development]
        closed = finalise(rates[..., origins, development], at_risk)
        counts[..., origins, development] = closed
        open_claims[..., origins] = at_risk - closed
    to_date = finalised.latest[:, None] + counts.cumsum(axis=-1)
    return Finalisations(counts, _operational_time(to_date, counts, reports.incurred))


def _operational_time(to_date: FloatArray, in_cell: FloatArray, incurred: FloatArray) -> FloatArray:
    # Strictly inside 0 to 1, so that a formula may take the logarithm of it or of its complement.
    return np.clip(ratio(to_date - in_cell / 2, incurred), 1e-4, 1 - 1e-4)
