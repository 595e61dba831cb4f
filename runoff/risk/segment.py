"""All the simulation of one segment. Its inputs and result are small and can be sent to another process."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from runoff.arrays import BoolArray, FloatArray, ratio
from runoff.experience import Experience
from runoff.liability.central import CentralEstimate, central_estimate
from runoff.liability.economy import Economy
from runoff.models.adopted import ADOPTED, AdoptedFit
from runoff.models.blocks import on_threads
from runoff.models.interface import Fit, StandardErrors
from runoff.models.segment import SegmentFits
from runoff.randomness import stream
from runoff.risk.bootstrap import MethodErrors, errors_of, method_errors, origin_draws
from runoff.risk.distribution import Distribution, distribution
from runoff.risk.one_year import ChainLadderYear, chain_ladder_year
from runoff.settings.root import SegmentSettings
from runoff.settings.simulation import SimulationSettings

# A method's simulation gives only a standard error, which needs far fewer draws than a percentile. These are
# shares of the draws that are asked for.
_ADOPTED_SHARE, _COMPARISON_SHARE, _REFERENCE_SHARE = 0.2, 0.02, 0.4
_LEAST_DRAWS = 200
# On a larger triangle the methods that are only compared get fewer draws, in proportion.
_SMALL_TRIANGLE = 400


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
    economy: Economy
    estimates: Mapping[str, Estimate]
    central: CentralEstimate
    distribution: Distribution
    chain_ladder_year: ChainLadderYear | None


def simulate_segment(
    segment: SegmentFits, economy: Economy, settings: SegmentSettings, simulation: SimulationSettings
) -> SegmentRisk:
    experience, adopted = segment.experience, segment.fits[ADOPTED]
    cash_flows = adopted.project(experience)
    central = central_estimate(cash_flows, experience, economy, settings)
    errors, simulated = adopted_errors(adopted, experience, simulation)
    outcomes = distribution(central, errors, experience, settings.risk, simulation)

    analytic = {
        method: fit.standard_errors(experience) for method, fit in segment.fits.items() if fit is not adopted
    }
    compared = {
        id(fit): partial(_compared, method, fit, experience, simulation)
        for method, fit in segment.fits.items()
        if fit is not adopted and analytic[method] is None and id(fit) not in simulated
    }
    simulated |= zip(compared, _simulated(list(compared.values()), experience), strict=True)
    estimates = {
        method: Estimate(cash_flows, _whole_errors(cash_flows, errors, outcomes))
        if fit is adopted
        else Estimate(fit.project(experience), analytic[method] or errors_of(simulated[id(fit)]))
        for method, fit in segment.fits.items()
    }
    rng = stream(simulation.seed, "one year", experience.segment)
    year = chain_ladder_year(experience.paid, _draws(simulation, _REFERENCE_SHARE), rng)
    return SegmentRisk(experience, economy, estimates, central, outcomes, year)


def adopted_errors(
    adopted: Fit, experience: Experience, simulation: SimulationSettings, cells: BoolArray | None = None
) -> tuple[MethodErrors, dict[int, FloatArray]]:
    """The errors, and the draws behind them by the identity of their fit. Weightier methods get more."""
    if not isinstance(adopted, AdoptedFit):
        raise TypeError("The adopted estimate must be an AdoptedFit.")
    weights = np.array([member.weights_for(experience).mean() for member in adopted.members])
    jobs = [
        partial(
            origin_draws,
            member.fit,
            experience,
            _draws(simulation, _ADOPTED_SHARE * weight),
            stream(simulation.seed, "simulate", experience.segment, member.method),
            cells,
        )
        for member, weight in zip(adopted.members, ratio(weights, weights.sum()), strict=True)
    ]
    draws = _simulated(jobs, experience)
    by_fit = {id(member.fit): own for member, own in zip(adopted.members, draws, strict=True)}
    return method_errors(adopted, experience, draws, cells), by_fit


def _simulated(jobs: Sequence[Callable[[], FloatArray]], experience: Experience) -> list[FloatArray]:
    """A small triangle's methods spend their time in Python, where threads only get in each other's way."""
    return on_threads(jobs) if experience.paid.known.size > _SMALL_TRIANGLE else [job() for job in jobs]


def _draws(simulation: SimulationSettings, share: float) -> int:
    return max(round(simulation.draws * share), _LEAST_DRAWS)


def _compared(method: str, fit: Fit, experience: Experience, simulation: SimulationSettings) -> FloatArray:
    share = _REFERENCE_SHARE if method == "odp_bootstrap" else _COMPARISON_SHARE
    draws = _draws(simulation, share * min(_SMALL_TRIANGLE / experience.paid.known.size, 1.0))
    return origin_draws(
        fit, experience, draws, stream(simulation.seed, "simulate", experience.segment, method)
    )


def _whole_errors(cash_flows: FloatArray, errors: MethodErrors, outcomes: Distribution) -> StandardErrors:
    """Each origin has its methods' errors, and bears the systemic and inflation errors by its size."""
    variances, sizes = outcomes.variances, np.abs(cash_flows.sum(axis=1))
    independent = ratio(variances["process"] + variances["parameter"], errors.independent**2)
    model = ratio(variances["model"], errors.model**2)
    by_origin = (
        independent * errors.independent_by_origin**2
        + model * errors.model_by_origin**2
        + (variances["systemic"] + variances["inflation"]) * ratio(sizes, sizes.sum()) ** 2
    )
    return StandardErrors(np.sqrt(by_origin), float(np.sqrt(sum(variances.values()))))
