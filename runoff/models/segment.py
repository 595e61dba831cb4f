"""Value one segment by every method that is asked for, and adopt an estimate."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from runoff.experience import Experience
from runoff.models.adopted import ADOPTED, Member
from runoff.models.adoption import adopt
from runoff.models.fitting import Fitter, marked
from runoff.models.interface import DeclinedError, Fit
from runoff.models.judgement import Departure, JudgementEffect, departures
from runoff.models.registry import check_methods
from runoff.settings.models import ModelSettings


@dataclass(frozen=True, eq=False)
class SegmentFits:
    experience: Experience
    fits: dict[str, Fit]
    """By method; `adopted` is always there."""
    declined: dict[str, str]
    """The reason, for each method that the data cannot support."""
    weights: tuple[Member, ...] = ()
    """The adopted estimate's methods, each with its weights by origin and the reason for them."""
    judgements: tuple[JudgementEffect, ...] = ()


def fit_segment(
    experience: Experience,
    settings: ModelSettings,
    rng: np.random.Generator,
    previous: Mapping[str, Fit] | None = None,
) -> SegmentFits:
    """The adaptive methods resume from their `previous` fits where they can; the figures are the same.

    An unknown method, or a judgement that matches nothing in the data, is an `InputError`.
    """
    check_methods(settings)
    judged = departures(experience, settings)
    # One seed for every refit, so that a judgement's effect holds no simulation noise.
    fitter, seed = Fitter(experience, settings, previous=previous or {}), int(rng.integers(2**63))
    valued = _value(fitter, seed)
    effects = []
    for departure in judged:
        without = _value(Fitter(experience, departure.without, fitter.regressions, diagnosed=False), seed)
        effects.append(_effect(departure, valued, without))

    fits = dict(valued.fits)
    for effect in effects:
        if effect.warning:
            fits |= {
                name: marked(fits[name], (effect.warning,)) for name in (*effect.method_effects, ADOPTED)
            }
    return SegmentFits(experience, fits, valued.declined, valued.weights, tuple(effects))


def _value(fitter: Fitter, seed: int) -> SegmentFits:
    fits: dict[str, Fit] = {}
    declined = {}
    for name in check_methods(fitter.settings):
        try:
            fits[name] = fitter.fit(name)
        except DeclinedError as reason:
            declined[name] = str(reason)
    adopted = adopt(fitter, list(fits), seed)
    return SegmentFits(fitter.experience, fits | {ADOPTED: adopted}, declined, adopted.members)


def _effect(departure: Departure, valued: SegmentFits, without: SegmentFits) -> JudgementEffect:
    experience = valued.experience
    changes = {
        name: float(fit.project(experience).sum() - without.fits[name].project(experience).sum())
        for name, fit in valued.fits.items()
        if name in without.fits
    }
    effect, warning = changes.pop(ADOPTED), departure.warning
    moved = {name: change for name, change in changes.items() if change}
    if not effect and not moved:
        warning = f"This judgement changes no figure in this run: {departure.description}."
    return JudgementEffect(
        setting=departure.setting,
        description=departure.description,
        reason=departure.reason,
        effect=effect,
        method_effects=moved,
        warning=warning,
    )
