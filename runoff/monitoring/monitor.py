"""Stochastic monitoring (McGuire, 2012): has a segment's experience left the previous valuation's model?

The segment's chance of a false grade is shared among its tests by weights that are fixed in advance:

    adjusted p = min(1, p x sum of weights / weight)        (Bonferroni's inequality)
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from runoff.arrays import IntArray
from runoff.experience import Experience
from runoff.models.interface import DeclinedError, Fit
from runoff.monitoring.carry import carry
from runoff.monitoring.effects import Effects
from runoff.monitoring.findings import INTERVAL, Finding, Grade, Monitoring, Point, Verdict, Window
from runoff.monitoring.payments import total_payments
from runoff.monitoring.rolled import last_fitted
from runoff.monitoring.series import Series, sub_models
from runoff.monitoring.significance import ALL, Band, Outcome, Track, bands_of, combined, history_of, track
from runoff.settings.cycle import CycleSettings
from runoff.settings.root import SegmentSettings

# A sub-model's bands share a weight of 1, and its test over all bands has 1 or the weight here: a change in
# the level of payments goes straight to the liability, so most of the chance is spent on finding one.
_LEVEL_WEIGHTS = {"payment_sizes": 10.0, "total_payments": 3.0}
# Where the year to date is longer than the latest period, it is the better test of a lasting change.
_LATEST_WEIGHT = 0.5


@dataclass(frozen=True, eq=False)
class _Cell:
    series: Series
    band: Band
    shown: Track
    window: Window
    periods: IntArray
    outcome: Outcome | None
    weight: float


def monitor(
    previous_fits: Mapping[str, Fit], previous: Experience, experience: Experience, settings: SegmentSettings
) -> Monitoring:
    segment, paid = experience.segment, experience.paid
    try:
        carried = carry(previous_fits, previous, experience, settings)
    except DeclinedError as reason:
        return Monitoring(segment, "unmonitored", str(reason))
    if previous.paid.as_at_period == paid.as_at_period:
        return Monitoring(segment, "unmonitored", "No period has passed since the previous valuation.")

    fitted_at = last_fitted(carried)
    every = [
        *sub_models(previous_fits, experience, fitted_at),
        total_payments(carried, experience, previous.paid.as_at_period),
    ]
    cells = _cells(every, experience, _windows(previous, experience, fitted_at), fitted_at, settings.cycle)
    effects = Effects(previous_fits, experience, carried.project(experience))
    total = sum(cell.weight for cell in cells if cell.outcome)
    findings, changes = [], []
    for cell in cells:
        change = effects.of(cell.series, cell.band, cell.outcome.ratio) if cell.outcome else 0 * effects.flows
        findings.append(_finding(cell, total, float(change.sum()), experience, fitted_at, settings.cycle))
        changes.append(change)
    verdict, account = _verdict(findings, settings.cycle)
    counted = sum((changes[at] for at in _counted_once(findings)), 0 * effects.flows)
    return Monitoring(segment, verdict, account, tuple(findings), counted)


def _windows(previous: Experience, experience: Experience, fitted_at: int) -> dict[Window, IntArray]:
    """The year to date leaves out periods that were fitted, and reaches back to any not yet monitored."""
    paid = experience.paid
    now = paid.as_at_period
    year_start = now - now % experience.calendar.periods_a_year
    start = max(min(year_start, previous.paid.as_at_period + 1), fitted_at + 1, paid.first_origin)
    periods = np.arange(start, now + 1) - paid.first_origin
    return {"latest": periods[-1:], "year_to_date": periods} if start < now else {"latest": periods}


def _cells(
    every: Sequence[Series],
    experience: Experience,
    windows: Mapping[Window, IntArray],
    fitted_at: int,
    settings: CycleSettings,
) -> list[_Cell]:
    paid = experience.paid
    fitted = fitted_at - paid.first_origin
    firsts = None if settings.bands == "auto" else settings.bands
    bands = bands_of(firsts, experience.calendar.periods_a_year, paid.developments)
    shares = {window: _LATEST_WEIGHT if window == "latest" else 1.0 for window in windows}
    chosen: dict[str, tuple[float, list[_Cell]]] = {}
    for series in every:
        tracks = [track(series, band, fitted) for band in bands]
        overall = combined(series, tracks, fitted)
        tested = [(ALL, track(series, ALL, fitted), overall, _LEVEL_WEIGHTS.get(series.name, 1.0))]
        if len(bands) > 1:
            tested += [(band, own, own, 1 / len(bands)) for band, own in zip(bands, tracks, strict=True)]
        cells = [
            _Cell(series, band, shown, window, periods, test.outcome(periods), weight * shares[window])
            for band, shown, test, weight in tested
            for window, periods in windows.items()
            if shown.actual[periods].any() or shown.expected[periods].any()
        ]
        # Of several models of payment sizes, the one that was most precise before the new periods is used.
        before = overall.outcome(history_of(fitted)[-1:])
        variation = before.variation if before else np.inf
        if series.name not in chosen or variation < chosen[series.name][0]:
            chosen[series.name] = (variation, cells)
    return [cell for _, cells in chosen.values() for cell in cells]


def _finding(
    cell: _Cell,
    weights: float,
    effect: float,
    experience: Experience,
    fitted_at: int,
    settings: CycleSettings,
) -> Finding:
    first, outcome, band = experience.paid.first_origin, cell.outcome, cell.band
    start, end = (first + int(period) for period in cell.periods[[0, -1]])
    adjusted = min(outcome.p_value * weights / cell.weight, 1.0) if outcome else None
    return Finding(
        sub_model=cell.series.name,
        title=cell.series.title,
        method=cell.series.method,
        band=band,
        window=cell.window,
        payment_periods=(start, end),
        origins=(first if band.last is None else max(start - band.last + 1, first), end - band.first + 1),
        actual=float(cell.shown.actual[cell.periods].sum()),
        expected=float(cell.shown.expected[cell.periods].sum()),
        ratio=outcome.ratio if outcome else None,
        ratio_interval=outcome.interval(INTERVAL) if outcome else None,
        score=outcome.score if outcome else None,
        p_value=outcome.p_value if outcome else None,
        adjusted_p_value=adjusted,
        grade=_grade(adjusted, settings),
        effect=effect,
        points=tuple(_points(cell, first, fitted_at)),
    )


def _grade(adjusted: float | None, settings: CycleSettings) -> Grade:
    if adjusted is None or adjusted > settings.possible:
        return "none"
    return "likely" if adjusted <= settings.likely else "possible"


def _points(cell: _Cell, first_origin: int, fitted_at: int) -> Iterator[Point]:
    shown = cell.shown
    for period in range(history_of(fitted_at - first_origin).min(initial=len(shown.size)), len(shown.size)):
        actual, expected, size = (float(each[period]) for each in (shown.actual, shown.expected, shown.size))
        if not (actual or expected):
            continue
        interval = None
        if outcome := shown.outcome(np.array([period])):
            lower, upper = (expected + (end - 1) * size for end in outcome.interval(INTERVAL))
            interval = (max(lower, expected - size), upper)
        yield Point(first_origin + period, actual, expected, interval, first_origin + period > fitted_at)


def _by_significance(findings: Sequence[Finding]) -> list[int]:
    graded = [at for at, finding in enumerate(findings) if finding.grade != "none"]
    return sorted(graded, key=lambda at: findings[at].adjusted_p_value or 0.0)


def _counted_once(findings: Sequence[Finding]) -> list[int]:
    """Sizes, total payments and incurred see the same money, and windows and bands overlap.

    So for money, and for each kind of count, the most significant finding leads; other bands join it only
    from its own sub-model and window.
    """
    counted: dict[str, list[int]] = {}
    for at in _by_significance(findings):
        finding = findings[at]
        is_money = finding.sub_model in ("payment_sizes", "total_payments", "incurred")
        group = counted.setdefault("money" if is_money else finding.sub_model, [at])
        lead = findings[group[0]]
        is_alike = (lead.sub_model, lead.window) == (finding.sub_model, finding.window)
        if at != group[0] and is_alike and ALL not in (lead.band, finding.band):
            group.append(at)
    return [at for group in counted.values() for at in group]


def _verdict(findings: Sequence[Finding], settings: CycleSettings) -> tuple[Verdict, str]:
    tests = sum(finding.ratio is not None for finding in findings)
    if not tests:
        return "unmonitored", "There is too little history, or too little new experience, for any test."
    ranked = _by_significance(findings)
    if not ranked:
        return "clear", f"None of {tests} tests finds a change."
    lead = findings[ranked[0]]
    where = "over all development" if lead.band == ALL else f"at development {lead.band.label}"
    when = "in the latest period" if lead.window == "latest" else "for the year to date"
    departure = f"{abs((lead.ratio or 0.0) - 1):.1%} {lead.direction} the expected"
    account = f"A change is {lead.grade}. {lead.title} {where}: {departure} {when}."
    return settings.on_drift if lead.grade == "likely" else "watch", account
