"""Chooses, for one segment, between rolling its opening valuation forward and fitting it afresh."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from runoff.arrays import ratio
from runoff.cycle.judgements import carried_judgements
from runoff.cycle.opening import Opening
from runoff.experience import Experience
from runoff.models.adopted import ADOPTED, AdoptedFit
from runoff.models.interface import Fit
from runoff.models.segment import SegmentFits, fit_segment
from runoff.monitoring.findings import Monitoring
from runoff.monitoring.rolled import last_fitted
from runoff.monitoring.strategies import is_rolled, refit, roll_forward
from runoff.randomness import stream
from runoff.settings.models import ModelSettings
from runoff.settings.root import SegmentSettings

_MOST_UNSEEN = 0.05


@dataclass(frozen=True, eq=False)
class Task:
    """All that fitting one segment needs, and small enough to send to another machine."""

    experience: Experience
    settings: SegmentSettings
    seed: int
    rolling: bool = False
    opening: Opening | None = None
    monitoring: Monitoring | None = None
    filters: Mapping[str, Fit] | None = None
    """Stored states from which the adaptive methods may resume."""


def advance(task: Task) -> SegmentFits:
    experience, settings, opening = task.experience, task.settings, task.opening
    rng = stream(task.seed, "fit", experience.segment)
    if not task.rolling:
        return fit_segment(experience, settings, rng, task.filters)
    if opening is None:
        return refit(experience, settings, rng, "The opening valuation did not have it.")
    if model_settings(settings) != model_settings(opening.settings):
        return refit(experience, settings, rng, "Its methods or judgements have changed in the settings.")
    if task.monitoring is not None and task.monitoring.verdict == "refit":
        return refit(experience, settings, rng, "Monitoring found that its experience has drifted.")
    if settings.tail == "auto" and (share := _share_beyond_the_fit(opening, experience)) > _MOST_UNSEEN:
        why = f"Of the payments since it was fitted, {share:.0%} are later in development than any seen then."
        return refit(experience, settings, rng, why)
    rolled = roll_forward(opening.fits, opening.experience, experience, settings, rng)
    adopted = rolled.fits[ADOPTED]
    if not isinstance(adopted, AdoptedFit) or not is_rolled(adopted):
        return rolled
    carried = carried_judgements(opening.judgements, settings.adjustments, adopted, experience)
    return replace(rolled, judgements=carried)


def _share_beyond_the_fit(opening: Opening, experience: Experience) -> float:
    """A young book soon outgrows its triangle, and its estimate would then rest on a guessed tail."""
    adopted, paid = opening.fits[ADOPTED], experience.paid
    fitted_at = opening.experience.paid.as_at_period
    if isinstance(adopted, AdoptedFit) and is_rolled(adopted):
        fitted_at = last_fitted(adopted)
    since = np.abs(paid.incremental) * (paid.diagonal > fitted_at - paid.first_origin)
    seen = fitted_at - opening.experience.paid.first_origin + 1
    return float(ratio(since[:, seen:].sum(), since.sum()))


def model_settings(settings: ModelSettings) -> dict[str, object]:
    """The keys that a fit depends on."""
    return {key: getattr(settings, key) for key in ModelSettings.model_fields}
