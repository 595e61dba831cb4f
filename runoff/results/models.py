"""Each method's fit and notes, the adopted weights, judgements and diagnostics."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Any

from runoff.models.segment import SegmentFits
from runoff.results.adaptive import filter_rows
from runoff.store.chain import Tables
from runoff.studies.diagnosis import Diagnosis, shares

TableRows = Iterator[tuple[str, dict[str, Any]]]

_COMPARED = {"actual", "expected", "residual"}


def model_tables(diagnoses: Sequence[Diagnosis]) -> Tables:
    tables = defaultdict(list)
    for diagnosis in diagnoses:
        segment = diagnosis.segment
        for table, row in (
            *_fits(segment),
            *_adoption(segment),
            *_diagnostics(diagnosis),
            *filter_rows(segment),
        ):
            tables[table].append({"segment": segment.experience.segment} | row)
    return tables


def _fits(segment: SegmentFits) -> TableRows:
    for method, reason in segment.declined.items():
        yield "method_notes", {"method": method, "kind": "declined", "position": 1, "note": reason}
    for method, fit in segment.fits.items():
        yield "fits", {"method": method, "fit": fit.model_dump_json()}
        for statistic, value in fit.diagnostics.statistics.items():
            yield "fit_statistics", {"method": method, "statistic": statistic, "value": value}
        for kind, notes in (("warning", fit.diagnostics.warnings), ("note", fit.diagnostics.notes)):
            for position, note in enumerate(notes, start=1):
                yield "method_notes", {"method": method, "kind": kind, "position": position, "note": note}


def _adoption(segment: SegmentFits) -> TableRows:
    origins, share = segment.experience.paid.origin_dates, shares(segment)
    for member in segment.weights:
        explanation = {"held_out_error": member.held_out_error, "reason": member.reason}
        yield "adopted_methods", {"method": member.method, "share": share[member.method]} | explanation
        for origin, weight in zip(origins, member.weights_for(segment.experience).tolist(), strict=True):
            yield "adopted_weights", {"method": member.method, "origin": origin, "weight": weight}
    for judgement in segment.judgements:
        yield (
            "judgements",
            {
                name: getattr(judgement, name)
                for name in ("setting", "description", "reason", "effect", "warning")
            },
        )


def _diagnostics(diagnosis: Diagnosis) -> TableRows:
    calendar = diagnosis.segment.experience.calendar
    for measure, tests in diagnosis.tests.items():
        for test in tests:
            yield (
                "assumption_tests",
                {"measure": measure, "test": test.name} | test.model_dump(exclude={"name"}),
            )
    for method, examined in diagnosis.methods.items():
        for position, period in enumerate(examined.periods, start=1):
            place = {
                "method": method,
                "direction": period.direction,
                "position": position,
                "label": period.label,
            }
            yield "fitted_periods", place | period.model_dump(include=_COMPARED)
        for cell in examined.cells:
            place = {"method": method, "origin": calendar.start(cell.origin), "development": cell.development}
            yield "fitted_cells", place | cell.model_dump(include=_COMPARED)
        for point in examined.stability:
            yield "stability", {"method": method} | point.model_dump(exclude={"as_at_period", "change"})
