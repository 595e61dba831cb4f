"""Values a segment between full valuations, by the strategy that its settings choose."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from runoff.experience import Experience
from runoff.models.adopted import ADOPTED, AdoptedFit
from runoff.models.fitting import Fitter, adaptive_part, marked
from runoff.models.interface import DeclinedError, Diagnostics, Fit
from runoff.models.registry import METHODS, check_methods
from runoff.models.segment import SegmentFits, fit_segment
from runoff.monitoring.carry import carry, why_not
from runoff.monitoring.grids import diagonals
from runoff.monitoring.payments import payment_scales, total_payments
from runoff.monitoring.rolled import HeldFlows, RolledFit, last_fitted, rolled_members, with_members
from runoff.monitoring.rules import Emergence, relativities
from runoff.monitoring.significance import history_of
from runoff.settings.cycle import CycleSettings, Strategy
from runoff.settings.root import SegmentSettings

TITLES: dict[Strategy, str] = {
    "basic_roll_forward": "Basic roll-forward",
    "full_roll_forward": "Full roll-forward",
    "moving_average": "Moving average",
    "threshold": "Actual-versus-expected threshold",
    "adaptive_filter": "Adaptive filter",
}


def roll_forward(
    previous_fits: Mapping[str, Fit],
    previous: Experience,
    experience: Experience,
    settings: SegmentSettings,
    rng: np.random.Generator,
) -> SegmentFits:
    """The strategy sets the adopted estimate. Where nothing can be carried, the segment is fitted afresh."""
    try:
        carried = carry(previous_fits, previous, experience, settings)
        if any(member.method == "fallback" for member in carried.members):
            raise DeclinedError("No method could value it at the previous valuation.")
    except DeclinedError as reason:
        return refit(experience, settings, rng, f"It cannot be rolled forward. {reason}")

    strategy, warnings = settings.cycle.strategy, carried.diagnostics.warnings
    try:
        adopted = _revised(carried, previous_fits[ADOPTED], previous, experience, settings.cycle)
    except DeclinedError as reason:
        warnings += (f"{TITLES[strategy]} gives way to a full roll-forward. {reason}",)
        strategy, adopted = "full_roll_forward", with_members(carried, RolledFit.unrevised)
    fitted_on = experience.calendar.end(last_fitted(adopted))
    note = f"{TITLES[strategy]}, with the methods, weights and judgements of the valuation at {fitted_on}."
    adopted = adopted.model_copy(update={"diagnostics": Diagnostics(notes=(note,), warnings=warnings)})
    fits, declined = _other_methods(previous_fits, previous, experience, settings)
    if strategy == "adaptive_filter":
        adopted = _with_resumed_filters(adopted, fits, experience)
    return SegmentFits(experience, fits | {ADOPTED: adopted}, declined, adopted.members)


def refit(
    experience: Experience, settings: SegmentSettings, rng: np.random.Generator, why: str
) -> SegmentFits:
    """A full valuation of one segment within a roll-forward, marked with the reason."""
    fitted = fit_segment(experience, settings, rng)
    adopted = marked(fitted.fits[ADOPTED], (f"This segment is fitted afresh. {why}",))
    return replace(fitted, fits=fitted.fits | {ADOPTED: adopted})


def is_rolled(adopted: Fit) -> bool:
    """Whether an adopted estimate has an earlier valuation's parameters."""
    return isinstance(adopted, AdoptedFit) and bool(rolled_members(adopted))


def _revised(
    carried: AdoptedFit, before: Fit, previous: Experience, experience: Experience, settings: CycleSettings
) -> AdoptedFit:
    if settings.strategy == "basic_roll_forward":
        return _held(carried, before, previous)
    unrevised = with_members(carried, RolledFit.unrevised)
    if settings.strategy == "full_roll_forward" or last_fitted(carried) == experience.paid.as_at_period:
        return unrevised
    emergence = _emergence(unrevised, experience)
    if not (emergence.expected > 0).any():
        raise DeclinedError("No payment was expected in the new periods, so there is nothing to compare.")
    if settings.strategy == "adaptive_filter" and not emergence.variance.any():
        raise DeclinedError("There is too little history to measure how payments vary.")
    factors = relativities(emergence, settings)
    if settings.strategy != "adaptive_filter":
        # An average says nothing of development periods beyond the data; a level applies to them all.
        factors = np.append(factors, 1.0)
    return with_members(unrevised, lambda fit: fit.model_copy(update={"relativities": factors}))


def _held(carried: AdoptedFit, before: Fit, previous: Experience) -> AdoptedFit:
    """Every method holds the previous blend's cash flows, so no change of weights can move them."""
    flows = before.model_copy(update={"adjustments": None}).project(previous)
    held = HeldFlows(
        first_origin=previous.paid.first_origin, as_at_period=previous.paid.as_at_period, flows=flows
    )
    return with_members(carried, lambda fit: fit.model_copy(update={"held": held}))


def _with_resumed_filters(adopted: AdoptedFit, fits: Mapping[str, Fit], experience: Experience) -> AdoptedFit:
    """An adaptive method follows the new periods with its own filter, in place of the common level."""
    members = []
    for member in adopted.members:
        fit, resumed = member.fit, fits.get(member.method)
        same_grid = isinstance(fit, RolledFit) and fit.first_origin == experience.paid.first_origin
        if same_grid and adaptive_part(resumed) is not None:
            fit = fit.model_copy(update={"resumed": resumed, "relativities": np.ones(1)})
        members.append(member.model_copy(update={"fit": fit}))
    return adopted.model_copy(update={"members": tuple(members)})


def _emergence(unrevised: AdoptedFit, experience: Experience) -> Emergence:
    paid, series = experience.paid, total_payments(unrevised, experience)
    fitted = last_fitted(unrevised) - paid.first_origin
    since, past = np.arange(max(fitted + 1, 0), paid.origins), history_of(fitted)
    variance = series.variance * payment_scales(series, experience, fitted)
    seen = diagonals(series.used.astype(float), past).sum(axis=0)
    before = diagonals(series.expected, past).sum(axis=0) / np.maximum(seen, 1)
    actual, expected = diagonals(series.actual, since), diagonals(series.expected, since)
    # A development period that the triangle had not reached is weighed against what is expected there now.
    before = np.where(seen > 0, before, expected.max(axis=0))
    return Emergence(actual, expected, diagonals(variance, since), before, experience.calendar.periods_a_year)


def _other_methods(
    previous_fits: Mapping[str, Fit], previous: Experience, experience: Experience, settings: SegmentSettings
) -> tuple[dict[str, Fit], dict[str, str]]:
    """Each keeps its parameters, for comparison. A textbook method always means its fit to today's data."""
    fitter = Fitter(experience, settings, previous=previous_fits)
    same_grid = previous.paid.first_origin == experience.paid.first_origin
    fits, declined = {}, {}
    for name in check_methods(settings):
        method, old = METHODS[name], previous_fits.get(name)
        if adaptive_part(old) is not None:
            is_kept = same_grid and settings.cycle.strategy != "adaptive_filter"
        else:
            # The regressions tie their parameters to the calendar, and the rest to the rows of the grid.
            is_kept = not method.reference and (same_grid or method.regression or old is None)
        if not is_kept:
            try:
                fits[name] = fitter.fit(name)
            except DeclinedError as reason:
                declined[name] = str(reason)
        elif old is None:
            declined[name] = "The previous valuation has no fit of it. The next full valuation will try it."
        elif obstacle := why_not(old, experience):
            declined[name] = obstacle
        else:
            fits[name] = old
    return fits, declined
