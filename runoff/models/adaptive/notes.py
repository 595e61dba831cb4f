"""What an adaptive method says of its filters."""

from collections.abc import Sequence

import numpy as np

from runoff.experience import Experience
from runoff.models.adaptive.evolving import EvolvingModel
from runoff.models.glm.claim_numbers import SETTLED_ONLY, holds_only_settled_claims
from runoff.models.glm.inflation import HIGHEST_PLAUSIBLE_RATE, Indexation
from runoff.models.interface import DeclinedError, Diagnostics
from runoff.periods import Calendar

_MOST_PASSED_OVER = 0.2
_WALKS = {
    "payment_level": "the level by payment period",
    "inflation_rate": "the rate of inflation",
    "accident_level": "the level by origin",
    "accident_shape": "the shape by origin",
}


def described(
    filters: Sequence[EvolvingModel], indexation: Indexation, experience: Experience
) -> Diagnostics:
    """The first filter is that of the payments. One that often fails to converge declines the method."""
    calendar, payments = experience.calendar, filters[0]
    found = Diagnostics(
        statistics={
            "dispersion": payments.filter.dispersion,
            "credibility": payments.filter.revisions[-1].credibility,
            "future_inflation": indexation.future_rates[0],
            **{f"drift_{walk}": step for walk, step in payments.steps.items()},
        },
        notes=(f"The filter is calibrated on the data to {calendar.label(indexation.base_period)}.",),
        warnings=(SETTLED_ONLY,) if holds_only_settled_claims(experience) else (),
    )
    for model in filters:
        found = found.joined(_filter_notes(model, calendar))
    return found.joined(_inflation_notes(payments))


def _filter_notes(model: EvolvingModel, calendar: Calendar) -> Diagnostics:
    name, revisions = model.form.name, model.filter.revisions
    steps = [f"{step:.1%} in {_WALKS[walk]}" for walk, step in model.steps.items() if step]
    drift = f"A year's drift is {', '.join(steps)}." if steps else "No parameter drifts."
    notes, warnings = [f"{model.form.note} {drift}"], model.form.warnings
    if not revisions[-1].observations:
        notes.append(f"The latest diagonal says nothing of {name}, whose parameters are carried forward.")
    periods = enumerate(revisions, model.form.timeline.first_origin)
    failed = [calendar.label(period) for period, revision in periods if not revision.converged]
    if len(failed) > _MOST_PASSED_OVER * len(revisions):
        raise DeclinedError(f"The filter of {name} does not converge on {len(failed)} diagonals.")
    if failed:
        warnings.append(f"The filter of {name} did not converge on {', '.join(failed)}, and left it out.")
    return Diagnostics(notes=tuple(notes), warnings=tuple(warnings))


def _inflation_notes(payments: EvolvingModel) -> Diagnostics:
    latest = payments.filter.revisions[-1]
    rate = float(np.expm1(min(latest.tracked[1], 5)))
    found = f"Superimposed inflation is {rate:.1%} a year (standard error {latest.errors[1]:.1%})"
    future = f"each future year keeps {payments.damping:.0%} of any rise"
    notes, warnings = [f"{found}; {future if payments.damping else 'it is not projected'}."], []
    if rate > HIGHEST_PLAUSIBLE_RATE and payments.damping:
        warnings.append(f"{found}, which is too high to project unreviewed. Set superimposed_inflation.")
    if len(levels := payments.accident_levels()[0]) > 1:
        years = (len(levels) - 1) * payments.filter.origins_a_row / payments.periods_a_year
        notes.append(
            f"The level by origin has moved by {np.expm1(levels[-1] / years):+.1%} a year. Read the two "
            "trends together: the data can hardly tell them apart."
        )
    return Diagnostics(
        statistics={"superimposed_inflation": rate}, notes=tuple(notes), warnings=tuple(warnings)
    )
