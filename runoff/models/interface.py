"""The one interface that every method stands behind.

fit = model.fit(experience)
fit.project(experience)
fit.simulate(experience, draws, rng)
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Annotated, Protocol

import numpy as np
from pydantic import BaseModel, ConfigDict, PlainSerializer, PlainValidator

from runoff.arrays import BoolArray, FloatArray
from runoff.experience import Experience


class DeclinedError(Exception):
    """The data cannot support the method. The message says why, and the run goes on without it."""


def _finite_array(values: object) -> FloatArray:
    array = np.asarray(values, dtype=np.float64)
    if not np.isfinite(array).all():
        raise DeclinedError("The fit has a parameter that is not finite.")
    return array


StoredArray = Annotated[
    FloatArray, PlainValidator(_finite_array), PlainSerializer(lambda array: array.tolist())
]
"""An array that is stored as nested JSON lists."""


class Record(BaseModel):
    """Part of a fit: frozen, and stored as JSON."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)


class Diagnostics(Record):
    statistics: dict[str, float] = {}
    """Such as `aic`, `bic` and `dispersion`."""
    notes: tuple[str, ...] = ()
    """Sentences on what was chosen or assumed."""
    warnings: tuple[str, ...] = ()
    """Sentences on assumptions that fail. They mark the method wherever its figure appears."""

    def joined(self, other: "Diagnostics") -> "Diagnostics":
        return Diagnostics(
            statistics=self.statistics | other.statistics,
            notes=tuple(dict.fromkeys(self.notes + other.notes)),
            warnings=tuple(dict.fromkeys(self.warnings + other.warnings)),
        )


@dataclass(frozen=True, eq=False)
class StandardErrors:
    """Prediction errors of the outstanding amount."""

    by_origin: FloatArray
    total: float


@dataclass(frozen=True, eq=False)
class FittedCells:
    """Past incremental amounts beside the model's, origin by development, where `used` is true."""

    actual: FloatArray
    expected: FloatArray
    variance: FloatArray
    used: BoolArray


class Fit(Record, ABC):
    """Parameters, their covariance and diagnostics. It applies to its own experience or any later one."""

    diagnostics: Diagnostics = Diagnostics()

    @abstractmethod
    def project(self, experience: Experience) -> FloatArray:
        """Expected gross payments in the money of the day: origin by period after the as-at date."""

    @abstractmethod
    def simulate(self, experience: Experience, draws: int, rng: np.random.Generator) -> FloatArray:
        """Draws of the cells of `project`, with parameter and process error: draw by origin by period."""

    def simulate_outstanding(
        self, experience: Experience, draws: int, rng: np.random.Generator
    ) -> FloatArray:
        """Draw by origin: `simulate` summed over periods, which some methods can draw far more quickly."""
        return np.asarray(self.simulate(experience, draws, rng).sum(axis=2))

    def values_a_draw(self, experience: Experience) -> int:
        """About how many numbers `simulate_outstanding` holds for each draw."""
        return 2 * experience.paid.known.size

    def standard_errors(self, experience: Experience) -> StandardErrors | None:
        """Analytic prediction errors, or None for a method whose errors come from its simulation."""
        return None

    def fitted(self, experience: Experience) -> FittedCells | None:
        """The fit to the past, or None for a method that has none."""
        return None


class Model(Protocol):
    def fit(self, experience: Experience) -> Fit:
        """Estimate the parameters, or raise `DeclinedError`."""
        ...
