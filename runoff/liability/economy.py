"""What a liability needs to know besides the triangles: the yield curve, unearned premium, large claims."""

from dataclasses import dataclass, replace
from datetime import date

import numpy as np

from runoff.arrays import FloatArray, IntArray


@dataclass(frozen=True)
class Curve:
    """Yearly effective spot rates: linear between the given terms, and level beyond them."""

    terms: tuple[float, ...]
    rates: tuple[float, ...]
    dated: date | None = None
    """None for a rate from the settings."""

    def factors(self, years: FloatArray) -> FloatArray:
        return np.asarray((1 + np.interp(years, self.terms, self.rates)) ** -years)

    def shifted(self, change: float) -> "Curve":
        return replace(self, rates=tuple(rate + change for rate in self.rates))


@dataclass(frozen=True, eq=False)
class LargeClaims:
    """Every claim whose payments, with or without its case estimate, are over the threshold."""

    threshold: float
    origin: IntArray
    """Periods, as the calendar numbers them."""
    paid: FloatArray
    case_estimate: FloatArray


@dataclass(frozen=True)
class Economy:
    """One segment's, at one date."""

    curve: Curve | None = None
    unearned_premium: float | None = None
    large_claims: LargeClaims | None = None
    """None for a segment that has no excess of loss treaty, or no claim records."""
    unearned_last_known: date | None = None
    """The date of an earlier balance of unearned premium, where there is none at this one."""
