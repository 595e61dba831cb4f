"""Age-to-age factors and their errors, after Mack (1993, 1999).

    E[C(i, k+1) | C(i, k)] = f(k) C(i, k)        Var[C(i, k+1) | C(i, k)] = s2(k) |C(i, k)|^p

With p = 1 the best estimate of f is the volume-weighted average of the link ratios; with p = 2, the simple.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from runoff.arrays import BoolArray, FloatArray, IntArray, ratio
from runoff.models.interface import DeclinedError, FittedCells, Record, StandardErrors, StoredArray
from runoff.models.lone_movements import tempered_rates
from runoff.models.sampling import draw, repeated
from runoff.triangle import Triangle


@dataclass(frozen=True)
class FactorRule:
    """Which link ratios are averaged, and how. Step 0 leads from development period 1 to 2."""

    average: Literal["volume", "simple"] = "volume"
    last: int | None = None
    """Use only this many of the latest diagonals."""
    excluded: tuple[tuple[int, int], ...] = ()
    """Origin period and step."""
    selected: Mapping[int, float] = field(default_factory=dict)
    """Factors by step, in place of the averages."""
    tempered: bool = False
    """Whether a lone late movement is kept from setting a volume-weighted factor."""


class Development(Record):
    """By step. A triangle that has outgrown them develops no further."""

    factors: StoredArray
    factor_variances: StoredArray
    process_variances: StoredArray
    variance_power: int = 1
    warnings: tuple[str, ...] = ()

    def steps(self, triangle: Triangle) -> tuple[FloatArray, FloatArray, FloatArray]:
        """The factors, their variances and the process variances, one for each step of the triangle."""
        steps = triangle.developments - 1
        return (
            resized(self.factors, steps, 1.0),
            resized(self.factor_variances, steps),
            resized(self.process_variances, steps),
        )

    def completed(self, triangle: Triangle) -> FloatArray:
        """The cumulative triangle with its future filled in."""
        future = triangle.future()
        growth = np.where(future, np.append(1.0, self.steps(triangle)[0]), 1.0).cumprod(axis=1)
        return np.where(future, triangle.latest[:, None] * growth, triangle.cumulative)

    def increments(self, triangle: Triangle) -> FloatArray:
        """Expected future increments, origin by development."""
        return np.where(triangle.future(), np.diff(self.completed(triangle), axis=1, prepend=0.0), 0.0)

    def simulate(self, triangle: Triangle, draws: int, rng: np.random.Generator) -> FloatArray:
        """Draws of `increments`: each draw has its own factors, shared by its origins."""
        increments = np.zeros((*triangle.known.shape, draws))
        for rows, column, amounts in self._simulated_steps(triangle, draws, rng):
            increments[rows, column] = amounts
        return np.moveaxis(increments, -1, 0)

    def simulate_outstanding(self, triangle: Triangle, draws: int, rng: np.random.Generator) -> FloatArray:
        """The same draws, summed: draw by origin."""
        outstanding = np.zeros((triangle.origins, draws))
        for rows, _, amounts in self._simulated_steps(triangle, draws, rng):
            outstanding[rows] += amounts
        return outstanding.T

    def _simulated_steps(
        self, triangle: Triangle, draws: int, rng: np.random.Generator
    ) -> Iterator[tuple[IntArray, int, FloatArray]]:
        """Each column's future rows, and their increments by draw."""
        factors, factor_variances, process_variances = self.steps(triangle)
        drawn = draw(repeated(factors, draws).T, factor_variances[:, None], rng)
        # Taking the variance at the expected amount keeps a wild draw from feeding its own noise.
        variances = np.abs(self.completed(triangle)[:, :-1]) ** self.variance_power * process_variances
        cumulative, future = repeated(triangle.latest, draws).T.copy(), triangle.future()
        for step, factor in enumerate(drawn):
            rows = np.flatnonzero(future[:, step + 1])
            before = cumulative[rows]
            cumulative[rows] = after = draw(before * factor, variances[rows, step, None], rng)
            yield rows, step + 1, after - before

    def standard_errors(self, triangle: Triangle) -> StandardErrors:
        """Mack's formula, in the recursive form that needs no division by a factor or an amount."""
        amounts = np.where(triangle.future()[:, 1:], self.completed(triangle)[:, :-1], 0.0)
        process, parameter, shared = np.zeros(triangle.origins), np.zeros(triangle.origins), 0.0
        for amount, factor, variance, noise in zip(amounts.T, *self.steps(triangle), strict=True):
            process = factor**2 * process + noise * np.abs(amount) ** self.variance_power
            parameter = factor**2 * parameter + variance * amount**2
            shared = factor**2 * shared + variance * amount.sum() ** 2
        return StandardErrors(np.sqrt(process + parameter), float(np.sqrt(process.sum() + shared)))

    def fitted(self, triangle: Triangle) -> FittedCells:
        """Each increment as the cell before it would have predicted."""
        factors, _, process_variances = self.steps(triangle)
        before, first_column = triangle.cumulative[:, :-1], ((0, 0), (1, 0))
        used = np.pad(known_pairs(triangle), first_column)
        expected = np.pad(before * (factors - 1), first_column)
        variance = np.pad(np.abs(before) ** self.variance_power * process_variances, first_column)
        return FittedCells(triangle.incremental * used, expected * used, variance * used, used)

    def developed(self, triangle: Triangle) -> FloatArray:
        """By development period, the share of the amount at the last one that has emerged."""
        to_last = np.append(np.cumprod(self.steps(triangle)[0][::-1])[::-1], 1.0)
        if (to_last <= 0).any():
            raise DeclinedError("A development factor is zero or negative, so there is no pattern to follow.")
        return np.asarray(1 / to_last)


def resized(values: FloatArray, length: int, fill: float = 0.0) -> FloatArray:
    """Cut or extend the last axis."""
    if values.shape[-1] >= length:
        return values[..., :length]
    return np.concatenate([values, np.full((*values.shape[:-1], length - values.shape[-1]), fill)], axis=-1)


def added(first: FloatArray, second: FloatArray) -> FloatArray:
    """The sum of cash flows that may run for different numbers of periods."""
    shorter, longer = sorted((first, second), key=lambda flows: flows.shape[-1])
    total = longer.copy()
    total[..., : shorter.shape[-1]] += shorter
    return total


def known_pairs(triangle: Triangle) -> BoolArray:
    """Origin by step: where both ends of a link ratio are known."""
    return triangle.incremental_known[:, 1:]


def chosen_pairs(triangle: Triangle, rule: FactorRule) -> BoolArray:
    """Where exclusions take all of the last few, the latest that is not excluded stands in."""
    known = known_pairs(triangle)
    used = known.copy()
    for period, step in rule.excluded:
        if 0 <= period - triangle.first_origin < triangle.origins and step < used.shape[1]:
            used[period - triangle.first_origin, step] = False
    if rule.last is None:
        return used
    # Counted back from each step's latest pair, so that a book in run-off keeps its early factors.
    among_known, among_used = (np.cumsum(pairs[::-1], axis=0)[::-1] for pairs in (known, used))
    return np.asarray(used & ((among_known <= rule.last) | (among_used == 1)))


def estimate_development(triangle: Triangle, rule: FactorRule | None = None) -> Development:
    """A zero is an observation in a volume-weighted factor, but has no link ratio to give a variance."""
    rule = rule or FactorRule()
    if not known_pairs(triangle).any():
        raise DeclinedError("No origin is known at two development periods in a row, so there is no factor.")
    used = chosen_pairs(triangle, rule)
    before, after = triangle.cumulative[:, :-1] * used, triangle.cumulative[:, 1:] * used
    has_ratio = before != 0
    power = 1 if rule.average == "volume" else 2
    if rule.average == "volume":
        top, bottom, spread = after.sum(axis=0), before.sum(axis=0), np.abs(before).sum(axis=0)
    else:
        top, bottom = ratio(after, before).sum(axis=0), has_ratio.sum(axis=0).astype(float)
        spread = bottom
    estimable = bottom > 1e-9 * spread
    bottom = np.where(estimable, bottom, 0.0)
    factors = ratio(top, bottom, 1.0)
    lone, once = np.zeros(len(factors), bool), np.zeros(len(factors))
    if rule.tempered and rule.average == "volume":
        ahead = np.maximum(triangle.latest, 0.0) @ triangle.future()[:, 1:]
        found = tempered_rates((top - bottom) * estimable, bottom, ahead)
        lone, once, factors = found.lone, found.once, np.where(found.lone, 1 + found.rates, factors)

    squares = ratio((after - factors * before) ** 2, np.abs(before) ** power).sum(axis=0)
    freedom = np.where(estimable & ~lone, has_ratio.sum(axis=0) - 1, 0)
    process_variances = _extrapolated(ratio(squares, np.maximum(freedom, 0)), freedom > 0)

    guessed = ~estimable & (after.any(axis=0) | ~used.any(axis=0))
    excluded = np.asarray(known_pairs(triangle).any(axis=0) & ~used.any(axis=0))
    for step, factor in rule.selected.items():
        if step < len(factors):
            factors[step], guessed[step], lone[step], once[step] = factor, False, False, 0.0
    return Development(
        factors=factors,
        factor_variances=ratio(process_variances * spread, bottom**2) + once**2,
        process_variances=process_variances,
        variance_power=power,
        warnings=_warnings(guessed, excluded, lone, freedom),
    )


def _extrapolated(variances: FloatArray, estimated: BoolArray) -> FloatArray:
    """Mack's rule for a step with one link ratio: min(s2(k-1)^2 / s2(k-2), s2(k-2), s2(k-1))."""
    for step in np.flatnonzero(~estimated):
        if step >= 2 and variances[step - 2] > 0:
            earlier, later = variances[step - 2 : step]
            variances[step] = min(later**2 / earlier, earlier, later)
        elif step == 1:
            variances[step] = variances[0]
    return variances


def _warnings(
    guessed: BoolArray, excluded: BoolArray, lone: BoolArray, freedom: FloatArray
) -> tuple[str, ...]:
    warnings = []
    if periods := _periods(guessed & ~excluded):
        warnings.append(
            f"There is no positive amount to develop from period {periods}: the factor is taken as 1."
        )
    if periods := _periods(guessed & excluded):
        warnings.append(f"Every link ratio from period {periods} is excluded: the factor is taken as 1.")
    if periods := _periods(lone):
        warnings.append(
            f"The movement from period {periods} rests on little volume and is far out of pattern, so it is "
            "expected once more, and not for every origin. A selected factor overrides this."
        )
    if not (freedom > 0).any():
        warnings.append("No step has two link ratios, so the error cannot be estimated and is shown as zero.")
    return tuple(warnings)


def _periods(steps: BoolArray) -> str:
    return ", ".join(str(step + 1) for step in np.flatnonzero(steps))


def undeveloped_zeros(triangle: Triangle, amount: str) -> tuple[str, ...]:
    """Flag origins at zero with development to come, for which any multiple of the amount is zero."""
    rows = np.flatnonzero((triangle.latest == 0) & triangle.future().any(axis=1))
    if not len(rows):
        return ()
    labels = ", ".join(triangle.calendar.label(triangle.first_origin + int(row)) for row in rows[-6:])
    others = f" and {len(rows) - 6} earlier origins" if len(rows) > 6 else ""
    return (f"Nothing is {amount} for {labels}{others}, so the chain ladder expects nothing more there.",)
