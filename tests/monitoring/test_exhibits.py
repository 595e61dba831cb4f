from dataclasses import replace

import numpy as np
import pytest

from runoff.experience import Experience
from runoff.models.adopted import ADOPTED
from runoff.monitoring.exhibits import ExhibitLine, exhibits
from runoff.monitoring.new_origins import planned_flows
from runoff.monitoring.to_date import LateBookings
from runoff.periods import Calendar
from runoff.triangle import Triangle
from tests.cycle_cases import AFTER, BEFORE, LADDER, YEAR_END, counted, paid_only, rolled, settings, valued


def test_mcguires_figures_follow_from_her_first_columns():
    line = ExhibitLine(70_182, -544, -199, paid=0, budget_payments=7_480, updated_payments=7_095)
    assert (line.change, line.hindsight, line.updated_closing) == (-743, 69_439, 62_344)


def test_the_snapshot_separates_experience_from_parameters():
    chosen = settings(LADDER)
    shown = exhibits(valued(BEFORE, chosen), BEFORE, AFTER, chosen, valued(AFTER, chosen)[ADOPTED])
    # 2003 paid 40 more than expected, which the old factors take to 66; only the first factor has moved.
    prior = {"opening": 390, "experience": 66, "parameters": 0, "paid": 270}
    assert vars(shown.prior_years) == pytest.approx(prior | {"budget_payments": 230, "updated_payments": 270})
    # 2004 was planned at 330 and began at half the usual payments; the first factor is now 2.1.
    current = shown.current_year
    assert (current.opening, current.experience, current.parameters) == pytest.approx((330, -165, 5 * 1.65))
    assert shown.total.updated_closing == pytest.approx(30 + 156 + 50 * (2.1 * 1.65 - 1))


def test_a_valuation_made_a_quarter_early_closes_at_its_roll_forward():
    experience, _ = counted()
    early, balance_date = experience.as_at(YEAR_END + 3), experience.as_at(YEAR_END + 4)
    fits, chosen = valued(early, settings()), settings(strategy="basic_roll_forward")
    adopted = rolled(fits, early, balance_date, chosen)[ADOPTED]
    shown = exhibits(fits, early, balance_date, chosen, adopted)
    assert shown.year_end_period == YEAR_END + 4
    assert shown.total.updated_closing == pytest.approx(adopted.project(balance_date).sum())
    assert shown.prior_years.updated_closing == pytest.approx(shown.prior_years.budget_closing)


def test_a_restated_payment_is_not_paid_since_but_one_booked_late_is():
    chosen = settings(LADDER)
    fits = valued(BEFORE, chosen)
    # The settled 2000 is halved, and the rest pay the 30, 100 and 100 that were expected.
    after = paid_only([[50, 100, 150, 165], [100, 200, 300, 330], [100, 200, 300], [100, 200], [100]])
    prior = exhibits(fits, BEFORE, after, chosen).prior_years
    assert (prior.paid, prior.experience) == pytest.approx((230, 0))
    late = LateBookings(*(np.array([value]) for value in (2000, 2003, 2004, 15.0)))
    assert exhibits(fits, BEFORE, after, chosen, late=late).prior_years.paid == pytest.approx(245)


def quarterly(costs, unpriced):
    """Origins from the start of 2020, each paid at once. The last `unpriced` have no premium."""
    rows = [[cost] * min(len(costs) - origin, 2) for origin, cost in enumerate(costs)]
    premium = np.where(np.arange(len(costs)) < len(costs) - unpriced, 150.0, 0.0)
    return Experience("x", {"paid": Triangle.from_rows(rows, Calendar(), 2020 * 4)}, earned_premium=premium)


def test_a_steady_book_is_on_budget_before_the_years_premium_is_given():
    chosen, now = settings(LADDER), quarterly([100] * 13, unpriced=1)
    before = now.as_at(2022 * 4 + 3)
    current = exhibits(valued(before, chosen), before, now, chosen).current_year
    assert (current.opening, current.experience, current.updated_payments) == pytest.approx((400, 0, 400))


@pytest.mark.parametrize(
    ("latest", "unpriced", "planned"),
    [([100, 0], 2, 100), ([0, 0], 2, 0), ([100, 0], 1, 0)],
    ids=["claims without premium", "neither", "both stopped within the year"],
)
def test_a_book_has_closed_only_if_its_claims_stop_with_its_premium(latest, unpriced, planned):
    experience = quarterly([100] * 12 + latest, unpriced)
    assert planned_flows(experience, np.zeros((14, 1)), 1).sum() == pytest.approx(planned)


def test_a_book_without_the_years_premium_grows_as_it_last_did():
    premium = np.array([100.0] * 8 + [121.0] * 4 + [0.0])
    experience = replace(quarterly([100] * 13, unpriced=1), earned_premium=premium)
    # The next origin is two and a half quarters after the middle of the last four.
    assert planned_flows(experience, np.zeros((13, 1)), 1).sum() == pytest.approx(100 * 1.21 ** (2.5 / 4))
