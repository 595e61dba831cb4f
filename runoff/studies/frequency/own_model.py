"""The experiment on a segment's own fitted model, and the strategy that it recommends.

The adopted cash flows are taken as the truth. Each cell is gamma, with the variance that monitoring measures.
"""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from runoff.errors import InputError
from runoff.experience import Experience
from runoff.models.adopted import ADOPTED
from runoff.models.development import resized
from runoff.models.glm.sub_model import draw_gamma
from runoff.models.interface import Fit
from runoff.monitoring.carry import carry
from runoff.monitoring.grids import completed_increments
from runoff.monitoring.new_origins import planned_flows
from runoff.monitoring.payments import PAYMENT_POWER, payment_scales, total_payments
from runoff.monitoring.rolled import last_fitted
from runoff.settings.root import SegmentSettings
from runoff.studies.frequency.data_sets import DataSets, from_cells
from runoff.studies.frequency.experiment import BASIC, FULL, PAYMENT, VARIANTS, Results

WORTHWHILE = 0.05
"""The share by which remodelling must cut the roll-forward's error before it is worth its upkeep."""


def own_data_sets(
    fits: Mapping[str, Fit],
    experience: Experience,
    settings: SegmentSettings,
    count: int,
    rng: np.random.Generator,
) -> DataSets:
    paid, year = experience.paid, experience.calendar.periods_a_year
    if year == 1:
        raise InputError("With a yearly grain there is no valuation between year ends, so nothing to study.")
    flows = fits[ADOPTED].project(experience)
    if flows[:, year:].sum() <= 0:
        raise InputError(
            f"{experience.segment} expects no payments after the next year, so nothing to study."
        )
    carried = carry(fits, experience, experience, settings)
    fitted = last_fitted(carried) - paid.first_origin
    scales = payment_scales(total_payments(carried, experience), experience, fitted)
    if not scales.any():
        raise InputError(f"{experience.segment} has too little history to measure how its payments vary.")

    past = completed_increments(paid, flows)
    planned = planned_flows(experience, flows, year)
    new = [resized(row[origin:], past.shape[1]) for origin, row in enumerate(planned)]
    mean = np.maximum(np.concatenate([past, new]), 0)
    # Development periods with no record of their own take the last that has one.
    scales = resized(scales, mean.shape[1])
    scales[scales == 0] = scales[scales > 0][-1]
    return from_cells(mean, scales * mean**PAYMENT_POWER, year, count, draw_gamma, rng)


@dataclass(frozen=True)
class Recommendation:
    strategy: str
    reason: str


def recommend(results: Results) -> Recommendation:
    """By the RMSEP at the valuations between year ends, averaged over them and the four environments."""
    errors: dict[str, list[float]] = {}
    for case, own in results.rmsep.items():
        if case.inflation == PAYMENT:
            errors.setdefault(case.strategy, []).extend(own[1:-1])
    average = {strategy: float(np.mean(own)) for strategy, own in errors.items()}
    standing = average.get(FULL, average[BASIC])
    best = min(average.keys() - {BASIC, FULL}, key=lambda strategy: (average[strategy], strategy))
    compared = (
        f"Between year ends a roll-forward's prediction error averages {standing:.1%}. The best way to "
        f"remodel, the {VARIANTS[best].title.lower()}, has {average[best]:.1%}"
    )
    if average[best] < (1 - WORTHWHILE) * standing:
        return Recommendation(best, f"{compared}.")
    return Recommendation(FULL, f"{compared}, which does not cut that error by {WORTHWHILE:.0%} of itself.")
