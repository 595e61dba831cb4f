from dataclasses import replace
from datetime import date

import numpy as np
import pytest

from runoff.errors import InputError
from runoff.liability.central import central_estimate, mean_term
from runoff.liability.economy import Curve, Economy, LargeClaims
from runoff.liability.premium import premium_liability
from runoff.liability.sensitivities import sensitivities
from runoff.settings.root import Settings
from tests.ratio_cases import experience_of
from tests.risk_cases import provided

# The factors are 1.5 and 1.2, so the ultimates are 180, 360 and 540.
PAID = [[100, 150, 180], [200, 300], [300]]
FLOWS = np.array([[0.0, 0.0], [60.0, 0.0], [150.0, 90.0]])
CURVE = Curve((0.5, 2.5), (0.04, 0.06), date(2003, 12, 31))
FIRST, SECOND = 1.04**-0.5, 1.05**-1.5


def small(**others):
    return experience_of(PAID, incurred=[[150, 170, 180], [300, 340], [450]], **others)


def central(toml="", experience=None, economy=None, flows=FLOWS):
    settings = Settings.from_toml(toml).for_segment("motor")
    return central_estimate(flows, experience or small(), economy or Economy(), settings)


def test_a_small_liability_matches_the_arithmetic_at_every_step():
    # Recoveries run at 5% of the ultimate in each of years 2 and 3, so 18 + 27 and then 27 are to come.
    experience = replace(small(recoveries=[[0, 9, 18], [0, 18], [0]]), inflation=np.array([100, 103, 106.09]))
    toml = """
        [liabilities]
        claims_handling_rate = 0.05
        reinsurance = [{quota_share = 0.2}]
        [risk]
        systemic = 0.1
        inflation_volatility = 0
        [simulation]
        draws = 200000
    """
    total = provided([experience], toml, Economy(CURVE)).total
    current, gross = 210 / 1.03**0.5 + 90 / 1.03**1.5, 210 * FIRST + 90 * SECOND
    recoveries = 45 * FIRST + 27 * SECOND
    net = 0.8 * (gross - recoveries)
    estimate, within_year = net + 0.05 * gross, (0.8 * 165 + 0.05 * 210) * FIRST
    expected = {
        "current_values": current,
        "inflation": 300 - current,
        "gross_undiscounted": 300,
        "discount": gross - 300,
        "gross_discounted": gross,
        "recoveries": -recoveries,
        "reinsurance_recoveries": -0.2 * (gross - recoveries),
        "net_discounted": net,
        "claims_handling_expense": 0.05 * gross,
        "central_estimate": estimate,
        "case_estimates": 190,
        "ibnr": 110,
        "within_year": within_year,
        "beyond_year": estimate - within_year,
    }
    assert {item: total.items[item] for item in expected} == pytest.approx(expected)
    assert total.measures["undiscounted"]["mean_term"] == pytest.approx((210 * 0.5 + 90 * 1.5) / 300)
    # The chain ladder fits exactly, which leaves the lognormal systemic error alone.
    margin = estimate * (np.exp(0.67449 * np.sqrt(np.log(1.01)) - np.log(1.01) / 2) - 1)
    assert total.items["risk_margin"] == pytest.approx(margin, rel=0.015)
    assert total.items["provision"] == pytest.approx(estimate + total.items["risk_margin"])


def test_with_no_economy_the_estimate_is_the_outstanding_amount_and_says_so():
    segment = provided([small()]).segments[0]
    assert segment.items["central_estimate"] == segment.items["current_values"] == pytest.approx(300)
    assert "nominal" in segment.notes[0]
    assert "undiscounted" in segment.notes[1]


def test_the_settings_can_replace_or_set_aside_the_curve():
    assert central("[liabilities]\ndiscount = false", economy=Economy(CURVE)).amount == 300
    flat = central("[liabilities]\ndiscount_rate = 0.1", economy=Economy(CURVE))
    assert flat.amount == pytest.approx(210 / 1.1**0.5 + 90 / 1.1**1.5)


def test_an_old_curve_is_used_with_a_warning():
    segment = provided([small()], economy=Economy(replace(CURVE, dated=date(2003, 9, 30)))).segments[0]
    assert segment.warnings == ["The latest yield curve is that of 2003-09-30, 92 days old."]


def test_quarterly_payments_fall_in_the_middle_of_each_quarter():
    estimate = replace(central(economy=Economy(Curve((1.0,), (0.1,)))), periods_a_year=4)
    assert estimate.amount == pytest.approx(210 / 1.1**0.125 + 90 / 1.1**0.375)
    assert mean_term(estimate) == pytest.approx(0.2)


def test_excess_of_loss_cedes_case_estimates_by_claim_and_the_rest_at_burning_cost():
    claims = LargeClaims(50, np.array([2001, 2003]), np.array([76.0, 40.0]), np.array([0.0, 100.0]))
    toml = "[liabilities]\nreinsurance = [{retention = 50, limit = 60}]"
    ceded = central(toml, economy=Economy(large_claims=claims)).reinsurance.sum(axis=1)
    burning_cost = 26 / (180 + 340)
    assert ceded == pytest.approx([0, (60 - 40) * burning_cost, 60 + (240 - 150) * burning_cost])


def test_a_quota_share_covers_its_own_origins_only():
    toml = "[liabilities]\nreinsurance = [{quota_share = 0.5, first_origin = 2003}]"
    assert central(toml).amount == pytest.approx(60 + 120)


@pytest.mark.parametrize(
    ("treaties", "message"),
    [
        ("{quota_share = 0.6}, {quota_share = 0.6}", "more than 100%"),
        ("{retention = 50}, {retention = 80}", "recovered twice"),
        ("{retention = 10}", "each claim's records"),
        ("{limit = 10}", "needs a retention"),
    ],
)
def test_impossible_treaties_are_refused(treaties, message):
    claims = LargeClaims(50, np.zeros(0, int), np.zeros(0), np.zeros(0))
    with pytest.raises(InputError, match=message):
        central(f"[liabilities]\nreinsurance = [{treaties}]", economy=Economy(large_claims=claims))


def test_each_sensitivity_is_the_change_worked_directly():
    flows = FLOWS + np.array([[10, 0], [0, 0], [0, 0]])
    effects = sensitivities(central(economy=Economy(CURVE), flows=flows), small().paid)
    value = 220 * FIRST + 90 * SECOND
    assert effects["discount_rates", 0.01] == pytest.approx(220 / 1.05**0.5 + 90 / 1.06**1.5 - value)
    assert effects["inflation", 0.01] == pytest.approx(
        220 * FIRST * 1.01**0.5 + 90 * SECOND * 1.01**1.5 - value
    )
    assert effects["tail", 0.5] == pytest.approx(5 * FIRST)
    assert (effects["claims_handling_rate", -0.01], effects["claims_handling_rate", 0.01]) == pytest.approx(
        (0, value / 100)
    )


def test_the_premium_liability_is_the_unearned_premium_at_the_recent_loss_ratio():
    experience, economy = small(premium=[300, 600, 900]), Economy(Curve((1.0,), (0.1,)), 500.0)
    toml = "[liabilities]\nclaims_handling_rate = 0.1\n[liabilities.premium]\nvariation = 0.2"
    items = provided([experience], toml, economy).total.items
    # A loss ratio of 60%, paid as 100, 50 and 30 in every 180.
    estimate = 300 * 1.1 * (100 / 1.1**0.5 + 50 / 1.1**1.5 + 30 / 1.1**2.5) / 180
    assert items["premium_central_estimate"] == pytest.approx(estimate)
    margin = estimate * (np.exp(0.67449 * np.sqrt(np.log(1.04)) - np.log(1.04) / 2) - 1)
    assert items["premium_risk_margin"] == pytest.approx(margin, rel=0.06)


def test_unexpired_exposure_is_costed_at_the_recent_cost_for_each_unit():
    settings = Settings.from_toml("[liabilities.premium]\nunexpired_exposure = 4").liabilities
    found = premium_liability(central(), small(exposure=[10, 20, 30]), Economy(), settings)
    assert found.amount == pytest.approx(4 * 18)
    with pytest.raises(InputError, match="no exposure"):
        premium_liability(central(), small(), Economy(), settings)


@pytest.mark.parametrize(
    ("treaty", "kept"),
    [
        ("quota_share = 0.5", 0.5),
        ("quota_share = 0.5, last_origin = 2003", 1),
        ("quota_share = 0.5, first_origin = 2004", 0.5),
        # Of the ultimates of 1,080, 52 + 300 is ceded and 110 unreported. Older origins cede 52 in 520.
        ("retention = 100", 1 - (352 + 11) / 1080),
    ],
)
def test_the_premium_liability_is_net_of_the_treaties_that_cover_the_coming_year(treaty, kept):
    toml, experience = f"[liabilities]\nreinsurance = [{{{treaty}}}]", small(premium=[300, 600, 900])
    large = LargeClaims(100, np.array([2001, 2003]), np.array([152.0, 250.0]), np.array([0.0, 150.0]))
    economy = Economy(unearned_premium=500.0, large_claims=large)
    found = premium_liability(
        central(toml, experience, economy), experience, economy, Settings.from_toml(toml).liabilities
    )
    assert found.amount == pytest.approx(300 * kept)


def test_recoveries_that_rest_on_one_amount_are_flagged():
    for recoveries, flagged in (([[0, 0, 0], [0, 90], [0]], True), ([[0, 9, 18], [0, 18], [0]], False)):
        (segment,) = provided([small(recoveries=recoveries)]).segments
        assert any("rest mostly on one past amount of 90" in text for text in segment.warnings) == flagged
