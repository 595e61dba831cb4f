"""Each method's estimate and standard error, and the distribution of the adopted one."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from runoff.arrays import FloatArray
from runoff.experience import Experience
from runoff.models.adopted import ADOPTED
from runoff.models.interface import Fit, StandardErrors
from runoff.models.segment import SegmentFits
from runoff.randomness import stream
from runoff.settings.simulation import SimulationSettings

_CHUNK_CELLS = 2_000_000
"""Cells simulated at once, so that memory does not grow with the number of draws."""
_COMPARISON_CELLS, _COMPARISON_DRAWS = 1_500_000, 500
"""A method shown for comparison needs only a standard error, so on a large triangle it gets fewer draws."""


@dataclass(frozen=True, eq=False)
class Estimate:
    cash_flows: FloatArray
    """Expected, by origin and future period."""
    errors: StandardErrors

    @property
    def outstanding(self) -> float:
        return float(self.cash_flows.sum())


@dataclass(frozen=True, eq=False)
class SegmentRisk:
    experience: Experience
    estimates: Mapping[str, Estimate]
    draws: FloatArray
    """Of the adopted outstanding amount. Their mean is the adopted estimate."""


def simulate_segment(segment: SegmentFits, settings: SimulationSettings) -> SegmentRisk:
    experience, estimates, adopted_draws = segment.experience, {}, np.zeros(0)
    for method, fit in segment.fits.items():
        cash_flows = fit.project(experience)
        errors = None if method == ADOPTED else fit.standard_errors(experience)
        if errors is None:
            rng = stream(settings.seed, "simulate", experience.segment, method)
            enough = max(_COMPARISON_DRAWS, _COMPARISON_CELLS // cash_flows.size)
            wanted = settings.draws if method == ADOPTED else min(settings.draws, enough)
            errors, draws = _simulate(fit, experience, cash_flows, wanted, rng)
            if method == ADOPTED:
                adopted_draws = draws - draws.mean() + cash_flows.sum()
        estimates[method] = Estimate(cash_flows, errors)
    return SegmentRisk(experience, estimates, adopted_draws)


def portfolio_draws(segments: Sequence[SegmentRisk]) -> FloatArray:
    """The total with every segment at the same percentile, which takes no credit for diversification."""
    return np.asarray(sum(np.sort(segment.draws) for segment in segments))


def _simulate(
    fit: Fit, experience: Experience, expected: FloatArray, draws: int, rng: np.random.Generator
) -> tuple[StandardErrors, FloatArray]:
    chunk = max(1, _CHUNK_CELLS // expected.size)
    by_origin = np.concatenate(
        [
            fit.simulate(experience, min(chunk, draws - done), rng).sum(axis=2)
            for done in range(0, draws, chunk)
        ]
    )
    totals = by_origin.sum(axis=1)
    return StandardErrors(by_origin.std(axis=0, ddof=1), float(totals.std(ddof=1))), totals
