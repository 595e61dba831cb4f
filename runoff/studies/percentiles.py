"""Where outcomes fall in their distributions. If those are right, they fall evenly (Meyers, 2019)."""

from collections.abc import Sequence
from dataclasses import dataclass
from statistics import NormalDist

import numpy as np

from runoff.arrays import BoolArray, FloatArray
from runoff.experience import Experience
from runoff.liability.central import CentralEstimate
from runoff.models.adopted import ADOPTED
from runoff.models.development import resized
from runoff.models.interface import Fit
from runoff.models.record import within
from runoff.models.segment import SegmentFits
from runoff.randomness import stream
from runoff.risk.bootstrap import errors_of, origin_draws
from runoff.risk.distribution import distribution
from runoff.risk.segment import adopted_errors
from runoff.settings.liabilities import RiskSettings
from runoff.settings.simulation import SimulationSettings

MACK, ODP = "chain_ladder", "odp_bootstrap"
_COMPARISON_DRAWS = 1000


@dataclass(frozen=True)
class Uniformity:
    percentiles: tuple[float, ...]
    """Sorted."""
    distance: float
    """The Kolmogorov-Smirnov D, in percentage points."""
    covered_at_75: float
    within_central_90: float

    @property
    def critical_distance(self) -> float:
        """At the 5% level, for independent outcomes."""
        return float(136 / np.sqrt(len(self.percentiles)))


def uniformity(percentiles: Sequence[float]) -> Uniformity:
    ordered = np.sort(percentiles)
    steps = np.arange(len(ordered) + 1) / len(ordered)
    return Uniformity(
        tuple(ordered.tolist()),
        100 * float(max((steps[1:] - ordered).max(), (ordered - steps[:-1]).max())),
        float(np.mean(ordered <= 0.75)),
        float(np.mean((ordered >= 0.05) & (ordered <= 0.95))),
    )


def percentile_in(draws: FloatArray, outcome: float) -> float:
    """Draws that equal the outcome count as half below it."""
    return float(np.mean(draws < outcome) + np.mean(draws == outcome) / 2)


def lognormal(mean: float, error: float) -> NormalDist:
    """The distribution of the logarithm of a lognormal with this mean and standard deviation."""
    variance = float(np.log1p((error / mean) ** 2))
    return NormalDist(float(np.log(mean)) - variance / 2, variance**0.5)


def adopted_draws(
    adopted: Fit,
    experience: Experience,
    risks: Sequence[RiskSettings],
    simulation: SimulationSettings,
    cells: BoolArray | None = None,
) -> list[FloatArray]:
    """Gross payments in the chosen cells, as a valuation simulates them, under each of the settings."""
    flows = adopted.project(experience)
    if cells is not None:
        flows = flows * resized(cells.astype(float), flows.shape[1])
    none = np.zeros(flows.shape)
    estimate = CentralEstimate(
        flows, none, none, none, experience.calendar.periods_a_year, (0.0,), None, None
    )
    errors, _ = adopted_errors(adopted, experience, simulation, cells)
    return [
        distribution(estimate, errors, experience, risk, simulation).draws["undiscounted"] for risk in risks
    ]


def outcome_percentiles(
    valued: SegmentFits, actual: float, cells: BoolArray, risk: RiskSettings, simulation: SimulationSettings
) -> dict[str, float]:
    """For the adopted distribution, and for Mack's and the ODP bootstrap's beside it.

    Where nothing was expected and nothing was paid there is nothing to place.
    """
    experience, percentiles = valued.experience, {}
    draws = adopted_draws(valued.fits[ADOPTED], experience, [risk], simulation, cells)[0]
    if draws.any() or actual:
        percentiles[ADOPTED] = percentile_in(draws, actual)
    for method in sorted({MACK, ODP} & valued.fits.keys()):
        fit, rng = valued.fits[method], stream(simulation.seed, "back-test", experience.segment, method)
        by_origin = origin_draws(fit, experience, _COMPARISON_DRAWS, rng, cells)
        flows = fit.project(experience)
        mean = float(within(flows, cells).sum())
        formula = fit.standard_errors(experience) if np.isclose(mean, flows.sum()) else None
        error = (formula or errors_of(by_origin)).total
        if method == MACK and min(mean, error) > 0 and error > 1e-7 * mean:
            percentiles[method] = lognormal(mean, error).cdf(float(np.log(actual))) if actual > 0 else 0.0
        elif by_origin.any() or actual:
            percentiles[method] = percentile_in(by_origin.sum(axis=1), actual)
    return percentiles
