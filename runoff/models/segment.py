"""Value one segment by every method that is asked for, and adopt an estimate."""

from dataclasses import dataclass

import numpy as np

from runoff.experience import Experience
from runoff.models.adopted import ADOPTED, AdoptedFit, Member
from runoff.models.fallback import fall_back
from runoff.models.interface import DeclinedError, Fit
from runoff.models.registry import METHODS, check_methods
from runoff.settings.models import ModelSettings


@dataclass(frozen=True, eq=False)
class SegmentFits:
    experience: Experience
    fits: dict[str, Fit]
    """By method; `adopted` is always there."""
    declined: dict[str, str]
    """The reason, for each method that the data cannot support."""


def fit_segment(experience: Experience, settings: ModelSettings, rng: np.random.Generator) -> SegmentFits:
    fits: dict[str, Fit] = {}
    declined = {}
    for name in check_methods(settings):
        try:
            fits[name] = METHODS[name].model(settings).fit(experience)
        except DeclinedError as reason:
            declined[name] = str(reason)
    name, fit = next(iter(fits.items())) if fits else ("fallback", fall_back(experience))
    member = Member(
        method=name, fit=fit, weights=np.ones(experience.paid.origins), reason="The first listed."
    )
    fits[ADOPTED] = AdoptedFit(members=(member,), diagnostics=fit.diagnostics)
    return SegmentFits(experience, fits, declined)
