"""Monitoring, the movement, McGuire's exhibits, the control cycle and the claims development table."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import asdict
from typing import Any

from runoff.cycle.claims import cells_of
from runoff.cycle.review import History, SegmentExhibits
from runoff.monitoring.findings import Finding, Monitoring
from runoff.periods import Calendar
from runoff.store.chain import Rows, Tables

_TESTED = (
    "sub_model",
    "title",
    "method",
    "actual",
    "expected",
    "ratio",
    "direction",
    "p_value",
    "adjusted_p_value",
    "grade",
    "effect",
)
_EXHIBITED = (
    "opening",
    "experience",
    "parameters",
    "hindsight",
    "paid",
    "budget_payments",
    "updated_payments",
    "budget_closing",
    "updated_closing",
)


def monitoring_tables(monitored: Iterable[Monitoring], claims: Rows, calendar: Calendar) -> Tables:
    verdicts, tests, points = [], [], []
    for each in monitored:
        verdicts.append(
            {name: getattr(each, name) for name in ("segment", "verdict", "grade", "effect", "reason")}
        )
        for number, findings in enumerate(cells_of(each), start=1):
            place = {"segment": each.segment, "cell": number}
            tests += [place | _test(finding) for finding in findings]
            points += [place | point for point in _points(findings[0], calendar)]
    return {
        "monitoring_verdicts": verdicts,
        "monitoring_tests": tests,
        "monitoring_points": points,
        "monitoring_claims": claims,
    }


def review_tables(
    movements: Mapping[str, Mapping[str, float]],
    exhibits: Mapping[str, SegmentExhibits],
    history: History,
    calendar: Calendar,
) -> Tables:
    return {
        "movements": [
            {"segment": segment, "step": step, "amount": amount}
            for segment, steps in movements.items()
            for step, amount in steps.items()
        ],
        "experience_snapshots": [
            {
                "segment": segment,
                "origins": origins,
                "indicative": own.indicative,
                "year_end": calendar.end(own.exhibits.year_end_period),
            }
            | {name: getattr(getattr(own.exhibits, origins), name) for name in _EXHIBITED}
            for segment, own in exhibits.items()
            for origins in ("prior_years", "current_year")
        ],
        "control_cycle": [asdict(line) for line in history.hindsight],
        "claims_development": [asdict(estimate) for estimate in history.development],
    }


def _test(finding: Finding) -> dict[str, Any]:
    place = {"span": finding.window, "band": finding.band.label, "first_development": finding.band.first}
    return place | {name: getattr(finding, name) for name in _TESTED}


def _points(finding: Finding, calendar: Calendar) -> Iterator[dict[str, Any]]:
    for point in finding.points:
        low, high = point.interval or (None, None)
        amounts = {"actual": point.actual, "expected": point.expected, "low": low, "high": high}
        yield {"period_end": calendar.end(point.period), "is_new": bool(point.is_new)} | amounts
