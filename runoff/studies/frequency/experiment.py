"""Runs every strategy on simulated years, and measures its errors (Mulquiney, 2008, section 2.5).

RMSEP(p) = root mean square of (outcome - estimate(p)) / mean outcome                        (2-12)
update error = the filter's estimate at the year end / estimate a period before - 1          (2-13)
early-valuation error = (outcome - estimate one period after the full valuation) / mean outcome
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np

from runoff.arrays import FloatArray, ratio
from runoff.monitoring.rules import relativities
from runoff.randomness import stream
from runoff.settings.cycle import CycleSettings
from runoff.spreading import Spread, in_turn
from runoff.studies.frequency.data_sets import DataSets, group_of, ppcf_data_sets, ppci_data_sets
from runoff.studies.frequency.environments import ENVIRONMENTS
from runoff.synthetic.mulquiney import LARGE, SMALL

PAYMENT, ACCIDENT = "payment", "accident"
UPDATE, EARLY = "update", "early_valuation"
BASIC, FULL, FILTER = "basic_roll_forward", "full_roll_forward", "adaptive_filter"


@dataclass(frozen=True)
class Variant:
    """A strategy as the experiment sets it: the keys of [cycle] that choose it in a valuation."""

    title: str
    keys: dict[str, str | float]


VARIANTS = {
    BASIC: Variant("Basic roll-forward", {"strategy": BASIC}),
    FULL: Variant("Full roll-forward", {"strategy": FULL}),
    "threshold_high": Variant(
        "Threshold, 50%", {"strategy": "threshold", "threshold": 0.5, "average_years": 4}
    ),
    "threshold_low": Variant(
        "Threshold, 30%", {"strategy": "threshold", "threshold": 0.3, "average_years": 4}
    ),
    "average_4_years": Variant("Moving average, 4 years", {"strategy": "moving_average", "average_years": 4}),
    "average_2_years": Variant("Moving average, 2 years", {"strategy": "moving_average", "average_years": 2}),
    FILTER: Variant("Adaptive filter", {"strategy": FILTER}),
}


@dataclass(frozen=True)
class Portfolio:
    title: str
    simulate: Callable[[int, np.random.Generator], DataSets]


PORTFOLIOS = {
    "ppci_large": Portfolio("PPCI, large portfolio", partial(ppci_data_sets, LARGE)),
    "ppci_small": Portfolio("PPCI, small portfolio", partial(ppci_data_sets, SMALL)),
    "ppcf_large": Portfolio("PPCF, large portfolio", partial(ppcf_data_sets, LARGE)),
    "ppcf_small": Portfolio("PPCF, small portfolio", partial(ppcf_data_sets, SMALL)),
}


@dataclass(frozen=True)
class Case:
    portfolio: str
    inflation: str
    """Whether it moves by payment period or by accident period."""
    environment: str
    strategy: str


@dataclass(frozen=True)
class ErrorSpread:
    mean: float
    standard_deviation: float
    p75: float
    p90: float

    @classmethod
    def of(cls, errors: FloatArray) -> "ErrorSpread":
        return cls(
            float(errors.mean()), float(errors.std(ddof=1)), *np.quantile(errors, [0.75, 0.9]).tolist()
        )


@dataclass(frozen=True)
class Results:
    rmsep: dict[Case, list[float]] = field(default_factory=dict)
    """By valuation, from the full one."""
    errors: dict[tuple[str, Case], ErrorSpread] = field(default_factory=dict)
    """Update errors and early-valuation errors."""


def mulquineys_study(count: int, seed: int, spread: Spread = in_turn) -> Results:
    results = Results()
    for own in spread(_portfolio, [(name, count, seed) for name in PORTFOLIOS], "portfolios"):
        results.rmsep.update(own.rmsep)
        results.errors.update(own.errors)
    return results


def _portfolio(name: str, count: int, seed: int) -> Results:
    return study(name, PORTFOLIOS[name].simulate(count, stream(seed, "frequency", name)), seed)


def study(portfolio: str, data: DataSets, seed: int, filter_drift: float | None = None) -> Results:
    """With no `filter_drift`, each environment has the filter that is calibrated for it."""
    results, year = Results(), data.emergence.periods_a_year
    for name, environment in ENVIRONMENTS.items():
        levels = environment.paths(len(data.outcomes), year, stream(seed, "frequency", "inflation", name))
        drift = filter_drift or environment.filter_step * np.sqrt(4)
        for inflation in (PAYMENT, ACCIDENT):
            inflated = _inflated(data, levels, inflation)
            outcomes = inflated.outcomes.sum(axis=1)
            estimates = dict(_estimates(inflated, drift))
            for strategy, own in estimates.items():
                case, errors = (
                    Case(portfolio, inflation, name, strategy),
                    ratio(outcomes - own, outcomes.mean()),
                )
                results.rmsep[case] = np.sqrt((errors**2).mean(axis=1)).tolist()
                results.errors[UPDATE, case] = ErrorSpread.of(ratio(estimates[FILTER][-1] - own[-2], own[-2]))
                results.errors[EARLY, case] = ErrorSpread.of(errors[1])
    return results


def _inflated(data: DataSets, levels: FloatArray, inflation: str) -> DataSets:
    """By accident period only the last year's origins are scored, and later ones keep the last level."""
    emergence, year = data.emergence, data.emergence.periods_a_year
    if inflation == PAYMENT:
        emergence = replace(emergence, actual=emergence.actual * levels[:, 1:, None])
        return replace(data, emergence=emergence, outcomes=data.outcomes * levels[:, -1:])
    origins = np.subtract.outer(np.arange(1, year + 1), np.arange(emergence.actual.shape[-1]))
    emergence = replace(emergence, actual=emergence.actual * levels[:, group_of(origins, year)])
    return DataSets(emergence, data.outlooks[:, :, 1:], (data.outcomes * levels)[:, 1:], data.has_counts)


def _estimates(data: DataSets, filter_drift: float) -> Iterator[tuple[str, FloatArray]]:
    """Each strategy's, valuation by data set. With no counts to follow, the two roll-forwards are one."""
    outlooks = data.outlooks.sum(axis=2)
    for name, variant in VARIANTS.items():
        if name == FULL and not data.has_counts:
            continue
        settings = CycleSettings.model_validate(variant.keys | {"filter_drift": filter_drift})
        estimates = [outlooks[0].sum(axis=1)]
        for period in range(1, len(outlooks)):
            outlook = outlooks[0 if name == BASIC else period]
            estimates.append((outlook * relativities(data.emergence.until(period), settings)).sum(axis=1))
        yield name, np.array(estimates)
