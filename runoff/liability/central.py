"""From expected payments to the central estimate, as in McGuire (2012).

    central estimate = sum over t of v(t) (gross(t) - recoveries(t) - reinsurance(t) + expense(t))

t is the middle of each future period. Every method projects the money of the day, so its payments already
hold inflation: current values are found by taking the assumed rate out, and nothing is inflated again.
"""

from dataclasses import dataclass

import numpy as np

from runoff.arrays import FloatArray, ratio
from runoff.experience import Experience
from runoff.liability.economy import Curve, Economy
from runoff.liability.recoveries import from_history, from_treaties
from runoff.models.development import resized
from runoff.models.fallback import case_estimates
from runoff.models.glm.inflation import fit_indexation
from runoff.settings.liabilities import LiabilitySettings
from runoff.settings.root import SegmentSettings


@dataclass(frozen=True, eq=False)
class CentralEstimate:
    """Cash flows are origin by future period, in the money of the day, undiscounted and unsigned."""

    gross: FloatArray
    recoveries: FloatArray
    reinsurance: FloatArray
    expense: FloatArray
    periods_a_year: int
    inflation_rates: tuple[float, ...]
    """For each future year; the last continues."""
    curve: Curve | None
    case_estimates: float | None

    @property
    def years(self) -> FloatArray:
        """From the as-at date to the middle of each period."""
        return mid_periods(self.gross.shape[1], self.periods_a_year)

    @property
    def discount_factors(self) -> FloatArray:
        return discount_factors(self.curve, self.years)

    @property
    def current_values(self) -> FloatArray:
        return self.gross / price_index(self.inflation_rates, self.gross.shape[1], self.periods_a_year)

    @property
    def net(self) -> FloatArray:
        """After recoveries, and with the expense."""
        return self.gross - self.recoveries - self.reinsurance + self.expense

    @property
    def present_values(self) -> FloatArray:
        """Of `net`, by period."""
        return np.asarray(self.net.sum(axis=0) * self.discount_factors)

    @property
    def amount(self) -> float:
        return float((self.net * self.discount_factors).sum())

    @property
    def items(self) -> dict[str, float]:
        """Each step is signed, so that it adds to the subtotal before it."""
        factors = self.discount_factors
        current, gross = float(self.current_values.sum()), float(self.gross.sum())
        discounted, recoveries, reinsurance, expense = (
            float((flows * factors).sum())
            for flows in (self.gross, self.recoveries, self.reinsurance, self.expense)
        )
        within_year = float(self.present_values[: self.periods_a_year].sum())
        return {
            "current_values": current,
            "inflation": gross - current,
            "gross_undiscounted": gross,
            "discount": discounted - gross,
            "gross_discounted": discounted,
            "recoveries": 0.0 - recoveries,
            "reinsurance_recoveries": 0.0 - reinsurance,
            "net_discounted": discounted - recoveries - reinsurance,
            "claims_handling_expense": expense,
            "central_estimate": self.amount,
            "case_estimates": self.case_estimates or 0.0,
            "ibnr": gross - (self.case_estimates or 0.0),
            "within_year": within_year,
            "beyond_year": self.amount - within_year,
        }


def mid_periods(periods: int, periods_a_year: int) -> FloatArray:
    return np.asarray((np.arange(periods) + 0.5) / periods_a_year)


def discount_factors(curve: Curve | None, years: FloatArray) -> FloatArray:
    return np.ones(len(years)) if curve is None else curve.factors(years)


def price_index(rates: tuple[float, ...], periods: int, periods_a_year: int) -> FloatArray:
    """Prices in the middle of each future period, over those at the as-at date."""
    growth = np.log1p(rates)[np.minimum(np.arange(periods) // periods_a_year, len(rates) - 1)]
    return np.asarray(np.exp((growth.cumsum() - growth / 2) / periods_a_year))


def mean_term(*estimates: CentralEstimate) -> float:
    """Years to the average gross payment, undiscounted. A refund counts by its size."""
    sizes = [np.abs(estimate.gross.sum(axis=0)) for estimate in estimates]
    weighted = sum(size @ estimate.years for size, estimate in zip(sizes, estimates, strict=True))
    return float(ratio(weighted, sum(size.sum() for size in sizes)))


def chosen_curve(economy: Economy, settings: LiabilitySettings) -> Curve | None:
    if not settings.discount:
        return None
    return economy.curve if settings.discount_rate is None else Curve((0.0,), (settings.discount_rate,))


def central_estimate(
    cash_flows: FloatArray, experience: Experience, economy: Economy, settings: SegmentSettings
) -> CentralEstimate:
    """`cash_flows` is any fit's projection of the experience. Nothing here is random or stored."""
    paid, triangles, chosen = experience.paid, experience.triangles, settings.liabilities
    gross = resized(cash_flows, max(cash_flows.shape[1], paid.developments - 1))
    recoveries = reinsurance = np.zeros(gross.shape)
    if chosen.recoveries == "history" and "recoveries" in triangles:
        recoveries = from_history(gross, paid, triangles["recoveries"])
    if chosen.treaties:
        reinsurance = from_treaties(gross, recoveries, experience, chosen.treaties, economy.large_claims)
    elif chosen.reinsurance == "history" and "reinsurance_recoveries" in triangles:
        reinsurance = from_history(gross, paid, triangles["reinsurance_recoveries"])
    held = case_estimates(experience)
    return CentralEstimate(
        gross=gross,
        recoveries=recoveries,
        reinsurance=reinsurance,
        expense=chosen.claims_handling_rate * gross,
        periods_a_year=experience.calendar.periods_a_year,
        inflation_rates=fit_indexation(experience, settings.glm)[0].future_rates,
        curve=chosen_curve(economy, chosen),
        case_estimates=None if held is None else float(held.sum()),
    )
