"""The chain ladder's claims development result over one year, by formula and by an actuary in a box.

Merz and Wüthrich (2008), to first order and for any number of new diagonals:

    msep = sum over k of G(k)^2 (1 + L(k) / (S(k) + N(k)))^2 (s2(k) N(k) + Var[f(k)] N(k)^2)

At step k, S is the volume behind today's factor, N the volume that takes the step during the year, L the
volume that takes it later, and G the product of the later factors.
"""

from dataclasses import dataclass
from functools import partial

import numpy as np

from runoff.arrays import BoolArray, FloatArray, ratio
from runoff.models.blocks import in_blocks
from runoff.models.development import Development, estimate_development, known_pairs
from runoff.models.interface import DeclinedError
from runoff.models.sampling import draw, repeated
from runoff.triangle import Triangle


@dataclass(frozen=True)
class ChainLadderYear:
    ultimate_error: float
    """Mack's."""
    merz_wuthrich: float
    simulated: float


def chain_ladder_year(triangle: Triangle, draws: int, rng: np.random.Generator) -> ChainLadderYear | None:
    try:
        development = estimate_development(triangle)
    except DeclinedError:
        return None
    ultimates = in_blocks(partial(re_reserve, development, triangle), (draws,), 10 * triangle.origins, rng)
    return ChainLadderYear(
        development.standard_errors(triangle).total,
        merz_wuthrich(development, triangle),
        float(ultimates.std(ddof=1)),
    )


def _steps(triangle: Triangle) -> tuple[BoolArray, BoolArray, FloatArray]:
    """Origin by step, those taken within the year and later; and the volume behind each factor."""
    future = triangle.future()[:, 1:]
    in_year = future & (triangle.diagonal[:, 1:] < triangle.origins + triangle.calendar.periods_a_year)
    return in_year, future & ~in_year, (triangle.cumulative[:, :-1] * known_pairs(triangle)).sum(axis=0)


def merz_wuthrich(development: Development, triangle: Triangle) -> float:
    in_year, later, volumes = _steps(triangle)
    factors, factor_variances, process_variances = development.steps(triangle)
    amounts = development.completed(triangle)[:, :-1]
    new, waiting = (amounts * in_year).sum(axis=0), (amounts * later).sum(axis=0)
    growth = np.append(np.cumprod(factors[::-1])[::-1], 1.0)[1:]
    surprise = process_variances * np.abs(amounts * in_year).sum(axis=0) + factor_variances * new**2
    leverage = 1 + ratio(waiting, np.maximum(volumes + new, 0.0))
    return float(np.sqrt(((growth * leverage) ** 2 * surprise).sum()))


def re_reserve(
    development: Development, triangle: Triangle, draws: int, rng: np.random.Generator
) -> FloatArray:
    """Simulate a year's diagonals, fit the chain ladder again to each, and give its total ultimate cost."""
    in_year, later, volumes = _steps(triangle)
    factors, factor_variances, process_variances = development.steps(triangle)
    expected = development.completed(triangle)
    cumulative = repeated(triangle.latest, draws).T.copy()
    for step, factor in enumerate(factors):
        rows = in_year[:, step]
        before = cumulative[rows]
        true_factors = draw(np.full(draws, factor), factor_variances[step], rng)
        variances = process_variances[step] * np.abs(expected[rows, step, None])
        cumulative[rows] = draw(before * true_factors, variances, rng)
        surprise = (cumulative[rows] - factor * before).sum(axis=0)
        refitted = factor + ratio(surprise, np.maximum(volumes[step] + before.sum(axis=0), 0.0))
        cumulative[later[:, step]] *= refitted
    return np.asarray(cumulative.sum(axis=0))


def emergence(triangle: Triangle) -> float | None:
    """The one-year error over the ultimate, or None where the chain ladder measures neither."""
    try:
        development = estimate_development(triangle)
    except DeclinedError:
        return None
    ultimate = development.standard_errors(triangle).total
    return min(merz_wuthrich(development, triangle) / ultimate, 1.0) if ultimate > 0 else None
