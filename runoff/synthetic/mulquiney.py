"""Mulquiney's (2008, section 2.1) two claim generators, by quarter, with development j counted from 0.

    log PPCI = 4.998 + 1.660 log(j + 1) - 0.115 j + error                                        (2-2)
    log E[PPCF] = 7.3942 + 0.07559 t - 0.05042 max(t - 40, 0) + 0.17272 max(t - 95, 0)           (2-6)
    Var[PPCF] = 0.4 E[PPCF]^2.25 / finalisations                                                 (2-7)

t is operational time in per cent. Finalisations are binomial (2-9) and reports are gamma-Poisson (2-10).
Both averages are log-normal. docs/frequency-study.md gives what is assumed where the paper is silent.
"""

import numpy as np

from runoff.arrays import FloatArray, ratio
from runoff.experience import Experience, Measure
from runoff.periods import Calendar
from runoff.triangle import Triangle

DEVELOPMENTS = 80
"""Twenty years, by when either model has paid all but a few parts in a thousand."""
LARGE, SMALL = 1.0, 0.25
"""Sizes of portfolio."""

_DEVELOPMENT = np.arange(DEVELOPMENTS, dtype=float)
_PPCI_CLAIMS, _VEHICLES, _REPORT_DISPERSION = 250, 2_000_000, 1.3
_FIRST_LOG_VARIANCE, _LAST_LOG_VARIANCE, _LEVELS_OFF_AT = 0.068736, np.log(2), 60


def log_normal(mean: FloatArray, variance: FloatArray, rng: np.random.Generator) -> FloatArray:
    spread = np.sqrt(np.log1p(ratio(variance, mean**2)))
    return np.asarray(mean * np.exp(spread * (rng.standard_normal(spread.shape) - spread / 2)))


def ppci_payments(size: float) -> tuple[FloatArray, FloatArray]:
    """The mean and variance of an accident quarter's payments, by development.

    The variance of the logarithm grows by a constant factor between the two values that the paper gives.
    """
    progress = np.minimum(_DEVELOPMENT / _LEVELS_OFF_AT, 1)
    log_variance = _FIRST_LOG_VARIANCE * (_LAST_LOG_VARIANCE / _FIRST_LOG_VARIANCE) ** progress / size
    curve = 4.998 + 1.660 * np.log1p(_DEVELOPMENT) - 0.115 * _DEVELOPMENT
    mean = _PPCI_CLAIMS * size * np.exp(curve + log_variance / 2)
    return mean, mean**2 * np.expm1(log_variance)


def expected_reports(size: float) -> FloatArray:
    level = np.where(_DEVELOPMENT == 0, -8.3739, -6.0537)
    return np.asarray(_VEHICLES * size * np.exp(level - 2.9110 * np.log1p(_DEVELOPMENT)))


def finalisation_rates() -> FloatArray:
    j, early = _DEVELOPMENT, np.clip(_DEVELOPMENT, 1, 9)
    logit = -1.618 - 0.9339 * (j == 0) - 0.3346 * (j == 1) - 0.0601 * (j == 2)
    logit += -0.3994 * early + 0.1072 * early**2 - 0.0068 * early**3
    logit += (
        -0.0188 * np.clip(j - 8, 0, 8) - 0.0212 * np.clip(j - 16, 0, 14) - 0.0354 * np.clip(j - 30, 0, 20)
    )
    return np.asarray(1 / (1 + np.exp(-logit)))


def ppcf_payments(
    closed: FloatArray, before: FloatArray, incurred: FloatArray
) -> tuple[FloatArray, FloatArray]:
    """The mean and variance of a cell's payments, given its finalisations and those before it."""
    t = 100 * np.minimum((before + closed / 2) / np.maximum(incurred, 1e-9), 1)
    curve = 7.3942 + 0.07559 * t - 0.05042 * np.maximum(t - 40, 0) + 0.17272 * np.maximum(t - 95, 0)
    return closed * np.exp(curve), 0.4 * closed * np.exp(2.25 * curve)


def draw_reports(mean: FloatArray, rng: np.random.Generator) -> FloatArray:
    scale = _REPORT_DISPERSION - 1
    return np.asarray(rng.poisson(rng.gamma(mean / scale, scale)), dtype=float)


def expected_finalisations(open_claims: FloatArray, reports: FloatArray, rates: FloatArray) -> FloatArray:
    """A claim reported in the quarter has a third of the chance (2-8)."""
    return (open_claims + reports / 3) * rates


def draw_finalisations(
    open_claims: FloatArray, reports: FloatArray, rates: FloatArray, rng: np.random.Generator
) -> FloatArray:
    closed = rng.binomial(open_claims.astype(int), rates) + rng.binomial(reports.astype(int), rates / 3)
    return np.asarray(closed, dtype=float)


def simulate_experience(model: str, size: float, quarters: int, rng: np.random.Generator) -> Experience:
    """Triangles from the `ppci` or `ppcf` generator, with noise throughout. Accidents start in 2010."""
    shape = (quarters, DEVELOPMENTS)
    counts: dict[Measure, FloatArray]
    if model == "ppci":
        mean, variance = (np.broadcast_to(each, shape) for each in ppci_payments(size))
        counts = {"reported": np.full(shape, _PPCI_CLAIMS * size)}
    else:
        reports, closed = draw_reports(np.broadcast_to(expected_reports(size), shape), rng), np.zeros(shape)
        for column, rate in enumerate(finalisation_rates()):
            open_claims = (reports - closed)[:, :column].sum(axis=1)
            closed[:, column] = draw_finalisations(open_claims, reports[:, column], rate, rng)
        counts = {"reported": reports.cumsum(axis=1), "finalised": closed.cumsum(axis=1)}
        mean, variance = ppcf_payments(closed, counts["finalised"] - closed, counts["reported"][:, -1:])
    cumulative: dict[Measure, FloatArray] = {"paid": log_normal(mean, variance, rng).cumsum(axis=1), **counts}
    known = np.add.outer(np.arange(quarters), np.arange(min(quarters, DEVELOPMENTS))) < quarters
    triangles = {
        measure: Triangle(Calendar("quarter"), 2010 * 4, values[:, :quarters] * known, known)
        for measure, values in cumulative.items()
    }
    return Experience(model, triangles)
