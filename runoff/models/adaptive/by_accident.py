"""Filtering by accident period (Taylor, McGuire and Greenfield, 2003, figure 2.6).

    log PPCI[j, m] = b0 + b1 log(m + 1) + b2 m + error                                      (2.6)
    log E PPCI[j, m] = b0 + b1 (m + 1) + b2 / (m + 1) + b3 / (m + 1)^2 + b4 [m = 0]         (2.12)

Each step takes one origin's whole row, and every coefficient may drift from one origin to the next. A new
diagonal changes every row, so this filter cannot resume; `adaptive_ppci` therefore runs by diagonal.
"""

import numpy as np

from runoff.arrays import FloatArray
from runoff.models.adaptive.edf import edf_update
from runoff.models.adaptive.families import Family
from runoff.models.adaptive.kalman import State, Step, advance, log_normal_update


def weekly_benefits_design(development: FloatArray) -> FloatArray:
    """Equation 2.12, with development counted from 0. Equation 2.6 is `mulquiney.ppci_design`."""
    m = development
    return np.stack([np.ones_like(m), m + 1, 1 / (m + 1), 1 / (m + 1) ** 2, m == 0], axis=-1)


def filter_by_accident_period(
    prior: State,
    drift: FloatArray,
    design: FloatArray,
    averages: FloatArray,
    weights: FloatArray,
    family: Family | None = None,
) -> list[Step]:
    """A step for each row of `averages` (..., origin, development), whose unknown cells have weight zero.

    `prior` is that of the first origin. With no family, the averages are log-normal.
    """
    steps: list[Step] = []
    for origin in range(averages.shape[-2]):
        state = advance(steps[-1].state, drift) if steps else prior
        row = (design, averages[..., origin, :], weights[..., origin, :])
        steps.append(log_normal_update(state, *row) if family is None else edf_update(state, *row, family))
    return steps
