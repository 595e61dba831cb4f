"""What monitoring finds: all that a report needs to draw each cell, and to look up the claims behind it."""

from dataclasses import dataclass
from typing import Literal

from runoff.arrays import FloatArray
from runoff.monitoring.series import Name
from runoff.monitoring.significance import Band

Grade = Literal["none", "possible", "likely"]
Window = Literal["latest", "year_to_date"]
Verdict = Literal["unmonitored", "clear", "watch", "review", "refit"]

INTERVAL = 0.9


@dataclass(frozen=True)
class Point:
    """One payment period of a cell's chart."""

    period: int
    actual: float
    expected: float
    interval: tuple[float, float] | None
    """The central 90% of the predictive distribution, where it can be measured."""
    is_new: bool
    """Whether the period came after the parameters were fitted."""


@dataclass(frozen=True)
class Finding:
    """One sub-model, in one band of development, over one window. Ranges of periods include both ends."""

    sub_model: Name
    title: str
    method: str
    band: Band
    window: Window
    payment_periods: tuple[int, int]
    origins: tuple[int, int]
    actual: float
    expected: float
    ratio: float | None
    """Actual over expected, as tested. Over all bands each is weighted by its precision; for incurred
    movements it is the ratio of the closing amounts. None, as are the next four, where there is no test."""
    ratio_interval: tuple[float, float] | None
    score: float | None
    p_value: float | None
    adjusted_p_value: float | None
    """Allowing for the segment's other tests."""
    grade: Grade
    effect: float
    """On the undiscounted outstanding amount, if the ratio were to last."""
    points: tuple[Point, ...]

    @property
    def direction(self) -> Literal["above", "below", "level"]:
        departure = self.actual - self.expected if self.ratio is None else self.ratio - 1
        return "above" if departure > 0 else "below" if departure < 0 else "level"


@dataclass(frozen=True, eq=False)
class Monitoring:
    segment: str
    verdict: Verdict
    reason: str
    findings: tuple[Finding, ...] = ()
    indicative_change: FloatArray | None = None
    """In the cash flows, origin by future period, if the graded departures last; each is counted once."""

    @property
    def grade(self) -> Grade:
        grades = {finding.grade for finding in self.findings}
        return "likely" if "likely" in grades else "possible" if "possible" in grades else "none"

    @property
    def flagged(self) -> bool:
        return self.grade == "likely"

    @property
    def effect(self) -> float:
        return 0.0 if self.indicative_change is None else float(self.indicative_change.sum())
