"""What the adaptive methods share: when a filter is calibrated, resumed or run again.

Forms, drift variances and the dispersion are calibrated on the data to the latest year end. Each later
diagonal is then added as it stood at its own date. So a fit is a function of the data alone: resuming from
a stored state gives the same figures as filtering again, whichever valuations were run before.
"""

from abc import ABC, abstractmethod
from contextlib import suppress
from dataclasses import dataclass, replace
from hashlib import sha256
from typing import Self

import numpy as np

from runoff.experience import Experience, Measure
from runoff.models.adaptive.evolving import EvolvingModel
from runoff.models.adaptive.notes import described
from runoff.models.glm.claim_numbers import ClaimNumbers
from runoff.models.glm.inflation import Indexation
from runoff.models.glm.review import LARGEST_MULTIPLE_OF_PAID
from runoff.models.interface import DeclinedError, Diagnostics, Fit
from runoff.models.memory import as_it_stood
from runoff.settings.adaptive import AdaptiveSettings
from runoff.settings.glm import GlmSettings

_FILTERED: tuple[Measure, ...] = ("paid", "reported", "finalised")
_WORST_FIT = 3.0
"""The furthest that the fitted total may be from the actual, as a multiple."""


class AdaptiveFit(Fit, ABC):
    numbers: ClaimNumbers
    indexation: Indexation
    payments: EvolvingModel
    assumptions: tuple[str, ...]
    data_hash: str = ""
    settings_hash: str = ""

    @property
    def calibrated_at(self) -> int:
        return self.indexation.base_period

    @property
    def first_origin(self) -> int:
        return self.payments.form.timeline.first_origin

    @property
    def as_at_period(self) -> int:
        return self.first_origin + len(self.payments.filter.revisions) - 1

    @property
    def filters(self) -> tuple[EvolvingModel, ...]:
        return (self.payments,)

    def hash_of(self, experience: Experience) -> str:
        """Of all that the filter reads."""
        return experience_hash(replace(experience, claims=None))

    @abstractmethod
    def with_latest_diagonal(self, experience: Experience) -> Self:
        """Add the diagonal that follows the fit's date, which is the experience's last."""

    def advanced(self, experience: Experience) -> Self:
        """Add every diagonal since the fit's date, without calibrating again or looking for restatements."""
        fit = self
        for period in range(self.as_at_period + 1, experience.paid.as_at_period + 1):
            fit = fit.with_latest_diagonal(as_it_stood(experience, period))
        outstanding = fit.project(experience).sum()
        if not outstanding <= LARGEST_MULTIPLE_OF_PAID * np.abs(experience.paid.latest).sum():
            raise DeclinedError(
                f"The filter forecasts over {LARGEST_MULTIPLE_OF_PAID} times all that has been paid."
            )
        for model in fit.filters:
            actual, fitted = model.filter.overall.actual.sum(), model.filter.overall.after.sum()
            if not actual / _WORST_FIT <= fitted <= actual * _WORST_FIT:
                raise DeclinedError(f"The filter of {model.form.name} does not follow the data.")
        diagnostics = described(fit.filters, fit.indexation, experience).joined(
            Diagnostics(notes=fit.assumptions)
        )
        return fit.model_copy(update={"data_hash": self.hash_of(experience), "diagnostics": diagnostics})


@dataclass(frozen=True)
class AdaptiveModel(ABC):
    glm: GlmSettings
    settings: AdaptiveSettings

    @abstractmethod
    def require(self, experience: Experience) -> None:
        """Decline at once if the data lacks what the method needs."""

    @abstractmethod
    def calibrated(self, experience: Experience) -> AdaptiveFit:
        """Choose the forms and variances on this experience, and filter all of it."""

    def fit(self, experience: Experience) -> AdaptiveFit:
        self.require(experience)
        paid, fit = experience.paid, None
        if paid.first_origin <= (year_end := _latest_year_end(experience)) < paid.as_at_period:
            # A young portfolio may have had too little data at its year end.
            with suppress(DeclinedError):
                fit = self.calibrated(as_it_stood(experience, year_end))
        fit = fit or self.calibrated(experience)
        return fit.model_copy(update={"settings_hash": self._settings_hash}).advanced(experience)

    def resume(self, previous: AdaptiveFit, experience: Experience) -> AdaptiveFit:
        """The same figures as `fit`, with a first note that says how they were reached."""
        self.require(experience)
        paid, then = experience.paid, experience.calendar.label(previous.as_at_period)
        is_within = paid.first_origin <= previous.as_at_period <= paid.as_at_period
        if previous.settings_hash != self._settings_hash:
            note = f"The settings have changed since {then}, so the history was filtered again."
        elif not is_within or previous.data_hash != previous.hash_of(experience.as_at(previous.as_at_period)):
            note = f"The history to {then} has been restated, so it was filtered again."
        elif previous.calibrated_at != _latest_year_end(experience):
            note = f"The filter was due to be calibrated after {then}, so the history was filtered again."
        else:
            return _noted(previous.advanced(experience), f"The filter resumed from its state at {then}.")
        return _noted(self.fit(experience), note)

    @property
    def _settings_hash(self) -> str:
        return sha256((self.glm.model_dump_json() + self.settings.model_dump_json()).encode()).hexdigest()


def experience_hash(experience: Experience) -> str:
    triangles = [experience.triangles[name] for name in _FILTERED if name in experience.triangles]
    arrays = [part for triangle in triangles for part in (triangle.cumulative, triangle.known)]
    arrays += [part for part in (experience.exposure, experience.inflation) if part is not None]
    digest = sha256(repr((experience.calendar, experience.paid.first_origin)).encode())
    if (claims := experience.claims) is not None:
        digest.update(repr(claims.profiles).encode())
        for groups in (claims.reported, claims.finalised, claims.paid_later):
            arrays += vars(groups).values()
    for array in arrays:
        digest.update(np.asarray(array, dtype="<f8").tobytes())
    return digest.hexdigest()


def _latest_year_end(experience: Experience) -> int:
    period = experience.paid.as_at_period
    return period - (period + 1) % experience.calendar.periods_a_year


def _noted(fit: AdaptiveFit, note: str) -> AdaptiveFit:
    return fit.model_copy(update={"diagnostics": Diagnostics(notes=(note,)).joined(fit.diagnostics)})
