"""The report's view of a segment's adaptive methods."""

from dataclasses import dataclass
from functools import partial

import numpy as np
from matplotlib.axes import Axes

from runoff.models.registry import METHODS, title
from runoff.report.charts import BLUE, GREY, VERMILION, Chart, Sketch, drawing, label_some
from runoff.report.segments import Segment
from runoff.store.history import Row, group

_NORMAL_90 = 1.645
_PATHS = {
    "inflation": ("Superimposed inflation at each date", "Payment period", "% a year"),
    "inflation_by_operational_time": (
        "Superimposed inflation by operational time",
        "Operational time",
        "% a year",
    ),
    "payment_level": ("Level by payment period", "Payment period", "% above the latest"),
    "accident_level": ("Level by origin", "Origin", "% above the first"),
}
_CLAIM_SIZE = "adaptive_claim_size"


@dataclass(frozen=True)
class Estimate:
    """A path's point as a proportional change, with its 90% band."""

    label: str
    value: float
    low: float
    high: float

    @classmethod
    def of(cls, row: Row) -> "Estimate":
        logarithms = row.estimate + _NORMAL_90 * row.standard_error * np.array([0, -1, 1])
        return cls(row.label, *np.expm1(np.minimum(logarithms, 20)).tolist())


@dataclass(frozen=True)
class Filtered:
    method: str
    paths: dict[str, list[Row]]
    comparisons: dict[str, list[Row]]
    first_note: str

    @property
    def title(self) -> str:
        return title(self.method)

    @property
    def is_by_claim(self) -> bool:
        return self.method == _CLAIM_SIZE

    @property
    def credibility(self) -> float:
        return float(self.paths["credibility"][-1].estimate)

    def estimates(self, quantity: str) -> list[Estimate]:
        return [Estimate.of(row) for row in self.paths.get(quantity, [])]

    def latest_ratio(self, column: str) -> float | None:
        """The latest diagonal's actual amount over that in a column of expected amounts."""
        rows = self.comparisons.get("latest", [])
        expected = sum(getattr(row, column) for row in rows)
        return sum(row.actual for row in rows) / expected if expected else None

    def sketches(self) -> list[Sketch]:
        sketches: list[Sketch] = [
            partial(_path, self.estimates(name), *words)
            for name, words in _PATHS.items()
            if name in self.paths
        ]
        if "latest" in self.comparisons:
            across = "Operational time" if self.is_by_claim else "Development period"
            sketches.append(partial(_latest_diagonal, self.comparisons["latest"], across))
        return [*sketches, partial(_credibility, self.paths["credibility"])]


def filters_of(segment: Segment) -> list[Filtered]:
    paths, comparisons = (
        group(segment.rows(table), "method") for table in ("filter_paths", "filter_comparisons")
    )
    notes = {line.name: line.notes for line in segment.methods}
    return [
        Filtered(
            method,
            group(paths[method], "quantity"),
            group(comparisons.get(method, []), "scope"),
            next((note for note in notes.get(method, []) if "filter" in note), ""),
        )
        for method in METHODS
        if method in paths
    ]


def charted(segment: Segment, filters: list[Filtered]) -> Filtered:
    """Charts are slow, so one method has them: the heaviest in the blend, or on a tie the last."""
    shares = {row.method: row.share for row in segment.rows("adopted_methods")}
    return max(reversed(filters), key=lambda each: shares.get(each.method, 0.0))


def _path(estimates: list[Estimate], heading: str, across: str, unit: str) -> Chart:
    chart = Chart(heading)
    value, low, high = 100 * np.array([(each.value, each.low, each.high) for each in estimates]).T
    with drawing(chart, across, unit, small=True) as axes:
        axes.axhline(0, color=GREY, linewidth=1)
        axes.fill_between(range(len(value)), low, high, color=BLUE, alpha=0.2, linewidth=0)
        axes.plot(value, color=BLUE)
        label_some(axes, [each.label for each in estimates], 4 if across != "Operational time" else 6)
    return chart


def _latest_diagonal(rows: list[Row], across: str) -> Chart:
    chart = Chart("Fit to the latest diagonal")
    actual, before, after = np.array(
        [np.array([row.actual, row.expected_before, row.expected_after]) / row.volume for row in rows]
    ).T
    places, step = [row.position for row in rows], -(-len(rows) // 3)
    divisor, unit = (1000, "Thousands a claim") if actual.max() >= 5000 else (1, "Amount a claim")
    with drawing(chart, across, unit, small=True) as axes:
        axes.plot(places, actual / divisor, color=BLUE, marker=".", linestyle="", label="Actual")
        axes.plot(places, before / divisor, color=GREY, linestyle="--", label="Before")
        axes.plot(places, after / divisor, color=VERMILION, label="After")
        axes.set_xticks(places[::step], [row.label for row in rows[::step]])
        _legend(axes)
    return chart


def _legend(axes: Axes) -> None:
    axes.legend(
        ncols=3, loc="lower left", bbox_to_anchor=(0, 1), borderaxespad=0, borderpad=0, columnspacing=1
    )


def _credibility(rows: list[Row]) -> Chart:
    chart = Chart("Credibility given to each new diagonal")
    with drawing(chart, "Payment period", "%", small=True) as axes:
        axes.plot([100 * row.estimate for row in rows], color=BLUE)
        axes.set_ylim(0, 100)
        label_some(axes, [row.label for row in rows], 4)
    return chart
