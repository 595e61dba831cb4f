import numpy as np
import pytest

from runoff.models.adopted import ADOPTED
from runoff.monitoring.exhibits import ExhibitLine, exhibits
from runoff.monitoring.to_date import LateBookings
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
