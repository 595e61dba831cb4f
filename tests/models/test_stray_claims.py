"""One claim must neither multiply an estimate nor vanish from it. These books have no other noise."""

import numpy as np
import pytest

from runoff.liability.recoveries import from_history
from runoff.models.development import FactorRule, estimate_development
from runoff.models.expected_cost import column_errors
from runoff.models.lone_movements import tempered_rates
from runoff.risk.bootstrap import _deviations
from tests.ratio_cases import experience_of, outstanding, valued

YEARS = 10
# Each origin costs 1,000, paid as 400, 300, 200 and 100. So 600 + 300 + 100 is outstanding.
PATTERN = [400, 700, 900, *[1000] * (YEARS - 3)]
TRUTH = 1000


def paid_rows():
    return [PATTERN[: YEARS - row] for row in range(YEARS)]


def incurred_rows():
    return [[1000] * (YEARS - row) for row in range(YEARS)]


def with_a_stray_claim():
    """Before the book began, one claim paid 1, and has now paid 19 more."""
    return experience_of([[1] * YEARS + [20], *paid_rows()])


def test_a_stray_old_claim_is_expected_once_more_and_the_textbook_method_is_left_alone():
    experience = with_a_stray_claim()
    fits = valued(experience, tail="none").fits
    assert outstanding(fits["chain_ladder"], experience).sum() > 19 * 10_000
    # Its 19 is spread over the 9,000 paid to date, and falls on the 10,000 that will be.
    expected = TRUTH + 19 * 10_000 / 9000
    assert outstanding(fits["adopted"], experience).sum() == pytest.approx(expected, rel=1e-3)
    assert any("from period 10 rests on little" in text for text in fits["adopted"].diagnostics.warnings)


def test_a_selected_factor_overrides_the_rule():
    found = estimate_development(with_a_stray_claim().paid, FactorRule(selected={9: 20.0}, tempered=True))
    assert (found.factors[9], found.warnings) == (20, ())


@pytest.mark.parametrize(
    ("totals", "seen", "ahead"),
    [
        ([900, 80, 0, 0, 4], [50, 40, 30, 20, 10], [10, 20, 30, 40, 50]),  # too small to matter
        ([500, 400, 300, 200, 100], [50, 40, 30, 20, 10], [10, 20, 30, 40, 50]),  # in pattern
        ([50, 0, 0, 0, 900], [90, 80, 70, 60, 50], [10, 20, 30, 40, 50]),  # seen on enough volume
    ],
)
def test_other_late_movements_are_plain_ratios(totals, seen, ahead):
    found = tempered_rates(*(np.array(each, float) for each in (totals, seen, ahead)))
    assert found.rates == pytest.approx(np.divide(totals, seen))
    assert not found.lone.any()


def test_a_stray_recovery_is_expected_once_more():
    experience = with_a_stray_claim()
    recovered = experience_of([[0] * YEARS + [5], *([0] * len(row) for row in paid_rows())]).paid
    gross = estimate_development(experience.paid, FactorRule(selected={9: 1.0})).increments(experience.paid)
    flows = from_history(experience.paid.cash_flows(gross), experience.paid, recovered)
    assert flows.sum() == pytest.approx(5)


def test_a_stray_claim_adds_nothing_to_a_full_origins_noise():
    costs, shares = np.array([1.0] + [1000.0] * YEARS), np.diff([0, *PATTERN, 1000]) / 1000
    dispersions, variances = column_errors(with_a_stray_claim().paid, costs, shares)
    assert dispersions == pytest.approx(0)
    assert variances == pytest.approx(0)


def test_a_known_large_claim_stays_in_the_estimate_though_it_has_not_been_paid():
    incurred = incurred_rows()
    incurred[6] = [6000] * len(incurred[6])
    experience = experience_of(paid_rows(), premium=[1500] * YEARS, incurred=incurred)
    segment = valued(experience)
    assert outstanding(segment.fits["adopted"], experience)[6] == pytest.approx(5000, rel=0.05)
    paid_method = next(member for member in segment.weights if member.method == "selected_chain_ladder")
    assert "It is cut in 1 of the origins" in paid_method.reason
    assert any("case estimates of 2007" in text for text in segment.fits["adopted"].diagnostics.warnings)


def test_no_method_is_taken_as_over_five_times_as_wide_as_the_middle_one():
    draws = [spread * np.array([[-1.0], [0.0], [1.0]]) for spread in (1, 2, 3, 4, 400)]
    assert [own.std(ddof=1) for own in _deviations(draws)] == pytest.approx([1, 2, 3, 4, 15])
