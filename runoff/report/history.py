"""The report's view of the claims development table and the control cycle."""

from dataclasses import dataclass
from datetime import date

from runoff.experience import TOTAL
from runoff.report.segments import Segment
from runoff.store.history import Row, group


@dataclass(frozen=True)
class Estimate:
    ultimate: float
    re_estimated: bool


@dataclass(frozen=True)
class DevelopmentTable:
    years: list[str]
    rows: list[list[Estimate | None]]
    """By years since the origin year, then origin year. None where there is no estimate."""
    paid: list[float]
    outstanding: list[float]
    earlier_outstanding: float
    """Of origin years before those shown."""

    @property
    def has_re_estimates(self) -> bool:
        return any(estimate and estimate.re_estimated for row in self.rows for estimate in row)


def development_of(total: Segment) -> DevelopmentTable:
    run, calendar = total.run, total.run.calendar

    def year(day: date) -> int:
        return calendar.year_of(calendar.period_of(day))

    by_origin = dict(sorted(group(run.rows("claims_development"), "origin_year").items()))
    now = year(run.header.as_at)
    rows: list[list[Estimate | None]] = [
        [None] * len(by_origin) for _ in range(now + 1 - min(map(year, by_origin), default=now + 1))
    ]
    for column, (origin, estimates) in enumerate(by_origin.items()):
        by_date = group(estimates, "valued_at")
        segments = {row.segment for row in by_date[run.header.as_at]}
        for day, parts in by_date.items():
            if {part.segment for part in parts} >= segments:  # a sum of some segments would mislead
                ultimate = sum(part.ultimate for part in parts)
                rows[year(day) - year(origin)][column] = Estimate(
                    ultimate, any(part.source != "valuation" for part in parts)
                )
    labels = [calendar.year_label(calendar.period_of(origin)) for origin in by_origin]
    shown = [each for each in total.years if each.label in labels]
    earlier = sum(each.outstanding for each in total.years if each.label not in labels)
    return DevelopmentTable(
        labels, rows, [each.paid for each in shown], [each.outstanding for each in shown], earlier
    )


def hindsight_of(total: Segment, segments: list[Segment]) -> list[Row]:
    """The total's rows, then each detailed segment's."""
    names = [TOTAL, *(segment.name for segment in segments if segment.detailed and len(segments) > 1)]
    return [row for name in names for row in total.run.by_segment("control_cycle").get(name, [])]
