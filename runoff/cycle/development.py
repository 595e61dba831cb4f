"""The claims development table: each origin year's estimated ultimate cost at each of ten year ends."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from datetime import date
from typing import Literal

from runoff.experience import Experience
from runoff.models.fitting import Fitter
from runoff.periods import Calendar
from runoff.settings.models import ModelSettings

YEARS = 10
_QUICK_METHODS = ["incurred_cape_cod", "incurred_chain_ladder", "cape_cod", "selected_chain_ladder"]


@dataclass(frozen=True)
class YearEstimate:
    segment: str
    origin_year: date
    """Its first day."""
    valued_at: date
    ultimate: float
    source: Literal["valuation", "re-estimate"]


def development_table(
    experience: Experience, valued: Mapping[date, Mapping[date, float]], settings: ModelSettings | None
) -> Iterator[YearEstimate]:
    """`valued` has the ultimates by origin of today's valuation and of each earlier one, by as-at date.

    A year end that was not valued is estimated from the triangles as they stood then, if given `settings`.
    """
    paid, calendar = experience.paid, experience.calendar
    year = calendar.periods_a_year
    this_year = paid.as_at_period - paid.as_at_period % year
    first = this_year - (YEARS - 1) * year
    for period in (*range(first + year - 1, this_year, year), paid.as_at_period):
        day = calendar.end(period)
        ultimates = valued.get(day)
        if ultimates is None and settings is not None and period >= paid.first_origin:
            ultimates = _re_estimate(experience.as_at(period), settings)
        for start, cost in _by_year(ultimates or {}, calendar).items():
            if start >= calendar.start(first):
                yield YearEstimate(
                    experience.segment, start, day, cost, "valuation" if day in valued else "re-estimate"
                )


def _re_estimate(earlier: Experience, settings: ModelSettings) -> dict[date, float]:
    fitter, paid = Fitter(earlier, settings.without_judgement(), diagnosed=False), earlier.paid
    for method in _QUICK_METHODS:
        for fit in fitter.completed_fits([method]).values():
            costs = paid.latest + fit.project(earlier).sum(axis=1)
            return {
                paid.calendar.start(paid.first_origin + row): cost for row, cost in enumerate(costs.tolist())
            }
    return {}


def _by_year(ultimates: Mapping[date, float], calendar: Calendar) -> dict[date, float]:
    years: dict[date, float] = {}
    for origin, cost in sorted(ultimates.items()):
        period = calendar.period_of(origin)
        start = calendar.start(period - period % calendar.periods_a_year)
        years[start] = years.get(start, 0.0) + cost
    return years
