"""Houltram's (2003) experiment: value histories from a known process, and see whether the margins suffice.

sufficiency = the mean over histories of P(true outcome <= the method's 75th percentile)
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby
from statistics import fmean

import numpy as np

from runoff.arrays import FloatArray
from runoff.experience import Experience
from runoff.models.adopted import ADOPTED
from runoff.models.development import estimate_development
from runoff.models.houltram_bootstrap import HoultramBootstrap
from runoff.models.segment import fit_segment
from runoff.randomness import stream
from runoff.risk.bootstrap import origin_draws
from runoff.settings.liabilities import RiskSettings
from runoff.settings.models import ModelSettings
from runoff.settings.simulation import SimulationSettings
from runoff.spreading import Spread, in_turn
from runoff.studies.percentiles import (
    MACK,
    ODP,
    Uniformity,
    adopted_draws,
    lognormal,
    percentile_in,
    uniformity,
)
from runoff.synthetic import houltram

KIND = "calibration"
MANY_MACK = "mack_on_many_histories"
MANY = 25
"""Mack's formula is quick, so on Process 2 it also values this many times as many histories."""
_DRAWS, _TRUE_DRAWS = 2000, {1: 4000, 2: 200_000}
_NO_TAIL = ModelSettings(tail="none")


@dataclass(frozen=True)
class Truth:
    draws: FloatArray
    """Sorted."""
    mean: float
    standard_deviation: float
    upper_quartile: float

    @classmethod
    def of(cls, draws: FloatArray) -> "Truth":
        return cls(np.sort(draws), float(draws.mean()), float(draws.std()), float(np.quantile(draws, 0.75)))


@dataclass(frozen=True)
class Trial:
    """One method on one history."""

    process: int
    trial: int
    method: str
    mean: float
    upper_quartile: float
    true_mean: float
    true_standard_deviation: float
    true_upper_quartile: float
    sufficiency: float
    """The true probability that `upper_quartile` is enough."""
    percentile: float
    """Of one true outcome, in the method's distribution."""


@dataclass(frozen=True)
class Finding:
    process: int
    method: str
    trials: int
    bias: float
    """The mean estimate over the mean truth, less 1."""
    mean_understated: float
    quartile_understated: float
    sufficiency: float
    sufficiency_error: float
    uniformity: Uniformity


def run_trials(trials: int, seed: int, risk: RiskSettings, spread: Spread = in_turn) -> list[Trial]:
    """The adopted estimate takes the default methods with no tail, as the processes stop at ten years."""
    calls = [
        (process, number, risk, *case)
        for process in houltram.PROCESSES
        for number, case in enumerate(_cases(process, trials, seed))
    ]
    results = [trial for history in spread(_history, calls, "histories") for trial in history]
    return results + mack_trials(MANY * trials, seed)


def _history(
    process: int,
    number: int,
    risk: RiskSettings,
    experience: Experience,
    truth: Truth,
    outcome: float,
    rng: np.random.Generator,
) -> list[Trial]:
    results = [_trial(process, number, MACK, truth, *_mack(experience, outcome))]
    for method, draws in _simulations(experience, risk, rng).items():
        found = float(draws.mean()), float(np.quantile(draws, 0.75)), percentile_in(draws, outcome)
        results.append(_trial(process, number, method, truth, *found))
    return results


def mack_trials(trials: int, seed: int) -> list[Trial]:
    return [
        _trial(2, number, MANY_MACK, truth, *_mack(experience, outcome))
        for number, (experience, truth, outcome, _) in enumerate(_cases(2, trials, seed))
    ]


def _cases(
    process: int, trials: int, seed: int
) -> Iterator[tuple[Experience, Truth, float, np.random.Generator]]:
    truth = None
    for number in range(trials):
        rng = stream(seed, KIND, str(process), str(number))
        experience = houltram.history(process, rng)
        # Process 2's future does not depend on its past, so one truth serves every history.
        if truth is None or process == 1:
            truth = Truth.of(houltram.outcomes(process, experience.paid, _TRUE_DRAWS[process], rng))
        yield experience, truth, float(rng.choice(truth.draws)), rng


def _mack(experience: Experience, outcome: float) -> tuple[float, float, float]:
    development = estimate_development(experience.paid)
    mean = float(development.increments(experience.paid).sum())
    logarithm = lognormal(mean, development.standard_errors(experience.paid).total)
    return mean, float(np.exp(logarithm.inv_cdf(0.75))), logarithm.cdf(float(np.log(outcome)))


def _simulations(
    experience: Experience, risk: RiskSettings, rng: np.random.Generator
) -> dict[str, FloatArray]:
    valued = fit_segment(experience, _NO_TAIL, rng).fits
    fits = {method: valued[method] for method in (ODP, "ptf") if method in valued}
    fits["houltram_bootstrap"] = HoultramBootstrap().fit(experience)
    simulation = SimulationSettings(draws=_DRAWS, seed=int(rng.integers(2**63)))
    return {
        **{method: origin_draws(fit, experience, _DRAWS, rng).sum(axis=1) for method, fit in fits.items()},
        ADOPTED: adopted_draws(valued[ADOPTED], experience, [risk], simulation)[0],
    }


def _trial(
    process: int, number: int, method: str, truth: Truth, mean: float, quartile: float, percentile: float
) -> Trial:
    return Trial(
        process=process,
        trial=number,
        method=method,
        mean=mean,
        upper_quartile=quartile,
        true_mean=truth.mean,
        true_standard_deviation=truth.standard_deviation,
        true_upper_quartile=truth.upper_quartile,
        sufficiency=float(np.searchsorted(truth.draws, quartile) / len(truth.draws)),
        percentile=percentile,
    )


def findings(trials: Sequence[Trial]) -> list[Finding]:
    """By process and method."""

    def key(trial: Trial) -> tuple[int, str]:
        return trial.process, trial.method

    return [_finding(list(own)) for _, own in groupby(sorted(trials, key=key), key)]


def _finding(trials: Sequence[Trial]) -> Finding:
    sufficiencies = np.array([trial.sufficiency for trial in trials])
    return Finding(
        process=trials[0].process,
        method=trials[0].method,
        trials=len(trials),
        bias=fmean(trial.mean for trial in trials) / fmean(trial.true_mean for trial in trials) - 1,
        mean_understated=fmean(trial.mean < trial.true_mean for trial in trials),
        quartile_understated=fmean(trial.upper_quartile < trial.true_upper_quartile for trial in trials),
        sufficiency=float(sufficiencies.mean()),
        sufficiency_error=float(sufficiencies.std() / np.sqrt(max(len(trials) - 1, 1))),
        uniformity=uniformity([trial.percentile for trial in trials]),
    )
