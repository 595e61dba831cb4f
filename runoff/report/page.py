"""Renders a stored run as one HTML page that needs nothing else."""

from functools import cache

from jinja2 import Environment, PackageLoader, StrictUndefined

from runoff.experience import TOTAL
from runoff.report import formats
from runoff.report.evidence import evidence_of
from runoff.report.segments import Segment, segments_of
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
    for show in (formats.number, formats.percent, formats.long_date, formats.words, formats.counted):
        environment.filters[show.__name__] = show
    return environment


def render_report(run: StoredRun) -> str:
    segments = segments_of(run)
    return (
        templates()
        .get_template("report.html")
        .render(
            run=run,
            header=run.header,
            settings=run.settings,
            evidence=evidence_of(run),
            segments=segments,
            total=Segment(run, TOTAL, "result", detailed=True) if segments else None,
        )
    )
