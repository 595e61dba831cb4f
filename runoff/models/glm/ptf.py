"""Zehnwirth's probabilistic trend family, as in Houltram (2003), Appendix D.

    log(Y[w, d] / volume[w]) = alpha[w] + sum of gamma[1..d] + sum of iota[2..w + d] + N(0, sigma[d]^2)

alpha is the accident period's level, gamma the trend by development and iota the trend by payment period.
Every change in a level or trend starts as a term, and backward elimination removes the insignificant ones.

Mechanical elimination misled Houltram twice, so there are three guards. A change by accident or payment
period must pass a hurdle that rises with the number tried. Accident and payment effects that offset each
other (his example 3) are refitted without the payment trends. So is a falling payment trend (his example
11), unless the evidence is overwhelming, and even then the fall is not projected.
"""

from dataclasses import dataclass

import numpy as np

from runoff.arrays import BoolArray, FloatArray, ratio
from runoff.experience import Experience
from runoff.models.glm.design import INTERCEPT, Cells, Timeline
from runoff.models.glm.elimination import LeastSquares, eliminate, least_squares, variance_by_development
from runoff.models.glm.forms import level_changes, trend_changes
from runoff.models.glm.increments import net_of_reversals, reversal_notes
from runoff.models.glm.inflation import Indexation, fit_indexation, superimposed_trend
from runoff.models.glm.regression import Errors, independent_columns
from runoff.models.glm.review import reviewed
from runoff.models.glm.sub_model import SubModel, on_grid, unit_mean_factors
from runoff.models.glm.volumes import VolumeName, best_volume, origin_volume
from runoff.models.interface import DeclinedError, Fit, FittedCells, StoredArray
from runoff.settings.glm import GlmSettings

FEWEST_CELLS = 10
MOST_ZEROS = 0.3
LARGEST_VARIANCE = 4.0
CELLS_FOR_HALF_CREDIBILITY = 10
SIGNIFICANT = 4.0
"""A squared t-ratio."""
OVERWHELMING = 25.0
OFFSETTING = 0.2
"""Effects that each move the logarithm this far, in opposite directions, are taken to offset each other."""


class PtfFit(Fit):
    volume: VolumeName
    indexation: Indexation
    median: SubModel
    """Of a payment per unit of volume, in current values."""
    variances: StoredArray
    """Of the logarithm, by development period."""
    chances: StoredArray
    """That a cell has a payment at all, by development period."""
    mean_to_median: StoredArray
    """By development period."""

    def project(self, experience: Experience) -> FloatArray:
        future = experience.paid.future()
        return experience.paid.cash_flows(on_grid(self._cells(experience, future)[0], future))

    def simulate(self, experience: Experience, draws: int, rng: np.random.Generator) -> FloatArray:
        paid, future = experience.paid, experience.paid.future()
        mean, variance, chance = self._cells(experience, future)
        amounts = self.median.draw_factors(self.median.timeline.cells(paid, future), draws, rng)
        amounts *= unit_mean_factors(rng.standard_normal(amounts.shape) * np.sqrt(variance), variance)
        if (chance < 1).any():
            amounts *= rng.random(amounts.shape) < chance
        return paid.cash_flows(on_grid(amounts * ratio(mean, chance), future))

    def fitted(self, experience: Experience) -> FittedCells:
        paid, known = experience.paid, experience.paid.incremental_known
        mean, relative_variance, chance = self._cells(experience, known)
        variance = on_grid(mean**2 * (ratio(1 + relative_variance, chance) - 1), known)
        return FittedCells(paid.incremental, on_grid(mean, known), variance, variance > 0)

    def _cells(self, experience: Experience, chosen: BoolArray) -> tuple[FloatArray, FloatArray, FloatArray]:
        """Each cell's mean, its squared coefficient of variation given a payment, and the chance of one."""
        paid = experience.paid
        column = np.minimum(np.nonzero(chosen)[1], len(self.variances) - 1)
        scale = (origin_volume(experience, self.volume) * self.indexation.factors(experience))[chosen]
        median = scale * self.median.rates(self.median.timeline.cells(paid, chosen))
        chance = self.chances[column]
        return median * self.mean_to_median[column] * chance, np.expm1(self.variances[column]), chance


@dataclass(frozen=True, eq=False)
class _Regression:
    terms: list[str]
    fit: LeastSquares
    variances: FloatArray


@dataclass(frozen=True)
class Ptf:
    settings: GlmSettings

    def fit(self, experience: Experience) -> PtfFit:
        paid, periods_a_year = net_of_reversals(experience.paid), experience.calendar.periods_a_year
        volume = best_volume(experience)
        indexation, inflation_note = fit_indexation(experience, self.settings)
        scale = origin_volume(experience, volume) * indexation.factors(experience)
        amounts = ratio(paid.incremental, scale)
        is_paid = amounts > 0
        developments = int(np.flatnonzero(is_paid.any(axis=0)).max(initial=-1)) + 1
        seen = paid.incremental_known & (scale > 0) & (np.arange(paid.developments) < developments)
        if is_paid.sum() < max(FEWEST_CELLS, (1 - MOST_ZEROS) * seen.sum()):
            raise DeclinedError(
                f"{is_paid.sum()} of {seen.sum()} cells have a payment. A model of logarithms needs "
                f"{FEWEST_CELLS}, and {1 - MOST_ZEROS:.0%} of them."
            )
        cells, logarithms = Timeline.of(paid).cells(paid, is_paid), np.log(amounts[is_paid])
        regression, guard_notes = _guarded_regression(cells, logarithms, periods_a_year, developments)
        if regression.variances.max() > LARGEST_VARIANCE:
            raise DeclinedError("The logarithms of the payments vary too widely for a log-normal mean.")
        median = SubModel(
            name="the trend family",
            timeline=Timeline.of(paid),
            developments=developments,
            terms=tuple(regression.terms),
            coefficients=regression.fit.coefficients,
            covariance=regression.fit.covariance,
            errors=Errors(power=2),
            dispersion=regression.fit.scale,
        )
        trend = superimposed_trend(median, cells, periods_a_year, self.settings)
        residuals = logarithms - np.log(median.rates(cells))
        warnings = _normality_warnings(residuals / np.sqrt(regression.variances[np.nonzero(is_paid)[1]]))
        within = np.s_[:, :developments]
        chances = ratio(_pooled(is_paid[within]), _pooled(seen[within]), otherwise=1.0)
        mean_to_median = _mean_to_median(
            amounts[within], median.rate_grid(paid)[within], seen[within], regression.variances, chances
        )
        fit = PtfFit(
            volume=volume,
            indexation=indexation,
            median=trend.applied_to(median),
            variances=regression.variances,
            chances=chances,
            mean_to_median=mean_to_median,
        )
        deviations = np.sqrt(regression.variances)
        notes = [
            inflation_note,
            *reversal_notes(experience.paid),
            f"Logarithm of payments per {volume}: {median.formula}.",
            f"Its standard deviation runs from {deviations[0]:.2f} to {deviations[-1]:.2f} by development.",
            *guard_notes,
            trend.note,
        ]
        statistics = {"dispersion": regression.fit.scale, "superimposed_inflation": trend.rate}
        return reviewed(fit, experience, len(median.terms), statistics, notes, [*warnings, *trend.warnings])


def _guarded_regression(
    cells: Cells, logarithms: FloatArray, periods_a_year: int, developments: int
) -> tuple[_Regression, list[str]]:
    hurdles = _starting_terms(cells, periods_a_year, developments)
    regression = _eliminated(hurdles, cells, logarithms, developments)
    accident, payment = (_whole_effect(regression, cells, variable) for variable in ("accident", "payment"))
    if accident[0] * payment[0] < 0 and min(abs(accident[0]), abs(payment[0])) > OFFSETTING:
        found = "Trends by accident and payment period offset each other"
    elif payment[0] < 0 and payment[0] ** 2 < OVERWHELMING * payment[1]:
        found = "A falling trend by payment period may be chance"
    else:
        return regression, []
    without = {term: hurdle for term, hurdle in hurdles.items() if "payment" not in term}
    note = f"{found}, so the model is refitted with no trend by payment period."
    return _eliminated(without, cells, logarithms, developments), [note]


def _starting_terms(cells: Cells, periods_a_year: int, developments: int) -> dict[str, float]:
    """Each term of the fullest model, with the squared t-ratio that it needs in order to stay."""
    hurdles = {INTERCEPT: 0.0, "development": 0.0, "payment": SIGNIFICANT}
    knots = np.unique(np.geomspace(2, max(0.7 * developments, 2), 12).round().astype(int))
    hurdles |= {f"max(development - {knot}, 0)": SIGNIFICANT for knot in knots}
    for family in (
        level_changes(cells, "accident", periods_a_year),
        trend_changes(cells, "payment", 2 * periods_a_year),
    ):
        hurdles |= {term: SIGNIFICANT + 2 * np.log(len(family.terms)) for term in family.terms}
    return hurdles


def _eliminated(
    hurdles: dict[str, float], cells: Cells, logarithms: FloatArray, developments: int
) -> _Regression:
    terms, development = list(hurdles), cells.variables["development"]
    design = cells.design(terms)
    fullest = independent_columns(design)[: len(cells) * 2 // 3]
    bars, rows = np.array(list(hurdles.values())), development.astype(int) - 1
    kept, relative = fullest, np.ones(developments)
    # The variances need a form and the form needs variances, so each is found twice.
    for _ in range(2):
        squares = least_squares(design[:, kept], logarithms, relative[rows]).squares
        relative = variance_by_development(squares, development, developments)
        survivors = eliminate(least_squares(design[:, fullest], logarithms, relative[rows]), bars[fullest])
        kept = [fullest[position] for position in survivors]
    fit = least_squares(design[:, kept], logarithms, relative[rows])
    return _Regression([terms[column] for column in kept], fit, fit.scale * relative)


def _whole_effect(regression: _Regression, cells: Cells, variable: str) -> tuple[float, float]:
    """How far the variable's terms move the logarithm from its first period to its last, and the variance."""
    design, periods = cells.design(regression.terms), cells.variables[variable]
    contrast = (design[periods.argmax()] - design[periods.argmin()]) * [
        variable in term for term in regression.terms
    ]
    return float(contrast @ regression.fit.coefficients), float(
        contrast @ regression.fit.covariance @ contrast
    )


def _normality_warnings(standardised: FloatArray) -> list[str]:
    from statsmodels.stats.stattools import jarque_bera

    if standardised.std() < 0.1 or jarque_bera(standardised)[1] >= 0.01:
        return []
    return ["The residuals of the logarithms are not normal (Jarque-Bera test, 1%), as the family assumes."]


def _pooled(values: FloatArray | BoolArray) -> FloatArray:
    """Column totals, each joined with those of the development periods within a fifth of its own."""
    periods = np.arange(values.shape[1])
    return np.asarray(
        (np.abs(periods[:, None] - periods) <= periods[:, None] // 5) @ values.sum(axis=0), float
    )


def _mean_to_median(
    amounts: FloatArray, medians: FloatArray, seen: BoolArray, variances: FloatArray, chances: FloatArray
) -> FloatArray:
    """The log-normal factor exp(variance / 2), moved by credibility towards what nearby cells show.

    A few tiny payments give the logarithms a large variance, and the factor alone would then overstate.
    """
    factors = np.exp(variances / 2)
    observed = ratio(_pooled(amounts), _pooled(seen * medians * factors * chances), otherwise=1.0)
    credibility = _pooled(seen) / (_pooled(seen) + CELLS_FOR_HALF_CREDIBILITY)
    return factors * (1 + credibility * (observed - 1))
