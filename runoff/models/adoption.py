"""Choose the adopted estimate: the blend or Taylor and Xu's rule, then the user's weights and adjustments."""

from dataclasses import dataclass, field

import numpy as np

from runoff.arrays import FloatArray, ratio
from runoff.experience import Experience
from runoff.models.adopted import Adjustments, AdoptedFit, Member
from runoff.models.blend import blend_weights, blended_methods, explanation
from runoff.models.fallback import case_estimates, fall_back
from runoff.models.fitting import Fitter
from runoff.models.interface import Diagnostics, Fit
from runoff.models.record import held_out_errors
from runoff.models.registry import title
from runoff.models.selection import rows_between, rows_in
from runoff.models.sight import sight_of
from runoff.settings.judgement import Adjustment, TailChoice, Weighting

# Enough to know a coefficient of variation to about 2% of itself.
_DRAWS, _DRAWS_AT_ONCE = 2000, 250
# A member with this share of the estimate passes its warnings on to it.
_MATERIAL_SHARE = 0.25
_LEAST_COVER = 0.5


@dataclass
class _Choice:
    weights: dict[str, FloatArray]
    reasons: dict[str, str]
    notes: list[str]
    errors: dict[str, float] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)


def adopt(fitter: Fitter, fitted: list[str], seed: int) -> AdoptedFit:
    """`fitted` names the methods that did not decline."""
    experience, settings = fitter.experience, fitter.settings
    candidates = fitter.completed_fits(blended_methods(settings, fitted))
    named = [name for weighting in settings.weights for name in weighting.methods if name in fitted]
    fits = candidates | fitter.completed_fits(named)
    if not candidates:
        is_given = isinstance(settings.tail, TailChoice) and settings.tail.factor is not None
        fits["fallback"] = fall_back(experience, fitter.tail if is_given else None)
        choice = _Choice(
            {"fallback": np.ones(experience.paid.origins)}, {"fallback": "Every method declined."}, []
        )
    elif settings.adopt == "lowest_cov":
        choice = _lowest_variation(experience, candidates, seed) or _blend(fitter, candidates)
    else:
        choice = _blend(fitter, candidates)
    for weighting in settings.weights:
        _apply(weighting, choice, experience, list(fits))

    members = tuple(
        Member(
            method=name,
            fit=fits[name],
            weights=weights,
            reason=choice.reasons[name],
            held_out_error=choice.errors.get(name),
        )
        for name, weights in choice.weights.items()
        if weights.any()
    )
    adopted = AdoptedFit(members=members, diagnostics=_diagnostics(choice, members, fitter))
    if not settings.adjustments:
        return adopted
    flows = adopted.project(experience)
    added = sum((_spread(adjustment, experience, flows) for adjustment in settings.adjustments), 0 * flows)
    adjustments = Adjustments(as_at_period=experience.paid.as_at_period, flows=added)
    return adopted.model_copy(update={"adjustments": adjustments})


def _blend(fitter: Fitter, fits: dict[str, Fit]) -> _Choice:
    if len(fits) == 1:
        whole = np.ones(fitter.experience.paid.origins)
        return _Choice(dict.fromkeys(fits, whole), dict.fromkeys(fits, "It is the only method to blend."), [])
    paid, sight = fitter.experience.paid, sight_of(fitter.experience, fitter.settings, fits)
    # When one claim is paid says nothing of how good a method's estimates are.
    errors = held_out_errors(fitter, list(fits), ~sight.large_claims)
    cut = (sight.shares < sight.shares.max(axis=0) / 2).sum(axis=1).tolist()
    return _Choice(
        weights=blend_weights(fitter.experience, fits, errors, sight.shares),
        reasons={name: explanation(name, errors, count) for name, count in zip(fits, cut, strict=True)},
        notes=[
            "The methods are blended by each origin's maturity and by their records on held-out diagonals."
        ],
        errors=errors,
        warnings=[
            f"The case estimates of {paid.calendar.label(paid.first_origin + int(row))} are far beyond what "
            "some methods expect, so the others decide there. If it is one claim, set large_claim_cap."
            for row in np.flatnonzero(sight.large_claims)
        ],
    )


def _lowest_variation(experience: Experience, fits: dict[str, Fit], seed: int) -> _Choice | None:
    """Taylor and Xu (2013): the least root mean square error of prediction for the size of the forecast."""
    variations = {}
    for name, fit in fits.items():
        rng, forecast = np.random.default_rng(seed), fit.project(experience).sum()
        chunks = range(_DRAWS // _DRAWS_AT_ONCE)
        totals = np.concatenate(
            [fit.simulate(experience, _DRAWS_AT_ONCE, rng).sum(axis=(1, 2)) for _ in chunks]
        )
        error = np.sqrt(np.mean((totals - forecast) ** 2))
        # An error of zero says that the data was too thin to measure one.
        if forecast > 0 and error > 1e-9 * forecast:
            variations[name] = error / forecast
    if not variations:
        return None
    ranked = sorted(variations, key=lambda name: variations[name])
    table = "; ".join(f"{title(name)} {variations[name]:.1%}" for name in ranked)
    return _Choice(
        weights={ranked[0]: np.ones(experience.paid.origins)},
        reasons={ranked[0]: f"It has the lowest coefficient of variation, {variations[ranked[0]]:.1%}."},
        notes=[f"The method with the lowest coefficient of variation is adopted: {table}."],
    )


def _apply(weighting: Weighting, choice: _Choice, experience: Experience, fitted: list[str]) -> None:
    given = {name: weight for name, weight in weighting.methods.items() if weight}
    usable = {name: weight for name, weight in given.items() if name in fitted}
    if lost := [title(name) for name in given if name not in usable]:
        outcome = "the others share the weight" if usable else "the default weights stand"
        choice.warnings.append(
            f"The settings give weight to {', '.join(lost)}, which declined, so {outcome}."
        )
    if not usable:
        return
    rows = rows_in(weighting, experience.paid)
    labels = [
        experience.calendar.label(experience.paid.first_origin + int(row)) for row in np.flatnonzero(rows)
    ]
    for name in dict.fromkeys([*choice.weights, *usable]):
        before, share = (
            choice.weights.get(name, np.zeros(len(rows))),
            usable.get(name, 0.0) / sum(usable.values()),
        )
        choice.weights[name] = np.where(rows, share, before)
        earlier = choice.reasons[name] if before[~rows].any() else ""
        own = f"The settings give it {share:.0%} for {labels[0]} to {labels[-1]}: {weighting.reason}"
        choice.reasons[name] = f"{earlier} {own}".strip()
    if rows.all():
        choice.notes = ["The weights are those in the settings."]


def _spread(adjustment: Adjustment, experience: Experience, flows: FloatArray) -> FloatArray:
    """Pay the amount as the origin's other payments are paid, or if it has none in the next period."""
    rows = rows_between(adjustment.origin, adjustment.origin, experience.paid)
    pattern = np.maximum(flows, 0.0) * rows[:, None]
    if not pattern.any():
        pattern[rows, 0] = 1.0
    return np.asarray(adjustment.amount * pattern / pattern.sum())


def _diagnostics(choice: _Choice, members: tuple[Member, ...], fitter: Fitter) -> Diagnostics:
    experience = fitter.experience
    sizes = np.array(
        [member.weights @ np.abs(member.fit.project(experience)).sum(axis=1) for member in members]
    )
    notes, warnings = list(choice.notes), list(choice.warnings)
    for member, share in zip(members, ratio(sizes, sizes.sum(), 1 / len(members)), strict=True):
        own = member.fit.diagnostics
        if len(members) == 1:
            notes, warnings = [*notes, *own.notes], [*warnings, *own.warnings]
        elif share >= _MATERIAL_SHARE:
            warnings += [
                f"{title(member.method)}, {share:.0%} of the estimate: {text}" for text in own.warnings
            ]
    warnings += _surprises(float(AdoptedFit(members=members).project(experience).sum()), experience)
    # The tail is shared, so a doubt about it is a doubt about the estimate however the weights fall.
    shared = fitter.tail.diagnostics if members[0].method != "fallback" else Diagnostics()
    warnings = [text for text in warnings if not text.endswith(shared.warnings)]
    return Diagnostics(notes=tuple(notes), warnings=tuple(warnings)).joined(shared)


def _surprises(outstanding: float, experience: Experience) -> list[str]:
    if outstanding < 0:
        return ["The estimate is below zero: it projects past reversals of payments or of case estimates."]
    held = case_estimates(experience)
    if held is not None and outstanding < _LEAST_COVER * held.sum():
        return [f"The estimate is under half of the case estimates of {held.sum():,.0f}."]
    return []
