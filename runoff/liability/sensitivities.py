"""How far the central estimate moves when one assumption does."""

from dataclasses import replace

import numpy as np

from runoff.liability.central import CentralEstimate, price_index
from runoff.liability.recoveries import beyond_triangle
from runoff.triangle import Triangle

POINT, TAIL_CHANGE = 0.01, 0.5


def sensitivities(estimate: CentralEstimate, paid: Triangle) -> dict[tuple[str, float], float]:
    """The effect of each assumption and change. One that does not apply, such as no curve, has none."""
    values, periods, year = estimate.present_values, len(estimate.years), estimate.periods_a_year
    index = price_index(estimate.inflation_rates, periods, year)
    tail = float((estimate.net * beyond_triangle(paid, periods)).sum(axis=0) @ estimate.discount_factors)
    gross = float(estimate.gross.sum(axis=0) @ estimate.discount_factors)
    effects: dict[tuple[str, float], float] = {}
    for sign in (-1, 1):
        change = sign * POINT
        rates = tuple(rate + change for rate in estimate.inflation_rates)
        curve = estimate.curve and estimate.curve.shifted(change)
        effects |= {
            ("inflation", change): float(values @ (price_index(rates, periods, year) / index - 1)),
            ("superimposed_inflation", change): float(values @ (np.power(1 + change, estimate.years) - 1)),
            ("discount_rates", change): replace(estimate, curve=curve).amount - estimate.amount,
            ("tail", sign * TAIL_CHANGE): sign * TAIL_CHANGE * tail,
            ("claims_handling_rate", change): max(change, -_rate(estimate)) * gross,
        }
    return effects


def _rate(estimate: CentralEstimate) -> float:
    gross = float(np.abs(estimate.gross).sum())
    return float(np.abs(estimate.expense).sum()) / gross if gross else 0.0
