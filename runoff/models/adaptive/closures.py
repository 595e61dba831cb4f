"""Closure rates filtered by diagonal (Taylor, McGuire and Greenfield, 2003, equations 2.13 to 2.17).

    logit p[i, j] = curve(j) + level[i] + shape[i] x tilt(j) + gamma[i + j]

Each origin has its own row parameters, and gamma is the shock to a whole period. The paper's normal errors
approximate binomial ones, which are used here so that a rate stays between 0 and 1.
"""

import numpy as np

from runoff.experience import Experience
from runoff.models.adaptive.averages import rates_in, widened
from runoff.models.adaptive.evolving import EvolvingModel
from runoff.models.adaptive.starting import Plan, curve_of, start_filter
from runoff.models.glm.claim_numbers import Reports
from runoff.models.glm.finalisations import Finalisations, observed_finalisations, run_off_claims
from runoff.models.glm.sub_model import SubModel, on_grid
from runoff.models.memory import remembered
from runoff.settings.adaptive import AdaptiveSettings
from runoff.settings.glm import GlmSettings


@remembered
def start_closures(
    static: SubModel, experience: Experience, glm: GlmSettings, settings: AdaptiveSettings
) -> EvolvingModel:
    form = curve_of(static, glm.finalisation_rates)
    rates = rates_in(observed_finalisations(experience), form)
    return start_filter(Plan(form, settings.closure_drift), rates, experience.paid)


def with_latest_closures(model: EvolvingModel, experience: Experience) -> EvolvingModel:
    model = widened(model, experience.paid)
    rates = rates_in(observed_finalisations(experience), model.form)
    return model.continued(rates, len(model.filter.revisions) + 1)


def project_closures(model: EvolvingModel, experience: Experience, reports: Reports) -> Finalisations:
    future = experience.paid.future()
    rates = model.rates(model.form.timeline.cells(experience.paid, future))
    return run_off_claims(experience, reports, on_grid(rates, future), np.multiply)


def simulate_closures(
    model: EvolvingModel, experience: Experience, reports: Reports, rng: np.random.Generator
) -> Finalisations:
    """One draw for each draw of the reports."""
    future = experience.paid.future()
    cells = model.form.timeline.cells(experience.paid, future)
    rates = model.rates(cells)
    odds = rates * model.draw_factors(cells, len(reports.future), rng)
    return run_off_claims(
        experience,
        reports,
        on_grid(odds / (1 - rates + odds), future),
        lambda rate, at_risk: model.form.draw_outcomes(rate, at_risk, rng),
    )
