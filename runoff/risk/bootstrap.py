"""Process and parameter error from each method's own simulation, and model error from their disagreement.

    s(m)                = sd(sum over i of w(i, m) outstanding(i, m))
    independent error^2 = r (sum of s(m))^2 + (1 - r) sum of s(m)^2
    model error^2       = sum over m of w(m) (outstanding(m) - adopted)^2

The methods read the same claims in different ways, so their errors are joined with a correlation r.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from runoff.arrays import BoolArray, FloatArray, ratio
from runoff.experience import Experience
from runoff.models.adopted import AdoptedFit
from runoff.models.blocks import in_blocks
from runoff.models.interface import Fit, StandardErrors
from runoff.models.record import within

_WIDEST, _FEWEST_TO_OUTVOTE = 5.0, 4
METHOD_CORRELATION = 0.5


@dataclass(frozen=True, eq=False)
class MethodErrors:
    """Standard deviations of the adopted outstanding amount."""

    independent: float
    parameter_share: float
    """Of the independent variance. The rest is process error."""
    model: float
    independent_by_origin: FloatArray
    model_by_origin: FloatArray
    noise: float
    """The Monte Carlo error of `independent`, as a share of it."""


def origin_draws(
    fit: Fit, experience: Experience, draws: int, rng: np.random.Generator, cells: BoolArray | None = None
) -> FloatArray:
    """Draw by origin: the outstanding amount, or the part of it in the chosen cells."""

    def block(size: int, rng: np.random.Generator) -> FloatArray:
        if cells is None:
            return fit.simulate_outstanding(experience, size, rng)
        return within(fit.simulate(experience, size, rng), cells)

    values = fit.values_a_draw(experience) if cells is None else 2 * experience.paid.known.size
    return in_blocks(block, (draws, experience.paid.origins), values, rng)


def errors_of(draws: FloatArray) -> StandardErrors:
    return StandardErrors(draws.std(axis=0, ddof=1), float(draws.sum(axis=1).std(ddof=1)))


def method_errors(
    adopted: AdoptedFit, experience: Experience, draws: Sequence[FloatArray], cells: BoolArray | None = None
) -> MethodErrors:
    """`draws` holds each member's `origin_draws`."""
    weights = np.array([member.weights_for(experience) for member in adopted.members])
    weighted = [own * weight for own, weight in zip(_deviations(draws), weights, strict=True)]
    spreads = np.array([errors_of(own).total for own in weighted])
    noises = np.array([_noise(own.sum(axis=1)) for own in weighted])
    shares = ratio(spreads, spreads.sum())

    projections = [member.fit.project(experience) for member in adopted.members]
    estimates = np.array([own.sum(axis=1) if cells is None else within(own, cells) for own in projections])
    blend = (weights * estimates).sum(axis=0)
    gaps = estimates - blend
    # An origin counts in a method's gap as far as the method is used there, and at most in full.
    overall = weights @ ratio(np.abs(blend), np.abs(blend).sum(), 1 / len(blend))
    reliance = np.minimum(ratio(weights, overall[:, None]), 1.0)
    return MethodErrors(
        independent=float(_joined(spreads)),
        parameter_share=float(shares @ [shared_share(own) for own in weighted]),
        model=float(np.sqrt(overall @ (gaps * reliance).sum(axis=1) ** 2)),
        independent_by_origin=_joined(np.array([own.std(axis=0, ddof=1) for own in weighted])),
        model_by_origin=np.sqrt((weights * gaps**2).sum(axis=0)),
        noise=float(np.linalg.norm(shares * noises)),
    )


def _deviations(draws: Sequence[FloatArray]) -> list[FloatArray]:
    """A few stray cells can inflate one method's dispersion, so none is taken as far wider than the rest."""
    spreads = np.array([errors_of(own).total for own in draws])
    scales = np.ones(len(draws))
    if (spreads > 0).sum() >= _FEWEST_TO_OUTVOTE:
        scales = np.minimum(ratio(_WIDEST * np.median(spreads[spreads > 0]), spreads), 1.0)
    return [(own - own.mean(axis=0)) * scale for own, scale in zip(draws, scales, strict=True)]


def _joined(spreads: FloatArray) -> FloatArray:
    together, apart = spreads.sum(axis=0) ** 2, (spreads**2).sum(axis=0)
    return np.asarray(np.sqrt(METHOD_CORRELATION * together + (1 - METHOD_CORRELATION) * apart))


def shared_share(errors: FloatArray) -> float:
    """The share of the total's variance that is parameter error, from centred draws by origin.

    Origins share their parameters and nothing else. So the covariances between them are parameter error, and
    each origin's own part of it is taken to be what one common factor would imply.
    """
    covariance = errors.T @ errors
    with_others = np.maximum(covariance.sum(axis=1) - covariance.diagonal(), 0.0)
    if not with_others.any():
        return 0.0
    own = with_others**2 / with_others.sum()
    for _ in range(5):
        with_total = with_others + np.minimum(own, covariance.diagonal())
        own = with_total**2 / with_total.sum()
    return float(np.clip(ratio(with_total.sum(), covariance.sum()), 0.0, 1.0))


def _noise(errors: FloatArray) -> float:
    """The relative error of a sample standard deviation."""
    squares = errors**2
    return float(ratio(squares.std(), 2 * squares.mean() * np.sqrt(len(errors))))
