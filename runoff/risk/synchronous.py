"""The synchronous bootstrap: every segment takes its residual from the same cell of the calendar.

Whatever moved two segments' payments together in the past then moves their outcomes together, with no
assumption about its form.
"""

from collections.abc import Sequence

import numpy as np

from runoff.arrays import FloatArray, ratio
from runoff.experience import Experience
from runoff.models.houltram_bootstrap import HoultramBootstrap, standardised_residuals
from runoff.models.interface import DeclinedError
from runoff.randomness import stream

_CHUNK_CELLS = 1_000_000


def synchronous_correlations(experiences: Sequence[Experience], draws: int, seed: int) -> FloatArray:
    """Between the segments' bootstrapped outstanding amounts. A segment with no residuals stands alone."""
    origins = max(experience.paid.origins for experience in experiences)
    grid = (origins, max(experience.paid.developments for experience in experiences))
    totals = np.array([_totals(experience, grid, draws, seed) for experience in experiences])
    totals -= totals.mean(axis=1, keepdims=True)
    totals = ratio(totals, np.linalg.norm(totals, axis=1, keepdims=True))
    correlations: FloatArray = totals @ totals.T
    np.fill_diagonal(correlations, 1.0)
    return correlations


def _totals(experience: Experience, grid: tuple[int, int], draws: int, seed: int) -> FloatArray:
    """Segments end on the same date, so each lies in the bottom left corner of the shared grid."""
    paid = experience.paid
    try:
        fit = HoultramBootstrap().fit(experience)
    except DeclinedError:
        return np.zeros(draws)
    corner = np.s_[grid[0] - paid.origins :, : paid.developments]
    residuals, used = np.zeros(grid), np.zeros(grid, bool)
    residuals[corner], used[corner], _ = standardised_residuals(fit.development, paid)
    past = np.flatnonzero(np.add.outer(np.arange(grid[0]), np.arange(grid[1])) < grid[0])
    shared = stream(seed, "synchronous")
    chunk, totals = max(1, _CHUNK_CELLS // residuals.size), []
    for done in range(0, draws, chunk):
        first, second = shared.random((2, min(chunk, draws - done), *grid))[..., corner[0], corner[1]]
        cells = past[(first * len(past)).astype(int)]
        # Where the segment has no residual in the chosen cell, it takes one from among its own.
        instead = fit.residuals[(second * len(fit.residuals)).astype(int)]
        drawn = np.where(used.flat[cells], residuals.flat[cells], instead)
        totals.append(fit.resampled(paid, drawn).sum(axis=(1, 2)))
    return np.concatenate(totals)
