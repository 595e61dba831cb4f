"""Margins and other measures of a simulated liability.

margin = max(percentile at the probability of sufficiency - mean, standard deviation / 2)

as in McGuire (2012), where the probability is 75%.
"""

import numpy as np

from runoff.arrays import FloatArray
from runoff.settings.liabilities import MarginSettings

PROBABILITIES = (*(percent / 100 for percent in range(1, 100)), 0.995)
_BATCHES = 20


def risk_margin(draws: FloatArray, settings: MarginSettings) -> float:
    return float(_margins(draws, settings))


def _margins(draws: FloatArray, settings: MarginSettings) -> FloatArray:
    # Measured from one draw, so that a certain amount has a margin of exactly zero.
    gaps = draws - draws[..., :1]
    margins = np.quantile(gaps, settings.sufficiency, axis=-1) - gaps.mean(axis=-1)
    return np.asarray(np.maximum(margins, gaps.std(axis=-1, ddof=1) / 2) if settings.floor else margins)


def confidence(draws: FloatArray, margin: float) -> float:
    """The probability that the mean and this margin are enough."""
    gaps = draws - draws[0]
    return float(np.mean(gaps <= gaps.mean() + margin))


def tail_measures(draws: FloatArray, probability: float) -> dict[str, float]:
    """Both are measured from the mean."""
    threshold = np.quantile(draws, probability)
    return {
        "standard_deviation": float(draws.std(ddof=1)),
        "value_at_risk": float(threshold - draws.mean()),
        "tail_value_at_risk": float(draws[draws >= threshold].mean() - draws.mean()),
    }


def monte_carlo_error(draws: FloatArray, settings: MarginSettings, noise: float = 0.0) -> float:
    """The margin's standard error from seed to seed, by batches. `noise` is that of the draws' own scale."""
    batches = min(_BATCHES, len(draws) // 2)
    margins = _margins(draws[: len(draws) // batches * batches].reshape(batches, -1), settings)
    return float(np.hypot(margins.std(ddof=1) / np.sqrt(batches), noise * margins.mean()))
