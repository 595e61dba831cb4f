"""A GLM of payments with any formula in accident, development and payment period (McGuire, 2012).

    E[Y[k, j]] = volume[k] x exp(terms x coefficients)

The volume is exposure, or else earned premium, or else 1. No claim counts are needed.
"""

from dataclasses import dataclass
from functools import partial

import numpy as np

from runoff.arrays import FloatArray
from runoff.experience import Experience
from runoff.models.glm.design import Cells
from runoff.models.glm.forms import (
    HOERL,
    Candidates,
    Form,
    change_points,
    development_shapes,
    inflation_trend,
    seasons,
    trend_changes,
)
from runoff.models.glm.payments import Basis, Payments, fit_payments
from runoff.models.glm.review import reviewed_with_payments
from runoff.models.glm.volumes import VolumeName, best_volume, origin_volume
from runoff.models.interface import Fit, FittedCells
from runoff.settings.glm import GlmSettings


class GeneralGlmFit(Fit):
    volume: VolumeName
    payments: Payments

    def project(self, experience: Experience) -> FloatArray:
        return self.payments.project(experience, self._basis(experience))

    def simulate(self, experience: Experience, draws: int, rng: np.random.Generator) -> FloatArray:
        basis = self._basis(experience)
        return self.payments.simulate(experience, basis, basis, draws, rng)

    def fitted(self, experience: Experience) -> FittedCells:
        return self.payments.fitted(experience, self._basis(experience))

    def _basis(self, experience: Experience) -> Basis:
        return Basis(origin_volume(experience, self.volume))


@dataclass(frozen=True)
class GeneralGlm:
    settings: GlmSettings

    def fit(self, experience: Experience) -> GeneralGlmFit:
        volume = best_volume(experience)
        payments = fit_payments(
            f"payments per {volume if volume == 'origin' else f'unit of {volume}'}",
            experience,
            Basis(origin_volume(experience, volume)),
            self.settings,
            self.settings.payments,
            partial(_form, has_exposure=volume == "exposure"),
        )
        return reviewed_with_payments(GeneralGlmFit(volume=volume, payments=payments), experience, payments)


def _form(cells: Cells, periods_a_year: int, has_exposure: bool) -> Form:
    # Straight lines by accident and by payment period fit the past alike. Only with exposure is growth
    # known to be inflation; without it, it may be volume, and so is put down to the accident period.
    trend = inflation_trend(periods_a_year) if has_exposure else Candidates(["accident"], 4.0)
    points = change_points(cells, "accident", periods_a_year)
    levels = Candidates([f"accident > {point}" for point in points], np.log(len(cells)) + 2)
    return Form(
        HOERL,
        [
            development_shapes(cells),
            trend,
            levels,
            trend_changes(cells, "accident", 3 * periods_a_year),
            trend_changes(cells, "payment", 3 * periods_a_year),
            seasons(periods_a_year),
        ],
    )
