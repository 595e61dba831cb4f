"""Value past dates, seeing only what was known then, and score every method against what was paid later.

A projection is scored over the cells that have since been observed, so a recent date tests its early cash
flows only. With `tail = "none"` those cells also stop at the last development period known at that date.
"""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from statistics import fmean, median

import numpy as np

from runoff.arrays import BoolArray
from runoff.errors import InputError
from runoff.experience import Experience
from runoff.models.record import paid_since, within
from runoff.models.segment import fit_segment
from runoff.settings.liabilities import RiskSettings
from runoff.settings.models import ModelSettings
from runoff.settings.simulation import SimulationSettings
from runoff.studies.percentiles import Uniformity, outcome_percentiles, uniformity
from runoff.triangle import Triangle


@dataclass(frozen=True)
class Score:
    segment: str
    period: int
    """The past as-at period."""
    method: str
    outstanding: float
    """The whole estimate at that date."""
    expected: float
    """The part of it that falls in the cells observed since."""
    actual: float
    percentile: float | None = None
    """Of the actual amount, from 0 to 1, in the method's distribution for those cells."""

    @property
    def error(self) -> float | None:
        """Expected over actual, less 1; None where nothing was paid on balance."""
        return self.expected / self.actual - 1 if self.actual > 0 else None


@dataclass(frozen=True)
class Refusal:
    segment: str
    period: int
    method: str
    reason: str


@dataclass(frozen=True)
class Backtest:
    scores: tuple[Score, ...]
    declined: tuple[Refusal, ...]


@dataclass(frozen=True)
class MethodSummary:
    method: str
    valuations: int
    """Those that it valued and that have an error. Compare methods only where this is alike."""
    mean_absolute_error: float
    median_absolute_error: float
    median_error: float
    """Above zero, it tends to overstate."""


def backtest(
    experience: Experience, periods: Sequence[int], settings: ModelSettings, seed: int = 0
) -> Backtest:
    """The estimates alone, cutting the triangles at each period."""
    paid, label = experience.paid, experience.calendar.label
    for period in periods:
        if not paid.first_origin <= period < paid.as_at_period:
            raise InputError(
                f"Segment {experience.segment!r} cannot be back-tested at {label(period)}: choose a period "
                f"from its first, {label(paid.first_origin)}, to before its last, {label(paid.as_at_period)}."
            )
    simulation = SimulationSettings(seed=seed)
    each = [backtest_at(experience.as_at(period), experience, settings, simulation) for period in periods]
    return Backtest(
        tuple(score for one in each for score in one.scores),
        tuple(refusal for one in each for refusal in one.declined),
    )


def backtest_at(
    earlier: Experience,
    later: Experience,
    settings: ModelSettings,
    simulation: SimulationSettings,
    risk: RiskSettings | None = None,
) -> Backtest:
    """With `risk`, each outcome is also placed in its distribution.

    Figures that the actuary chose are set aside, as they were chosen with hindsight; rules are kept.
    """
    segment, period = earlier.segment, earlier.paid.as_at_period
    rng = np.random.default_rng([simulation.seed, period])
    valued = fit_segment(earlier, settings.without_judgement(), rng)
    reach = (earlier if settings.tail == "none" else later).paid.developments
    actual, observed = outcome_since(earlier.paid, later.paid, reach)
    percentiles = {} if risk is None else outcome_percentiles(valued, actual, observed, risk, simulation)
    scores = []
    for method, fit in valued.fits.items():
        flows = fit.project(earlier)
        expected = float(within(flows, observed).sum())
        scores.append(
            Score(segment, period, method, float(flows.sum()), expected, actual, percentiles.get(method))
        )
    declined = [Refusal(segment, period, method, reason) for method, reason in valued.declined.items()]
    return Backtest(tuple(scores), tuple(declined))


def outcome_since(earlier: Triangle, later: Triangle, developments: int) -> tuple[float, BoolArray]:
    """What has been paid since, and the cells of the earlier projection in which it could be seen.

    A claim that was reported late can start the later grid sooner. Nothing was held for it, but it counts.
    """
    first = min(earlier.first_origin, later.first_origin)
    now = _starting_at(later, first)
    then, added = _starting_at(earlier, first), earlier.first_origin - first
    known = then.known.copy()
    known[:added, 0] = now.known[:added, 0]
    amounts, observed = paid_since(replace(then, known=known), now, developments)
    return float(amounts.sum()), observed[added:]


def _starting_at(triangle: Triangle, first: int) -> Triangle:
    rows = ((triangle.first_origin - first, 0), (0, 0))
    return Triangle(triangle.calendar, first, np.pad(triangle.cumulative, rows), np.pad(triangle.known, rows))


def summarise(scores: Iterable[Score]) -> list[MethodSummary]:
    """Each method's errors over any dates and segments, the lowest mean absolute error first."""
    errors = defaultdict(list)
    for score in scores:
        if score.error is not None:
            errors[score.method].append(score.error)
    summaries = [
        MethodSummary(method, len(own), fmean(map(abs, own)), median(map(abs, own)), median(own))
        for method, own in errors.items()
    ]
    return sorted(summaries, key=lambda summary: summary.mean_absolute_error)


def uniformities(scores: Iterable[Score]) -> dict[str, Uniformity]:
    """How evenly the outcomes fell, for each method that has percentiles."""
    percentiles = defaultdict(list)
    for score in scores:
        if score.percentile is not None:
            percentiles[score.method].append(score.percentile)
    return {method: uniformity(own) for method, own in sorted(percentiles.items())}
