"""The report's view of how a segment's methods were weighted, and how well they fit."""

from dataclasses import dataclass
from functools import partial
from statistics import NormalDist

import numpy as np
from matplotlib.axes import Axes

from runoff.arrays import ratio
from runoff.periods import Calendar
from runoff.report.charts import BLUE, GREY, VERMILION, Chart, Sketch, drawing, label_some, scale_for
from runoff.report.segments import Segment
from runoff.store.history import Row, group

_DIRECTIONS = {"accident": "Origin", "development": "Development period", "payment": "Payment period"}


@dataclass(frozen=True)
class Weight:
    title: str
    row: Row
    by_year: list[float]


def weights_of(segment: Segment) -> list[Weight]:
    """Heaviest first. A year's weight is the average over its origins."""
    by_method = group(segment.rows("adopted_weights"), "method")
    return [
        Weight(
            segment.marked_title(row.method),
            row,
            [
                float(np.mean([part.weight for part in parts]))
                for parts in segment.by_year(by_method[row.method], "origin").values()
            ],
        )
        for row in sorted(segment.rows("adopted_methods"), key=lambda row: -row.share)
    ]


def statistics_of(segment: Segment) -> dict[str, dict[str, float]]:
    """By method title, for the methods that have a likelihood."""
    by_method = group(segment.rows("fit_statistics"), "method")
    found = {
        segment.marked_title(method): {row.statistic: row.value for row in rows}
        for method, rows in by_method.items()
    }
    return {name: statistics for name, statistics in found.items() if "aic" in statistics}


def stability_of(segment: Segment) -> dict[str, list[float | None]]:
    """By method title, the change in the ultimate as each further diagonal is removed."""
    return {
        segment.marked_title(method): [
            row.ultimate / row.full_ultimate - 1 if row.full_ultimate else None for row in rows
        ]
        for method, rows in group(segment.rows("stability"), "method").items()
    }


def examined_methods(segment: Segment) -> dict[str, list[Sketch]]:
    """By method title."""
    periods, examined = group(segment.rows("fitted_periods"), "method"), dict[str, list[Sketch]]()
    for method, cells in group(segment.rows("fitted_cells"), "method").items():
        directions = group(periods[method], "direction")
        examined[segment.marked_title(method)] = [
            *(partial(_actual_over_expected, label, directions[way]) for way, label in _DIRECTIONS.items()),
            partial(_heat_map, cells, segment.run.calendar),
            partial(_residuals, cells),
            partial(_quantiles, cells),
        ]
    return examined


def _actual_over_expected(label: str, rows: list[Row]) -> Chart:
    chart = Chart(f"Fit by {label.lower()}")
    divisor, unit = scale_for([row.actual for row in rows])
    with drawing(chart, label, unit, small=True) as axes:
        axes.plot(
            [row.actual / divisor for row in rows], color=BLUE, marker=".", linestyle="", label="Actual"
        )
        axes.plot([row.expected / divisor for row in rows], color=VERMILION, label="Expected")
        label_some(axes, [row.label for row in rows], 4)
        axes.legend(ncols=2, loc="lower left", bbox_to_anchor=(0, 1), borderaxespad=0, borderpad=0)
    return chart


def _heat_map(cells: list[Row], calendar: Calendar) -> Chart:
    chart = Chart("Actual over expected, by cell")
    origins = np.array([calendar.period_of(cell.origin) for cell in cells])
    columns = np.array([cell.development for cell in cells]) - 1
    grid = np.full((np.ptp(origins) + 1, columns.max() + 1), np.nan)
    grid[origins - origins.min(), columns] = ratio(
        [cell.actual for cell in cells], [cell.expected for cell in cells], np.nan
    )
    with drawing(chart, "Development period", "", small=True) as axes:
        extent = (0.5, grid.shape[1] + 0.5, grid.shape[0] - 0.5, -0.5)
        image = axes.imshow(
            grid, cmap="PuOr_r", vmin=0, vmax=2, aspect="auto", interpolation="none", extent=extent
        )
        rows = range(0, len(grid), -(-len(grid) // 5))
        axes.set_yticks(rows, [calendar.label(int(origins.min()) + row) for row in rows])
        axes.grid(visible=False)
        axes.figure.colorbar(image, ticks=[0, 1, 2], format="{x:.0%}", extend="max")
    return chart


def _residuals(cells: list[Row]) -> Chart:
    chart = Chart("Residuals by development period")
    with drawing(chart, "Development period", "Standard deviations", small=True) as axes:
        axes.axhline(0, color=GREY, linewidth=1)
        _dots(axes, [cell.development for cell in cells], [cell.residual for cell in cells])
    return chart


def _quantiles(cells: list[Row]) -> Chart:
    chart = Chart("Residuals, as a normal Q-Q plot")
    normal = [NormalDist().inv_cdf((rank + 0.5) / len(cells)) for rank in range(len(cells))]
    with drawing(chart, "Normal quantile", "Standard deviations", small=True) as axes:
        axes.axline((0, 0), slope=1, color=GREY, linewidth=1)
        _dots(axes, normal, sorted(cell.residual for cell in cells))
    return chart


def _dots(axes: Axes, x: list[float], y: list[float]) -> None:
    # Hundreds of dots are far smaller as one picture than as shapes.
    axes.plot(x, y, color=BLUE, marker=".", markersize=4, linestyle="", alpha=0.7, rasterized=len(x) > 150)
