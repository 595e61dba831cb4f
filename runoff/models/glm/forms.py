"""Choosing a parsimonious form: forward selection by score tests, against an extended BIC.

A candidate enters if its score statistic exceeds log(cells) + 2 log(size of its family), so that the best
of many knots must show more than a lone term would. The statistic uses the larger of the model's variance
and half the sandwich variance, so one large claim counts for at most 2 and cannot buy a term.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from runoff.arrays import FloatArray, first_best, ratio
from runoff.models.glm.design import INTERCEPT, Cells
from runoff.models.glm.regression import Sample, independent_columns, solve

HOERL = ("log(development)", "development")
MOST_ADDED_TERMS = 14
CELLS_A_TERM = 3
WELL_MEASURED_TREND = 0.025
"""The standard error of an annual rate."""


@dataclass(frozen=True)
class Candidates:
    terms: Sequence[str]
    hurdle: float | None = None
    """The score statistic to beat, in place of the extended BIC."""
    enters_below: float = 0.0
    """A term whose standard error would be under this enters whatever its score."""


@dataclass(frozen=True)
class Form:
    """The terms that a sub-model starts from, and the families from which it may add more."""

    base: Sequence[str]
    families: Sequence[Candidates] = ()


def development_shapes(cells: Cells) -> Candidates:
    """Departures from a Hoerl curve. The hurdle is low, since a wrong shape costs more than a spare term."""
    last = int(cells.variables["development"].max())
    knots = np.unique(np.geomspace(2, max(0.7 * last, 2), 10).round().astype(int))
    early = [f"development == {period}" for period in (1, 2, 3) if period < last]
    return Candidates([*early, *(f"max(development - {knot}, 0)" for knot in knots if knot < last - 1)], 3.0)


def change_points(cells: Cells, variable: str, margin: int) -> list[int]:
    """Up to twelve evenly spaced periods, each with `margin` periods of data on both sides."""
    first, last = int(cells.variables[variable].min()), int(cells.variables[variable].max())
    points = range(first + margin - 1, last - margin + 1)
    return list(points[:: -(-len(points) // 12) or 1])


def level_changes(cells: Cells, variable: str, margin: int) -> Candidates:
    return Candidates([f"{variable} > {point}" for point in change_points(cells, variable, margin)])


def trend_changes(cells: Cells, variable: str, margin: int) -> Candidates:
    return Candidates([f"max({variable} - {point}, 0)" for point in change_points(cells, variable, margin)])


def seasons(periods_a_year: int) -> Candidates:
    return Candidates([f"season == {season + 1}" for season in range(periods_a_year) if periods_a_year > 1])


def inflation_trend(periods_a_year: int) -> Candidates:
    """A trend that can be measured well always enters.

    Testing it would set a few per cent a year to zero, and the estimate would jump when it passed the test.
    """
    return Candidates(["payment"], 4.0, enters_below=WELL_MEASURED_TREND / periods_a_year)


def payment_period_effects(cells: Cells, periods_a_year: int) -> list[Candidates]:
    """Superimposed inflation, changes in it that have lasted two years, accident breaks and seasons."""
    changes = trend_changes(cells, "payment", 2 * periods_a_year)
    return [
        inflation_trend(periods_a_year),
        Candidates(changes.terms, np.log(len(cells)) + 2),
        level_changes(cells, "accident", 2 * periods_a_year),
        seasons(periods_a_year),
    ]


def count_form(cells: Cells, periods_a_year: int) -> Form:
    """For rates of finalisation and activity, which shift with claims handling but do not trend for ever."""
    shifts = [level_changes(cells, variable, periods_a_year) for variable in ("payment", "accident")]
    drift = Candidates(["accident", "payment"])
    return Form(HOERL, [development_shapes(cells), drift, *shifts, seasons(periods_a_year)])


def base_terms(form: Form, cells: Cells) -> list[str]:
    """As much of the base as the cells can identify."""
    terms = [INTERCEPT, *form.base]
    kept = independent_columns(cells.design(terms))
    return [terms[column] for column in kept][: max(len(cells) // 2, 1)]


def select(form: Form, cells: Cells, sample: Sample) -> list[str]:
    terms = base_terms(form, cells)
    names = [term for family in form.families for term in family.terms]
    hurdles = np.array(
        [
            family.hurdle or np.log(len(cells)) + 2 * np.log(len(family.terms))
            for family in form.families
            for _ in family.terms
        ]
    )
    precise_enough = np.array([family.enters_below for family in form.families for _ in family.terms])
    design, candidates = cells.design(terms), cells.design(names)
    coefficients = solve(sample, design)
    if coefficients is None or not names:
        return terms
    mean = sample.errors.mean(design @ coefficients)
    for _ in range(min(MOST_ADDED_TERMS, len(cells) // CELLS_A_TERM - len(terms))):
        scores, precisions = _scores_and_precisions(sample, design, mean, candidates)
        is_owed = (precisions * precise_enough**2 > 1) & (scores > 0) & np.isfinite(hurdles)
        margins = np.where(is_owed, np.inf, scores - hurdles)
        best = first_best(margins)
        if margins[best] <= 0:
            break
        hurdles[best] = np.inf
        wider = np.column_stack([design, candidates[:, best]])
        coefficients = solve(sample, wider, mean)
        if coefficients is not None:
            terms.append(names[best])
            design, mean = wider, sample.errors.mean(wider @ coefficients)
    return terms


def _scores_and_precisions(
    sample: Sample, design: FloatArray, mean: FloatArray, candidates: FloatArray
) -> tuple[FloatArray, FloatArray]:
    """For each candidate, the score statistic and one over its coefficient's variance, were it added."""
    root = np.sqrt(sample.information(mean))
    residuals = root * sample.working_residuals(mean)
    if np.abs(sample.working_residuals(mean)).max() < 1e-4:
        return np.zeros(candidates.shape[1]), np.zeros(candidates.shape[1])
    basis, _ = np.linalg.qr(design * root[:, None])
    weighted = candidates * root[:, None]
    novel = weighted - basis @ (basis.T @ weighted)
    squares = novel**2
    sizes = squares.sum(axis=0)
    variances = np.maximum(sample.dispersion(mean, design.shape[1]) * sizes, residuals**2 @ squares / 2)
    is_new = sizes > 1e-9 * (weighted**2).sum(axis=0)
    return is_new * ratio((residuals @ novel) ** 2, variances), is_new * ratio(sizes**2, variances)
