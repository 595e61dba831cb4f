"""Value past dates, seeing only what was known then, and score every method against what was paid later.

A projection is scored over the cells that have since been observed, so a recent date tests its early cash
flows only. With `tail = "none"` those cells also stop at the last development period known at that date.
"""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from statistics import fmean, median

import numpy as np

from runoff.errors import InputError
from runoff.experience import Experience
from runoff.models.record import paid_since, within
from runoff.models.segment import fit_segment
from runoff.settings.models import ModelSettings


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


def past_year_ends(experience: Experience, count: int = 3) -> list[int]:
    """The latest year ends before the as-at date that have two years of history, oldest first."""
    paid, year = experience.paid, experience.calendar.periods_a_year
    ends = [
        period
        for period in range(paid.first_origin + 2 * year - 1, paid.as_at_period)
        if (period + 1) % year == 0
    ]
    return ends[max(len(ends) - count, 0) :]


def backtest(
    experience: Experience, periods: Sequence[int], settings: ModelSettings, seed: int = 0
) -> Backtest:
    """Figures that the actuary chose are set aside, as they were chosen with hindsight; rules are kept."""
    paid, segment, label = experience.paid, experience.segment, experience.calendar.label
    scores, declined = [], []
    for period in periods:
        if not paid.first_origin <= period < paid.as_at_period:
            raise InputError(
                f"Segment {segment!r} cannot be back-tested at {label(period)}: choose a period from its "
                f"first, {label(paid.first_origin)}, to before its last, {label(paid.as_at_period)}."
            )
        earlier = experience.as_at(period)
        valued = fit_segment(earlier, settings.without_judgement(), np.random.default_rng([seed, period]))
        reach = earlier.paid.developments if settings.tail == "none" else paid.developments
        actual, observed = paid_since(earlier.paid, paid, reach)
        for method, fit in valued.fits.items():
            flows = fit.project(earlier)
            expected = float(within(flows, observed).sum())
            scores.append(Score(segment, period, method, float(flows.sum()), expected, float(actual.sum())))
        declined += [Refusal(segment, period, method, reason) for method, reason in valued.declined.items()]
    return Backtest(tuple(scores), tuple(declined))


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
