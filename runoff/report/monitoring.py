"""The report's view of monitoring: a grid for each segment, whose cells lead to a chart and claims."""

from dataclasses import dataclass
from functools import partial
from typing import get_args

from runoff.monitoring.series import Name
from runoff.periods import Calendar
from runoff.report.charts import BLUE, GREY, SKY, VERMILION, Chart, Sketch, drawing, label_some, scale_for
from runoff.report.segments import Segment
from runoff.store.history import Row, group

_GRADES = ("none", "possible", "likely")
_PERIODS_DRAWN = 16


@dataclass(frozen=True)
class Cell:
    segment: Segment
    tests: list[Row]
    """For the latest period, and perhaps for the year to date."""
    points: list[Row]
    claims: list[Row]

    @property
    def anchor(self) -> str:
        return f"{self.segment.anchor}-cell-{self.tests[0].cell}"

    @property
    def shown(self) -> Row:
        """The test with the higher grade; of two alike, the year to date."""
        return max(self.tests, key=lambda test: (_GRADES.index(test.grade), test.span != "latest"))

    def sketch(self) -> Sketch:
        return partial(_against_expected, self.points[-_PERIODS_DRAWN:], self.segment.run.calendar)


@dataclass(frozen=True)
class Grid:
    bands: list[str]
    rows: dict[str, dict[str, Cell]]
    """By sub-model's title, then band."""

    @property
    def cells(self) -> list[Cell]:
        return [cell for row in self.rows.values() for cell in row.values()]


def grid_of(segment: Segment) -> Grid:
    tests, order = segment.rows("monitoring_tests"), get_args(Name)
    points, claims = (
        group(segment.rows(table), "cell") for table in ("monitoring_points", "monitoring_claims")
    )
    rows: dict[str, dict[str, Cell]] = {}
    for number, own in sorted(
        group(tests, "cell").items(), key=lambda item: order.index(item[1][0].sub_model)
    ):
        rows.setdefault(own[0].title, {})[own[0].band] = Cell(
            segment, own, points.get(number, []), claims.get(number, [])
        )
    bands = sorted({(test.band != "All", test.first_development, test.band) for test in tests})
    return Grid([band for _, _, band in bands], rows)


def verdicts(segments: list[Segment]) -> list[tuple[Segment, Row]]:
    """The most worrying first."""
    found = [(segment, row) for segment in segments for row in segment.rows("monitoring_verdicts")]
    return sorted(found, key=lambda pair: -_GRADES.index(pair[1].grade))


def _against_expected(points: list[Row], calendar: Calendar) -> Chart:
    chart = Chart("Actual against expected, by payment period")
    divisor, unit = scale_for([amount for point in points for amount in (point.actual, point.expected)])
    with drawing(chart, "Payment period", unit, height=2.5) as axes:
        if ranged := [
            (at, point.low / divisor, point.high / divisor)
            for at, point in enumerate(points)
            if point.low is not None
        ]:
            axes.vlines(*zip(*ranged, strict=True), color=SKY, linewidth=5, alpha=0.6, label="90% range")
        axes.plot([point.expected / divisor for point in points], color=GREY, marker="_", label="Expected")
        for is_new, label, colour, marker in (
            (False, "Fitted to", BLUE, "."),
            (True, "New", VERMILION, "D"),
        ):
            if own := [
                (at, point.actual / divisor) for at, point in enumerate(points) if point.is_new == is_new
            ]:
                axes.plot(*zip(*own, strict=True), linestyle="", label=label, color=colour, marker=marker)
        label_some(axes, [calendar.label(calendar.period_of(point.period_end)) for point in points], 4)
        axes.legend(
            ncols=4,
            loc="lower left",
            bbox_to_anchor=(0, 1),
            borderaxespad=0,
            borderpad=0,
            columnspacing=1,
            handlelength=1.2,
        )
    return chart
