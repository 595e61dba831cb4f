"""margin = max(75th percentile - mean, standard deviation / 2), as in McGuire (2012)."""

import numpy as np

from runoff.arrays import FloatArray

SUFFICIENCY = 0.75
PROBABILITIES = (*(percent / 100 for percent in range(1, 100)), 0.995)


def risk_margin(draws: FloatArray) -> float:
    return max(float(np.quantile(draws, SUFFICIENCY) - draws.mean()), float(draws.std(ddof=1)) / 2)
