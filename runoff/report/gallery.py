"""Draws the segments' charts before the page is filled in. They are most of its cost, and can be shared."""

from collections.abc import Sequence
from dataclasses import dataclass

from runoff.report import adaptive, diagnostics, monitoring
from runoff.report.charts import Chart, Sketch
from runoff.report.segments import Segment
from runoff.spreading import Spread


@dataclass(frozen=True)
class Drawn:
    overview: list[Chart]
    examined: dict[str, list[Chart]]
    """By method title."""
    filter: list[Chart]
    cells: dict[str, Chart]
    """By the anchor of a cell in the monitoring grid."""


def draw_segments(segments: Sequence[Segment], spread: Spread) -> dict[str, Drawn]:
    """By name, for the segments that are shown in detail."""
    detailed = [segment for segment in segments if segment.detailed]
    drawn = spread(_draw, [_sketches(segment) for segment in detailed], "segments")
    return {segment.name: charts for segment, charts in zip(detailed, drawn, strict=True)}


def _sketches(segment: Segment) -> tuple[object, ...]:
    filters = adaptive.filters_of(segment)
    return (
        segment.sketches(),
        diagnostics.examined_methods(segment),
        adaptive.charted(segment, filters).sketches() if filters else [],
        {cell.anchor: cell.sketch() for cell in monitoring.grid_of(segment).cells if cell.points},
    )


def _draw(
    overview: list[Sketch], examined: dict[str, list[Sketch]], paths: list[Sketch], cells: dict[str, Sketch]
) -> Drawn:
    return Drawn(
        [sketch() for sketch in overview],
        {title: [sketch() for sketch in sketches] for title, sketches in examined.items()},
        [sketch() for sketch in paths],
        {anchor: sketch() for anchor, sketch in cells.items()},
    )
