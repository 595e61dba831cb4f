"""The drift variances and the dispersion, by predictive likelihood.

The product of a Kalman filter's one-step predictive densities is the joint density of all the data. So it
is found here in one piece, which is far quicker than filtering again for each trial. With Z the effect of
the starting parameters and of every later step on each observation, and S their standard deviations,

    -2 log L = n log(Q / n) + log det(I + S Z'WZ S) + constant        Q the penalised sum of squares

Errors that are not normal enter through the GLM's working response and weights W. Any drift costs 1 in log L,
which is Akaike's rule, and its size has a half-normal prior, since large drifts by origin and by period can
cancel and so fit noise. Sizes are averaged by likelihood, so that a new calibration moves them gradually.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache
from itertools import chain

import numpy as np
from scipy.linalg.lapack import dposv

from runoff.arrays import FloatArray
from runoff.models.adaptive.edf import edf_update
from runoff.models.adaptive.families import GAMMA, Family
from runoff.models.adaptive.filtering import Evidence
from runoff.models.adaptive.kalman import State
from runoff.models.interface import DeclinedError

_HURDLE = 1.0
_SLIGHT = 0.125
"""A drift below this share of its usual size is not worth its parameters."""
_STARTING_SHARE = 0.04
"""Of the history's information, given to the filter's prior so that its first steps are well aimed."""
_MOST_INFORMATION = 1e8
"""No total is taken as known to better than one part in 10,000, so data with no noise can be filtered."""
_WEIGHT_OF_A_SQUARE = 0.1
"""A normal residual's square would have 0.5, but those of claims are far longer-tailed."""
_OBSERVATIONS_AT_ONCE = 8192


@dataclass(frozen=True, eq=False)
class Walk:
    """A random walk. For a size of 1, its steps have these standard deviations in each parameter."""

    name: str
    common: FloatArray
    by_row: FloatArray
    sizes: Sequence[float]
    """To choose among, in rising order. The user's own is the only one."""
    usual_size: float
    must_be_likeliest: bool = False
    """Whether it is left out unless the likeliest model has it."""


@dataclass(frozen=True, eq=False)
class Calibration:
    sizes: Mapping[str, float]
    dispersion: float
    start: State


@dataclass(frozen=True, eq=False)
class History:
    evidence: Evidence
    family: Family
    prior: State
    """Of the common parameters before the first period, with a diagonal covariance."""
    transition: FloatArray
    """It adds rates to levels, so its d-th power is I + d (transition - I)."""
    walks: Sequence[Walk]
    periods_a_step: int = 1
    """The origins in a row. Steps by payment period are lumped likewise, to keep a long history quick."""

    def effects(self, part: Evidence) -> list[FloatArray]:
        """Observation by step: for the starting parameters, and then for each walk of size 1."""
        growth = part.common @ (self.transition - np.eye(len(self.transition)))
        steps = np.arange(0, self.evidence.period.max() + 1, self.periods_a_step)
        elapsed, has_row_step = part.period[:, None] - steps, part.origin[:, None] >= steps[1:]
        effects = [part.common + (part.period[:, None] + 1) * growth]
        for walk in self.walks:
            lumped = walk.common * np.sqrt(self.periods_a_step)
            columns = [
                lumped[at] * (part.common[:, [at]] + elapsed * growth[:, [at]]) * (elapsed >= 0)
                for at in np.flatnonzero(lumped)
            ]
            columns += [
                walk.by_row[at] * part.by_row[:, [at]] * has_row_step for at in np.flatnonzero(walk.by_row)
            ]
            effects.append(np.hstack(columns))
        return effects

    def parts(self) -> Iterator[tuple[slice, list[FloatArray]]]:
        for first in range(0, len(self.evidence.observed), _OBSERVATIONS_AT_ONCE):
            chosen = slice(first, first + _OBSERVATIONS_AT_ONCE)
            yield chosen, self.effects(self.evidence.where(chosen))


class Likelihood:
    """The history as normal data, linearised about `predictor`. The dispersion is at `least` this much."""

    def __init__(
        self, history: History, predictor: FloatArray, dispersion: float, least: float = 0.0
    ) -> None:
        evidence, family = history.evidence, history.family
        mean = family.mean(predictor)
        weights = evidence.weight * family.information(mean) / dispersion
        working = predictor + family.residuals(evidence.observed, mean)
        products = np.zeros(())
        for chosen, effects in history.parts():
            surprises = working[chosen] - effects[0] @ history.prior.mean
            scaled = np.column_stack([*effects, surprises]) * np.sqrt(weights[chosen, None])
            products = products + scaled.T @ scaled
        self._products, self._count = products, len(weights)
        self._least_scale = least / dispersion
        self._widths = [effect.shape[1] for effect in effects[1:]]
        self._prior_scale = np.sqrt(history.prior.covariance.diagonal())
        self._solved: dict[tuple[float, ...], tuple[FloatArray, float, float]] = {}

    def solve(self, sizes: tuple[float, ...]) -> tuple[FloatArray, float, float]:
        """The likeliest starting parameters and steps, Q, and the logarithm of the determinant."""
        if sizes not in self._solved:
            scale, system = self._system(sizes)
            used, steps = scale > 0, np.zeros(len(scale))
            pull = (scale * self._products[-1, :-1])[used]
            # Cholesky's method. SciPy's checks around it would cost more than the solution.
            factor, steps[used], failed = dposv(system.T, pull, lower=True, overwrite_a=True)
            if failed:
                raise np.linalg.LinAlgError("The system is not positive definite.")
            squares = max(float(self._products[-1, -1] - pull @ steps[used]), 1e-9)
            self._solved[sizes] = steps * scale, squares, float(2 * np.log(factor.diagonal()).sum())
        return self._solved[sizes]

    def logarithm(self, sizes: tuple[float, ...]) -> float:
        _, squares, determinant = self.solve(sizes)
        scale = max(squares / self._count, self._least_scale)
        return -float(self._count * np.log(scale) + squares / scale + determinant) / 2

    def start(self, sizes: tuple[float, ...], prior: State) -> State:
        """The prior, with a small share of what the history says of the starting parameters."""
        size, scale = len(prior.mean), self._prior_scale
        system = self._system(sizes)[1]
        whole = np.linalg.inv(np.linalg.solve(system, np.eye(len(system), size))[:size])
        covariance = np.linalg.inv(_STARTING_SHARE * whole + (1 - _STARTING_SHARE) * np.eye(size))
        shift = covariance @ (_STARTING_SHARE * whole) @ (self.solve(sizes)[0][:size] / scale)
        return State(prior.mean + scale * shift, np.outer(scale, scale) * (covariance + covariance.T) / 2)

    def _system(self, sizes: tuple[float, ...]) -> tuple[FloatArray, FloatArray]:
        scale = np.concatenate([self._prior_scale, np.repeat(sizes, self._widths)])
        used = np.flatnonzero(scale)
        system = self._products.take(used, axis=0).take(used, axis=1)
        system *= scale[used] * scale[used, None]
        system.flat[:: len(used) + 1] += 1
        return scale, system


def calibrate(history: History, predictor: FloatArray, least_dispersion: float = 0.0) -> Calibration:
    """`predictor` is that of a fit with no drift."""
    prior, least_dispersion = history.prior, max(least_dispersion, _least_dispersion(history, predictor))
    dispersion = max(_dispersion(history, predictor), least_dispersion)
    try:
        # The first round's fit holds the drift, so the second is linearised nearer the truth.
        for is_last in (False, True):
            likelihood = Likelihood(history, predictor, dispersion, least_dispersion)
            sizes = _sizes(likelihood, history.walks)
            steps, squares, _ = likelihood.solve(sizes)
            freedom = max(len(predictor) - len(prior.mean), len(predictor) / 2)
            dispersion = max(dispersion * squares / freedom, least_dispersion)
            if is_last or not any(sizes):
                break
            steps = steps + np.append(prior.mean, np.zeros(len(steps) - len(prior.mean)))
            reached = np.concatenate([np.hstack(effects) @ steps for _, effects in history.parts()])
            predictor = predictor + np.clip(reached - predictor, -1, 1)
        start = likelihood.start(sizes, prior)
    except np.linalg.LinAlgError:
        raise DeclinedError("The data is too erratic for the filter's variances to be estimated.") from None
    names = [walk.name for walk in history.walks]
    return Calibration(dict(zip(names, sizes, strict=True)), dispersion, start)


def static_predictor(history: History) -> FloatArray:
    """The fit with no drift."""
    evidence, prior = history.evidence, history.prior
    design = np.vstack([effects[0] for _, effects in replace(history, walks=()).parts()])
    predictor = prior.predictor(design)
    # The prior's weight depends on the dispersion, which at first is only a guess.
    for _ in range(2):
        weights = evidence.weight / _dispersion(history, predictor)
        step = edf_update(prior, design, evidence.observed, weights, history.family, tolerance=1e-2)
        if not step.converged:
            raise DeclinedError("The filter's first regression does not converge: the data is too erratic.")
        predictor = step.state.predictor(design)
    return predictor


def variance_curve(history: History, predictor: FloatArray) -> tuple[float, ...]:
    """A gamma regression of the squared residuals on a quadratic in the tilt.

    One variance power seldom suits the whole curve. The newest origins are seen only at its start, so noise
    that is understated there would be taken for drift.
    """
    squares = _pearson_squares(history, predictor) / _dispersion(history, predictor)
    tilt = history.evidence.by_row[:, 1]
    powers = np.arange(3)
    prior = State(np.zeros(3), np.diag(max(float(tilt.std()), 0.1) ** (-2.0 * powers)))
    weights = np.full(len(tilt), _WEIGHT_OF_A_SQUARE)
    step = edf_update(prior, tilt[:, None] ** powers, np.maximum(squares, 1e-3), weights, GAMMA, 1e-2)
    return tuple(step.state.mean.tolist())


def _pearson_squares(history: History, predictor: FloatArray) -> FloatArray:
    evidence, mean = history.evidence, history.family.mean(predictor)
    return evidence.weight * (evidence.observed - mean) ** 2 / history.family.variance(mean)


def _dispersion(history: History, predictor: FloatArray) -> float:
    return max(float(_pearson_squares(history, predictor).mean()), _least_dispersion(history, predictor))


def _least_dispersion(history: History, predictor: FloatArray) -> float:
    family = history.family
    return float(history.evidence.weight @ family.information(family.mean(predictor))) / _MOST_INFORMATION


def _sizes(likelihood: Likelihood, walks: Sequence[Walk]) -> tuple[float, ...]:
    """Find the likeliest sizes one change at a time, then average each over its own alternatives."""

    @cache
    def score(trial: tuple[float, ...]) -> float:
        surprise = sum((size / walk.usual_size) ** 2 for size, walk in zip(trial, walks, strict=True)) / 2
        return likelihood.logarithm(trial) - surprise - _HURDLE * sum(size > 0 for size in trial)

    best = tuple(walk.sizes[0] for walk in walks)
    while True:
        trials = [
            [(*best[:at], size, *best[at + 1 :]) for size in walk.sizes] for at, walk in enumerate(walks)
        ]
        better = max(chain([best], *trials), key=score)
        if better == best:
            break
        best = better
    sizes = []
    for walk, likeliest, alternatives in zip(walks, best, trials, strict=True):
        odds = np.exp([score(trial) - score(best) for trial in alternatives])
        average = float(np.average(walk.sizes, weights=odds))
        is_slight = average < _SLIGHT * walk.usual_size
        sizes.append(likeliest if not likeliest and (is_slight or walk.must_be_likeliest) else average)
    return tuple(sizes)
