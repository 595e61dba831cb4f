import pickle

import numpy as np
import pytest

from runoff.errors import InputError
from runoff.liability.economy import Curve, Economy
from runoff.models.development import estimate_development
from runoff.models.houltram_bootstrap import HoultramBootstrap
from runoff.risk.margins import confidence, risk_margin, tail_measures
from runoff.settings.liabilities import MarginSettings
from runoff.synthetic.houltram import history
from tests.ratio_cases import HOULTRAM, experience_of, published_rows, rows_following, with_case_estimates
from tests.risk_cases import named, provided, simulated

NO_EXTRAS = "[risk]\nsystemic = 0\ninflation_volatility = 0\n"
EXACT = rows_following([1.5, 1.2], [100, 200, 300])  # 210 to pay in the first year and 90 in the second


def variation(draws):
    return draws.std() / draws.mean()


def test_merz_and_wuthrichs_error_comes_out_by_formula_and_by_re_reserving(shared_data):
    risk = simulated(experience_of(published_rows(shared_data, "merz-wuthrich-2008")), NO_EXTRAS)
    assert risk.chain_ladder_year.merz_wuthrich == pytest.approx(81_081, abs=1)
    assert risk.chain_ladder_year.simulated == pytest.approx(81_081, rel=0.05)
    assert risk.distribution.draws["one_year"].std() == pytest.approx(81_081, rel=0.05)


def test_taylor_and_ashes_errors_and_their_split_are_the_published_ones(shared_data):
    experience = experience_of(published_rows(shared_data, "taylor-ashe"))
    risk = simulated(experience, NO_EXTRAS)
    # Mack's 2,447,095 is process error of 1,878,292 and parameter error of 1,568,532.
    assert risk.estimates["chain_ladder"].errors.total == pytest.approx(2_447_095, abs=1)
    assert risk.distribution.variances["process"] ** 0.5 == pytest.approx(1_878_292, rel=0.1)
    assert risk.distribution.variances["parameter"] ** 0.5 == pytest.approx(1_568_532, rel=0.1)
    bootstrap = simulated(experience, models='[models]\nmethods = ["odp_bootstrap"]\n')
    assert bootstrap.estimates["odp_bootstrap"].errors.total == pytest.approx(2_945_661, rel=0.04)


def test_the_default_distribution_has_the_estimates_mean_and_leans_right():
    risk = simulated(with_case_estimates(), economy=Economy(Curve((1.0,), (0.05,))), models="")
    draws, variances = risk.distribution.draws, risk.distribution.variances
    assert draws["undiscounted"].mean() == pytest.approx(risk.estimates["adopted"].outstanding)
    for basis in ("discounted", "one_year"):
        assert draws[basis].mean() == pytest.approx(risk.central.amount, rel=1e-12)
    assert draws["one_year"].std() < draws["discounted"].std() < draws["undiscounted"].std()
    assert min(variances.values()) > 0
    assert sum(variances.values()) == pytest.approx(draws["undiscounted"].var(ddof=1))
    low, middle, high = np.quantile(draws["undiscounted"], [0.05, 0.5, 0.95])
    assert high - middle > middle - low
    assert pickle.loads(pickle.dumps(risk)).central.amount == risk.central.amount


@pytest.mark.parametrize(
    ("toml", "expected"),
    [
        ("", 0.15),
        ("systemic = 0.07", 0.07),
        ("scorecard = {specification = 1, parameter_selection = 1, data = 1, external = 1}", 0.3),
        # A shift that is certain each year: one bears on all 300, the next on the last 90.
        (
            "shocks = {permanent_chance = 1, permanent_size = 0.05, temporary_chance = 0, trend_chance = 0}",
            0.05 * np.hypot(300, 90) / 300,
        ),
        (
            "shocks = {permanent_chance = 0, temporary_chance = 0.25, trend_chance = 0}",
            0.05 * np.hypot(210, 90) / 300,
        ),
        (
            "shocks = {permanent_chance = 0, temporary_chance = 0, trend_chance = 1, trend_size = 0.02}",
            0.02 * np.hypot(210 * 0.5 + 90 * 1.45, 90 * 0.5) / 300,
        ),
    ],
)
def test_systemic_error_is_there_however_large_and_steady_the_portfolio(toml, expected):
    risk = simulated(named("vast", EXACT, 1e9), f"[risk]\ninflation_volatility = 0\n{toml}")
    assert variation(risk.distribution.draws["undiscounted"]) == pytest.approx(expected, rel=0.04)


def test_inflation_surprises_persist_and_the_year_end_sees_only_the_first():
    draws = simulated(named("a", EXACT), "[risk]\nsystemic = 0").distribution.draws
    first, second = 210 * 0.5 + 90 * (1 + 0.6 / 2), 90 * 0.5
    assert draws["undiscounted"].std() == pytest.approx(0.01 * np.hypot(first, second), rel=0.03)
    assert draws["one_year"].std() == pytest.approx(0.01 * first, rel=0.03)


def test_interest_rates_move_one_year_risk_and_not_the_margin():
    draws = simulated(named("a", EXACT), NO_EXTRAS, Economy(Curve((1.0,), (0.05,)))).distribution.draws
    assert draws["discounted"].std() == pytest.approx(0, abs=1e-9)
    assert draws["one_year"].std() == pytest.approx(0.01 * 0.5 * 90 / 1.05**1.5, rel=0.03)


@pytest.mark.parametrize("target", [0.05, 0.4])
def test_the_whole_can_be_scaled_to_a_given_variation(target):
    draws = simulated(named("a"), f"[risk]\ntotal_variation = {target}").distribution.draws["undiscounted"]
    assert variation(draws) == pytest.approx(target, rel=1e-3)
    assert draws.min() > 0


@pytest.mark.parametrize(
    "rows",
    [
        [[0, 0, 0], [0, 0], [0]],
        [[5, 5, 5], [7, 7], [9]],
        [[5]],
        [[1, 900, -40, 3], [-3, 0, 2], [0, 50], [1]],
        [[9, 6, 5], [9, 7], [9]],
    ],
)
def test_empty_and_wild_triangles_give_finite_figures_that_add_up(rows):
    provision = provided([named("odd", rows), named("even", rows)], '[margin]\napplies_to = "systemic"')
    total = provision.total
    assert all(np.isfinite(draws).all() for draws in total.distribution.draws.values())
    assert np.isfinite([value for own in total.measures.values() for value in own.values()]).all()
    assert total.distribution.draws["discounted"].mean() == pytest.approx(total.items["central_estimate"])
    assert total.items["risk_margin"] >= 0


def test_margins_and_tail_measures_of_a_known_sample():
    even = np.arange(101.0)
    assert risk_margin(even, MarginSettings()) == 25
    assert risk_margin(even, MarginSettings(sufficiency=0.55, floor=False)) == pytest.approx(5)
    assert risk_margin(even, MarginSettings(sufficiency=0.55)) == pytest.approx(even.std(ddof=1) / 2)
    assert confidence(even, 30.5) == pytest.approx(81 / 101)
    found = tail_measures(even, 0.9)
    assert (found["value_at_risk"], found["tail_value_at_risk"]) == pytest.approx((40, 45))


def test_the_monte_carlo_error_is_the_margins_spread_from_seed_to_seed():
    totals = [
        provided([named("a")], f"[simulation]\ndraws = 2000\nseed = {seed}").total for seed in range(30)
    ]
    stated = np.mean([total.measures["discounted"]["monte_carlo_error"] for total in totals])
    assert stated == pytest.approx(np.std([total.items["risk_margin"] for total in totals]), rel=0.35)


@pytest.mark.parametrize("correlation", [0, 0.25, 1])
def test_two_like_segments_diversify_as_their_correlation_says(correlation):
    provision = provided([named("a"), named("b")], f"[margin]\ncorrelation = {correlation}")
    first, second = (each.distribution.draws["discounted"].std() for each in provision.segments)
    total = provision.total
    expected = np.sqrt(first**2 + second**2 + 2 * correlation * first * second)
    assert total.distribution.draws["discounted"].std() == pytest.approx(expected, rel=0.02)
    assert total.items["risk_margin"] == pytest.approx(
        risk_margin(total.distribution.draws["discounted"], MarginSettings())
    )
    assert (total.items["diversification"] == pytest.approx(0, abs=1e-6)) == (correlation == 1)


def test_results_depend_on_neither_the_order_of_segments_nor_their_company():
    segments = [named("a"), named("b", scale=3), named("c", EXACT)]
    forwards, backwards = provided(segments), provided(segments[::-1])
    assert forwards.total.items == backwards.total.items
    assert (
        provided(segments[1:2]).total.items["risk_margin"] == forwards.segments[1].items["stand_alone_margin"]
    )


@pytest.mark.parametrize(
    ("names", "rows", "message"),
    [
        ("'a', 'b', 'c'", "[1, 0.9, 0.9], [0.9, 1, -0.9], [0.9, -0.9, 1]", "least eigenvalue is -0.8"),
        ("'a', 'b'", "[1, 0.5], [0.4, 1]", "not symmetric"),
        ("'a', 'b'", "[0.9, 0.5], [0.5, 1]", "with itself must be 1"),
        ("'a', 'b'", "[1, 0.5]", "2 rows of 2"),
        ("'a', 'x'", "[1, 0.5], [0.5, 1]", "unknown segment 'x'"),
    ],
)
def test_a_matrix_that_cannot_be_is_refused_with_the_reason(names, rows, message):
    with pytest.raises(InputError, match=message):
        provided(
            [named(name, EXACT) for name in "abc"], f"[margin.matrix]\nsegments = [{names}]\nrows = [{rows}]"
        )


def test_synchronous_resampling_finds_segments_that_moved_together():
    other = history(2, np.random.default_rng(1))
    toml = NO_EXTRAS + '[margin]\napplies_to = "systemic"'
    found = provided([named("a"), named("b", scale=2), other], toml).correlations
    assert found[0, 1] > 0.99
    assert abs(found[0, 2]) < 0.5


def test_houltrams_bootstrap_has_his_residuals_and_centres_on_the_chain_ladder():
    experience = experience_of(HOULTRAM)
    fit = HoultramBootstrap().fit(experience)
    assert fit.spreads[:2] == pytest.approx([2450, 5883], abs=1)
    totals = fit.simulate(experience, 4000, np.random.default_rng(0)).sum(axis=(1, 2))
    assert estimate_development(experience.paid).increments(experience.paid).sum() == pytest.approx(
        336_000, abs=500
    )
    assert (totals.mean(), np.quantile(totals, 0.75)) == pytest.approx((339_000, 368_000), rel=0.025)


def test_an_error_many_times_the_whole_business_is_held_in():
    risk = simulated(named("thin", [[0.001, 50, 60], [100, 101], [100]]))
    whole_cost = 60 + 101 + 100 + risk.central.amount
    assert risk.estimates["chain_ladder"].errors.total > 10 * whole_cost
    assert risk.estimates["adopted"].errors.total < 2.1 * whole_cost
