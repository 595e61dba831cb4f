"""Joins the segments' distributions through a correlation matrix (Houltram, 2003, section 4).

Each segment keeps its own draws. They are put in the order of correlated normal scores, a Gaussian copula,
and added.
"""

from collections.abc import Mapping, Sequence

import numpy as np

from runoff.arrays import FloatArray, IntArray, ratio
from runoff.errors import InputError
from runoff.randomness import stream
from runoff.settings.liabilities import MarginSettings
from runoff.settings.section import unknown

_ROUNDING = 1e-9


def correlation_matrix(segments: Sequence[str], settings: MarginSettings) -> FloatArray:
    """In the order of `segments`. One that no set of outcomes could have is an `InputError`."""
    matrix = np.full((len(segments), len(segments)), settings.correlation)
    if settings.matrix is not None:
        for name in settings.matrix.segments:
            if name not in segments:
                raise InputError(f"runoff.toml: margin.matrix: {unknown('segment', name, list(segments))}")
        places = [segments.index(name) for name in settings.matrix.segments]
        matrix[np.ix_(places, places)] = settings.matrix.rows
    np.fill_diagonal(matrix, 1.0)
    values, vectors = np.linalg.eigh(matrix)
    if values[0] < -_ROUNDING:
        involved = sorted(segments[at] for at in np.argsort(-np.abs(vectors[:, 0]))[:3])
        raise InputError(
            f"runoff.toml: margin: the correlation matrix is not positive semi-definite: its least "
            f"eigenvalue is {values[0]:.3g}, so some mix of segments would have a negative variance. The "
            f"correlations among {', '.join(map(repr, involved))} conflict most; bring them nearer to zero."
        )
    return matrix


def combined_by_source(
    variances: Sequence[Mapping[str, float]], systemic: FloatArray, independent: FloatArray
) -> FloatArray:
    """The correlation of whole outcomes, where each source has its own. All segments share one inflation."""
    by_source = {"process": independent, "parameter": independent, "model": systemic, "systemic": systemic}
    wholes = np.array([sum(own.values()) for own in variances])
    combined = np.zeros(systemic.shape)
    for source in variances[0]:
        shares = np.sqrt(ratio([own[source] for own in variances], wholes))
        combined += np.outer(shares, shares) * by_source.get(source, 1.0)
    np.fill_diagonal(combined, 1.0)
    return combined


def copula_ranks(segments: Sequence[str], matrix: FloatArray, draws: int, seed: int) -> IntArray:
    """Segment by draw. The symmetric root of the matrix makes them independent of the segments' order."""
    values, vectors = np.linalg.eigh(matrix)
    root = (vectors * np.sqrt(np.where(values > _ROUNDING, values, 0.0))) @ vectors.T
    normals = np.array([stream(seed, "copula", name).standard_normal(draws) for name in segments])
    ranks = np.empty(normals.shape, np.int64)
    for row, weights in zip(ranks, root, strict=True):
        row[np.argsort(weights @ normals)] = np.arange(draws)
    return ranks


def joined(draws: Sequence[FloatArray], ranks: IntArray) -> tuple[FloatArray, FloatArray]:
    """The total's draws, and each segment's share of their variance."""
    if len(draws) == 1:
        return draws[0], np.ones(1)
    total = np.zeros(ranks.shape[1])
    for own, order in zip(draws, ranks, strict=True):
        total += np.sort(own)[order]
    gaps = total - total.mean()
    covariances = np.array(
        [np.sort(own - own.mean())[order] @ gaps for own, order in zip(draws, ranks, strict=True)]
    )
    return total, ratio(covariances, covariances.sum(), 1 / len(draws))


def fully_correlated(draws: Sequence[FloatArray]) -> FloatArray:
    """The total with every segment at the same percentile."""
    return np.asarray(sum(np.sort(own) for own in draws))
