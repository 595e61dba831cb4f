"""The distribution of one segment's liability.

    outcome = systemic x sum over years y of (expected(y) + error x pattern(y)) x inflation(y) x shocks(y)

`error` is a shifted gamma, with the variance of the methods' own simulations and their disagreement. Years
are taken one at a time, so memory grows with the draws alone.

One-year risk puts an actuary in a box at the end of each simulated year. That actuary recognises the share of
process and parameter error that a refitted chain ladder would, carries forward the year's inflation and its
lasting systemic change, and discounts on the year-end curve.
"""

from dataclasses import dataclass
from itertools import repeat
from typing import Literal

import numpy as np

from runoff.arrays import FloatArray, ratio
from runoff.experience import Experience
from runoff.liability.central import CentralEstimate
from runoff.randomness import stream
from runoff.risk import systemic
from runoff.risk.bootstrap import MethodErrors
from runoff.risk.one_year import emergence
from runoff.settings.liabilities import RiskSettings
from runoff.settings.simulation import SimulationSettings

Basis = Literal["undiscounted", "discounted", "one_year"]
BASES: tuple[Basis, ...] = ("undiscounted", "discounted", "one_year")
_LARGEST_ERROR = 2
"""Times the payments made and expected."""


@dataclass(frozen=True, eq=False)
class Distribution:
    draws: dict[Basis, FloatArray]
    """`undiscounted` is of gross payments; the others are of the central estimate. Each has that mean."""
    variances: dict[str, float]
    """Of gross payments, by source. They add up to the variance of the draws."""
    noise: float
    """The error, as a share of the standard deviation, that comes from the methods' own simulations."""


def distribution(
    estimate: CentralEstimate,
    errors: MethodErrors,
    experience: Experience,
    settings: RiskSettings,
    simulation: SimulationSettings,
) -> Distribution:
    def rng(source: str) -> np.random.Generator:
        return stream(simulation.seed, "distribution", experience.segment, source)

    draws, lasting = simulation.draws, _share_of_drift_in_a_year(estimate)
    starts = np.arange(0, len(estimate.years), estimate.periods_a_year)
    gross = np.add.reduceat(estimate.gross.sum(axis=0), starts)
    values = np.add.reduceat(estimate.present_values, starts)
    size, outstanding = float(np.abs(gross).sum()), float(estimate.gross.sum())
    # With nothing expected there is no pattern to follow, and any error falls in the first year.
    gross_pattern, value_pattern = (
        np.abs(flows) / size if size else np.eye(len(flows))[0] for flows in (gross, values)
    )

    model = errors.model * settings.model_error
    spread = float(np.hypot(errors.independent, model))
    seen = np.hypot(errors.independent * _recognised_in_a_year(experience), model * lasting)
    recognised = min(float(ratio(seen, spread)), 1.0)
    # A factor estimated on next to nothing can give an error many times the whole business.
    whole_cost = size + float(np.abs(experience.paid.cumulative).max(axis=1).sum())
    error, error_seen = _error(
        min(spread, _LARGEST_ERROR * whole_cost), size, recognised, draws, rng("methods")
    )
    prices = systemic.inflation(settings, draws, rng("inflation"))
    shocks = (
        systemic.shocks(settings.shocks, draws, rng("shocks"))
        if settings.shocks
        else repeat(systemic.Factors(np.ones(1), np.ones(1)))
    )
    interest = settings.interest_volatility * bool(estimate.curve) * rng("interest").standard_normal(draws)
    undiscounted, discounted, one_year, inflated, shocked = np.zeros((5, draws))
    for year, price, shock in zip(range(len(gross)), prices, shocks, strict=False):
        factor, view = price.outcome * shock.outcome, price.year_end_view * shock.year_end_view
        if estimate.curve and year:
            revalued = np.exp(-interest * (year - 0.5))
            view = view * revalued / revalued.mean()
        undiscounted += (gross[year] + error * gross_pattern[year]) * factor
        discounted += (values[year] + error * value_pattern[year]) * factor
        one_year += (values[year] + error_seen * value_pattern[year]) * view
        inflated += gross[year] * (price.outcome - 1)
        shocked += gross[year] * (shock.outcome - 1)

    variation, target = systemic.systemic_variation(settings), settings.total_variation
    if target is not None:
        so_far = float(ratio(undiscounted.var(), outstanding**2))
        variation = float(np.sqrt(max((target**2 - so_far) / (1 + so_far), 0.0)))
    level = systemic.level(variation, lasting, draws, rng("systemic"))
    undiscounted *= level.outcome
    scale = 1.0 if target is None else float(ratio(target * abs(outstanding), undiscounted.std(ddof=1)))

    def about(mean: float, amounts: FloatArray) -> FloatArray:
        return np.asarray(mean + scale * (amounts - amounts.mean()))

    sources = {
        "process": errors.independent**2 * (1 - errors.parameter_share),
        "parameter": errors.independent**2 * errors.parameter_share,
        "model": model**2,
        "systemic": (variation * outstanding) ** 2 + float(shocked.var()),
        "inflation": float(inflated.var()),
    }
    whole, simulated = sum(sources.values()), scale**2 * float(undiscounted.var(ddof=1))
    return Distribution(
        draws={
            "undiscounted": about(outstanding, undiscounted),
            "discounted": about(estimate.amount, discounted * level.outcome),
            "one_year": about(estimate.amount, one_year * level.year_end_view),
        },
        # The sources multiply, and the little that this adds is shared among them.
        variances={source: simulated * float(ratio(own, whole)) for source, own in sources.items()},
        noise=errors.noise * float(ratio(errors.independent**2, whole)) * (target is None),
    )


def _error(
    spread: float, size: float, recognised: float, draws: int, rng: np.random.Generator
) -> tuple[FloatArray, FloatArray]:
    """Draws of the error, and of its expectation after a year, by Wilson and Hilferty's cube of a normal.

    Its skewness is its coefficient of variation: back-tests favour that over the greater skewness of a plain
    gamma or a lognormal. It cannot take payments below zero, unless the error is larger than they are.
    """
    room = max(size, spread)
    root = float(ratio(spread, room)) / 6
    seen, unseen = root * rng.standard_normal((2, draws))
    known, hidden = 1 - root**2 + recognised * seen, np.sqrt(1 - recognised**2)
    outcome = np.maximum(2 * (known + hidden * unseen) ** 3 - 1, 0.0)
    expectation = np.maximum(2 * (known**3 + 3 * known * (hidden * root) ** 2) - 1, 0.0)
    return room * (ratio(outcome, outcome.mean(), 1) - 1), room * (
        ratio(expectation, expectation.mean(), 1) - 1
    )


def _share_of_drift_in_a_year(estimate: CentralEstimate) -> float:
    """Systemic and model error show as a random walk would, each step bearing on all that is unpaid."""
    sizes = np.abs(estimate.gross.sum(axis=0))
    variances = (sizes[::-1].cumsum()[::-1] - sizes / 2) ** 2
    return min(float(np.sqrt(ratio(variances[: estimate.periods_a_year].sum(), variances.sum(), 1.0))), 1.0)


def _recognised_in_a_year(experience: Experience) -> float:
    """An actuary learns from payments and from case estimates, so the one that tells sooner counts."""
    triangles = (experience.triangles.get(measure) for measure in ("paid", "incurred"))
    shares = [emergence(triangle) for triangle in triangles if triangle is not None]
    return max((share for share in shares if share is not None), default=1.0)
