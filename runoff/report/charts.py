"""Charts, as inline SVG whose text stays text."""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from io import StringIO
from typing import Any

import matplotlib as mpl
from markupsafe import Markup
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MaxNLocator

from runoff.report.formats import Money

# Okabe and Ito's colours, which readers with any common colour blindness can tell apart.
BLUE, ORANGE, GREEN, VERMILION, SKY, GREY = "#0072B2", "#E69F00", "#009E73", "#D55E00", "#56B4E9", "#6B7280"

_YEARS_DRAWN = 8
_STYLE: dict[Any, Any] = {
    "svg.fonttype": "none",
    "svg.hashsalt": "runoff",
    "text.parse_math": False,
    "axes.titley": 1.0,
    "text.hinting": "none",
    "font.size": 9.5,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.edgecolor": GREY,
    "axes.grid": True,
    "axes.grid.axis": "y",
    "axes.axisbelow": True,
    "grid.color": "#E5E7EB",
    "legend.frameon": False,
}


@dataclass
class Chart:
    title: str
    svg: Markup = field(default_factory=Markup)


Sketch = Callable[[], Chart]
"""A chart still to be drawn, holding only its own figures, so that another process can draw it."""


@contextmanager
def drawing(
    chart: Chart,
    x_label: str,
    y_label: str,
    height: float = 3.0,
    left: float = 0.9,
    right: float = 0.15,
    small: bool = False,
) -> Iterator[Axes]:
    """Draw on the axes within the block; on leaving it, `chart.svg` is filled.

    Sizes are in inches. The margins are fixed, because working them out takes longer than the drawing.
    """
    width, height, left = (3.7, 2.4, 0.7) if small else (5.4, height, left)
    with mpl.rc_context(_STYLE):
        figure = Figure(figsize=(width, height))
        figure.subplots_adjust(left / width, 0.5 / height, 1 - right / width, 1 - 0.3 / height)
        axes = figure.subplots()
        axes.set(xlabel=x_label, ylabel=y_label)
        axes.xaxis.set_label_coords(0.5, -0.3 / (height - 0.8))
        axes.yaxis.set_label_coords((0.18 - left) / (width - left - right), 0.5)
        axes.yaxis.set_major_formatter(FuncFormatter(_tick))
        axes.yaxis.set_major_locator(MaxNLocator(5, steps=[1, 2, 2.5, 5, 10]))
        yield axes
        text = StringIO()
        figure.savefig(
            text, format="svg", dpi=144, metadata=dict.fromkeys(["Creator", "Date", "Format", "Type"])
        )
    svg = text.getvalue()
    # Inside HTML the prologue and namespaces are not needed, and group names would clash between charts.
    svg = re.sub(
        r' xmlns(:xlink)?="[^"]*"|(?<=<g) id="[^"]*"|<style.*?</style>', "", svg[svg.index("<svg") :]
    )
    chart.svg = Markup(re.sub(r"\s*\n\s*", " ", svg))


def _tick(value: float, _position: int) -> str:
    return f"{value:z,.6f}".rstrip("0").rstrip(".").replace("-", "\N{MINUS SIGN}")


def thousands_axis(axes: Axes) -> None:
    """Put the amounts, and their grid, along the bottom."""
    axes.xaxis.set_major_formatter(FuncFormatter(_tick))
    axes.xaxis.set_major_locator(MaxNLocator(4))
    axes.grid(visible=False, axis="y")
    axes.grid(visible=True, axis="x")


def scale_for(amounts: Sequence[float]) -> tuple[float, str]:
    """A divisor that keeps an axis's labels short, and its name."""
    largest = max(map(abs, amounts), default=0)
    return (1e6, "Millions") if largest >= 5e6 else (1e3, "Thousands") if largest >= 5e3 else (1, "Units")


def label_some(axes: Axes, labels: Sequence[str], most: int = 10) -> None:
    step = -(-len(labels) // most)
    axes.set_xticks(range(0, len(labels), step), labels[::step])


def stacked_bars(
    title: str, x_label: str, labels: Sequence[str], series: Mapping[str, Sequence[float]], money: Money
) -> Chart:
    chart = Chart(title)
    with drawing(chart, x_label, money.label) as axes:
        bottom = [0.0] * len(labels)
        for (name, amounts), colour in zip(series.items(), (BLUE, ORANGE, GREEN), strict=False):
            heights = [amount / money.divisor for amount in amounts]
            axes.bar(range(len(labels)), heights, bottom=bottom, label=name, color=colour)
            bottom = [below + height for below, height in zip(bottom, heights, strict=True)]
        axes.use_sticky_edges = False
        axes.set_ylim(bottom=min(0.0, *bottom))
        label_some(axes, labels, 10 if len(labels[0]) <= 4 else 7)
        if len(series) > 1:
            axes.legend(ncols=len(series), loc="lower left", bbox_to_anchor=(0, 1), borderaxespad=0)
    return chart


def payments_by_year(title: str, amounts: Mapping[str, float], money: Money) -> Chart:
    """The long, thin tail is one last bar."""
    labels, heights = list(amounts), list(amounts.values())
    if len(labels) > _YEARS_DRAWN + 1:
        labels, heights = (
            [*labels[:_YEARS_DRAWN], "Later"],
            [*heights[:_YEARS_DRAWN], sum(heights[_YEARS_DRAWN:])],
        )
    return stacked_bars(title, "Payment year", labels, {"Payments": heights}, money)


def development_curves(title: str, rows: Mapping[str, Sequence[float | None]], money: Money) -> Chart:
    """One line an origin year: darker is later."""
    chart = Chart(title)
    with drawing(chart, "Development year", money.label, right=0.8) as axes:
        shades = mpl.colormaps["viridis_r"]
        for position, (origin, values) in enumerate(rows.items()):
            points = [
                (age, value / money.divisor) for age, value in enumerate(values, 1) if value is not None
            ]
            colour = shades(0.1 + 0.9 * position / max(len(rows) - 1, 1))
            named = (len(rows) - 1 - position) % -(-len(rows) // 10) == 0
            axes.plot(*zip(*points, strict=True), marker=".", color=colour, label=origin if named else None)
        axes.xaxis.set_major_locator(MaxNLocator(integer=True))
        axes.legend(loc="center left", bbox_to_anchor=(1, 0.5), fontsize=8, handlelength=1.2)
    return chart


def distribution(
    title: str, percentiles: Mapping[float, float], marks: Mapping[str, float], money: Money
) -> Chart:
    chart = Chart(title)
    with drawing(chart, "Probability that the cost is no more than this (%)", money.label) as axes:
        amounts = [amount / money.divisor for amount in percentiles.values()]
        axes.plot([100 * probability for probability in percentiles], amounts, color=BLUE)
        for (name, amount), colour, style in zip(marks.items(), (GREY, VERMILION), (":", "--"), strict=False):
            axes.axhline(amount / money.divisor, color=colour, linestyle=style, label=name)
        axes.set_xlim(0, 100)
        axes.legend(loc="upper left")
    return chart
