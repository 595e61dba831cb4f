"""Renders a stored run as one HTML page that needs nothing else."""

from functools import cache

from jinja2 import Environment, PackageLoader, StrictUndefined

from runoff.experience import TOTAL
from runoff.models.registry import title
from runoff.precedents import CHECK, VALUATIONS
from runoff.report import (
    adaptive,
    backtest,
    calibration,
    diagnostics,
    formats,
    frequency,
    history,
    left_out,
    liabilities,
    monitoring,
    movement,
    rounding,
)
from runoff.report.commentary import commentary_of
from runoff.report.evidence import evidence_of
from runoff.report.gallery import draw_segments
from runoff.report.segments import Segment, segments_of
from runoff.spreading import Spread, in_turn
from runoff.store.history import StoredRun


@cache
def templates() -> Environment:
    environment = Environment(
        loader=PackageLoader("runoff.report"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    for show in (
        formats.number,
        formats.percent,
        formats.long_date,
        formats.words,
        formats.counted,
        formats.p_value,
    ):
        environment.filters[show.__name__] = show
    environment.filters["method_title"] = title
    for view in (
        adaptive,
        backtest,
        calibration,
        diagnostics,
        frequency,
        history,
        left_out,
        liabilities,
        monitoring,
        movement,
        rounding,
    ):
        environment.globals[view.__name__.rpartition(".")[2]] = view
    return environment


def render_report(run: StoredRun, spread: Spread = in_turn) -> str:
    segments = segments_of(run)
    total = Segment(run, TOTAL, "result", detailed=True) if segments else None
    kind = run.header.kind
    has_own_page = kind not in (CHECK, *VALUATIONS) and run.header.status == "completed"
    return (
        templates()
        .get_template(f"{kind}.html" if has_own_page else "report.html")
        .render(
            run=run,
            header=run.header,
            opening=run.earlier(run.header.opening_run_id),
            commentary=commentary_of(run),
            settings=run.settings,
            evidence=evidence_of(run),
            segments=segments,
            total=total,
            drawn=draw_segments(segments, spread),
            rounded=rounding.rounded_items(total, segments) if total else {},
        )
    )
