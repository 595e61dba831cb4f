"""The three tests of the chain ladder in Houltram (2003), Appendix A, which follow Mack (1994).

1. Form: each increment is proportional to the cumulative amount before it. Houltram judges a plot; here
   each development period's regression has an intercept, and the t-tests are joined by Fisher's method.
2. Calendar effect: large and small factors are spread evenly over the diagonals.
3. Correlation: successive factors have no rank correlation.

All three are judged at 5%. Mack judges the third at 50%, which would mark half of all sound triangles.
"""

from math import comb, erfc, sqrt
from typing import Literal

import numpy as np

from runoff.arrays import BoolArray, FloatArray, ratio
from runoff.models.interface import Record
from runoff.triangle import Triangle

SIGNIFICANCE = 0.05
FEWEST_PAIRS = 4

TestName = Literal["form", "calendar_effect", "correlation"]

_FINDINGS: dict[TestName, tuple[str, str]] = {
    "form": (
        "Increments are consistent with being proportional to the amount before them",
        "Increments are not proportional to the amount before them, as the chain ladder assumes",
    ),
    "calendar_effect": (
        "Large and small development factors show no pattern by payment period",
        "Large and small development factors cluster by payment period, which the chain ladder ignores",
    ),
    "correlation": (
        "Successive development factors show no correlation",
        "Successive development factors are correlated, which the chain ladder ignores",
    ),
}


class AssumptionTest(Record):
    name: TestName
    statistic: float | None
    """Fisher's chi-squared, Mack's Z, or the weighted rank correlation. None with too little data."""
    p_value: float | None
    passed: bool
    """False only where the assumption is rejected."""
    message: str


def chain_ladder_tests(triangle: Triangle) -> tuple[AssumptionTest, ...]:
    before, after = triangle.cumulative[:, :-1], triangle.cumulative[:, 1:]
    usable = triangle.incremental_known[:, 1:] & (before > 0)
    # Rounded, so that factors which differ only by floating-point error are ties.
    factors = ratio(after, before).round(12)
    return (
        _result("form", _form(before, after - before, usable)),
        _result("calendar_effect", _calendar_effect(factors, usable)),
        _result("correlation", _correlation(factors, usable)),
    )


def rank_correlation(first: FloatArray, second: FloatArray) -> float | None:
    """Spearman's coefficient, with ties sharing their ranks. None if either side is all one value."""
    left, right = _centred_ranks(first), _centred_ranks(second)
    spread = sqrt((left @ left) * (right @ right))
    return float(left @ right / spread) if spread else None


def _centred_ranks(values: FloatArray) -> FloatArray:
    return np.asarray(np.sign(values[:, None] - values).sum(axis=1) / 2)


def _result(name: TestName, outcome: tuple[float, float] | None) -> AssumptionTest:
    if outcome is None:
        message = f"The triangle has too few differing factors for the {name.replace('_', ' ')} test."
        return AssumptionTest(name=name, statistic=None, p_value=None, passed=True, message=message)
    statistic, p_value = outcome
    passed = p_value >= SIGNIFICANCE
    shown = "p < 0.001" if p_value < 0.001 else f"p = {p_value:.3f}"
    message = f"{_FINDINGS[name][not passed]} ({shown})."
    return AssumptionTest(name=name, statistic=statistic, p_value=p_value, passed=passed, message=message)


def _form(before: FloatArray, increments: FloatArray, usable: BoolArray) -> tuple[float, float] | None:
    from scipy.special import chdtrc, stdtr

    p_values = []
    for column in range(usable.shape[1]):
        x, y = before[usable[:, column], column], increments[usable[:, column], column]
        if np.count_nonzero(y) < FEWEST_PAIRS or np.ptp(x) <= 1e-9 * x.max():
            continue
        # Least squares with Mack's variance, proportional to x.
        weights = 1 / x
        centred = x - np.average(x, weights=weights)
        slope = (weights * centred) @ y / (weights @ centred**2)
        intercept = np.average(y - slope * x, weights=weights)
        scale = weights @ (y - intercept - slope * x) ** 2 / (len(x) - 2)
        variance = scale * x.sum() / weights.sum() / (weights @ centred**2)
        if abs(intercept) > 1e-9 * np.abs(y).max() or variance > (1e-9 * np.abs(y).max()) ** 2:
            p_values.append(2 * stdtr(len(x) - 2, -abs(intercept) / sqrt(variance + 1e-300)))
    if not p_values:
        return None
    statistic = float(-2 * np.log(np.maximum(p_values, 1e-300)).sum())
    return statistic, float(chdtrc(2 * len(p_values), statistic))


def _calendar_effect(factors: FloatArray, usable: BoolArray) -> tuple[float, float] | None:
    large, small = np.zeros((2, sum(usable.shape)), dtype=int)
    for column in np.flatnonzero(usable.any(axis=0)):
        origins = np.flatnonzero(usable[:, column])
        departures = factors[origins, column] - np.median(factors[origins, column])
        large[origins + column] += departures > 0
        small[origins + column] += departures < 0
    mean = variance = 0.0
    for count in (large + small).tolist():
        if count > 1:
            central = comb(count - 1, (count - 1) // 2) / 2**count
            expected = count / 2 - central * count
            mean += expected
            variance += count * (count - 1) * (1 / 4 - central) + expected - expected**2
    if variance < 1:
        return None
    statistic = float(np.minimum(large, small).sum())
    return statistic, _two_sided((statistic - mean) / sqrt(variance))


def _correlation(factors: FloatArray, usable: BoolArray) -> tuple[float, float] | None:
    total, weight = 0.0, 0
    for column in range(usable.shape[1] - 1):
        both = usable[:, column] & usable[:, column + 1]
        correlation = rank_correlation(factors[both, column], factors[both, column + 1])
        if correlation is not None:
            # A coefficient from n pairs has variance 1 / (n - 1).
            total += (int(both.sum()) - 1) * correlation
            weight += int(both.sum()) - 1
    if weight < FEWEST_PAIRS:
        return None
    return total / weight, _two_sided(total / sqrt(weight))


def _two_sided(score: float) -> float:
    return erfc(abs(score) / sqrt(2))
