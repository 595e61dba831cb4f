"""Shapes that trip reserving software, each with the right result."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from runoff.models.chain_ladder import ChainLadder
from runoff.models.development import FactorRule
from runoff.models.registry import METHODS, restore_fit
from runoff.models.tails import curve_tail
from tests.ratio_cases import HOULTRAM, RATIO_METHODS, experience_of, outstanding, rows_following, valued


def factors(rows):
    return ChainLadder().fit(experience_of(rows)).development.factors


def assert_every_method_is_finite_or_says_why(segment):
    experience = segment.experience
    assert "adopted" in segment.fits
    assert all(segment.declined.values())
    for name, fit in segment.fits.items():
        flows = restore_fit(name, fit.model_dump_json()).project(experience)
        draws = fit.simulate(experience, 20, np.random.default_rng(0))
        assert np.isfinite(flows).all()
        assert np.isfinite(draws).all()
        assert draws.shape == (20, *flows.shape)


def test_a_zero_is_an_observation():
    assert factors([[100, 150], [0, 50], [10]]) == pytest.approx([2.0])


def test_a_fall_to_zero_is_an_observation_and_the_latest_value():
    rows = [[100, 150], [100, 0], [10]]
    assert factors(rows) == pytest.approx([0.75])
    assert experience_of(rows).paid.latest[1] == 0


def test_an_origin_with_no_claims_has_nothing_outstanding():
    paid = [[100, 150, 165, 170], [0, 0, 0], [110, 160], [120]]
    segment = valued(experience_of(paid, reported=[[8, 10, 10, 10], [0, 0, 0], [9, 11], [10]]), tail="none")
    assert_every_method_is_finite_or_says_why(segment)
    assert outstanding(segment.fits["adopted"], segment.experience)[1] == 0


def test_a_development_period_with_no_payments_carries_forward():
    rows = [[100, 100, 150, 160], [80, 80, 130], [90, 90], [70]]
    assert factors(rows) == pytest.approx([1, 280 / 180, 160 / 150])
    assert_every_method_is_finite_or_says_why(valued(experience_of(rows)))


@pytest.mark.parametrize(
    "evidence",
    [
        {"reported": [[8, 10, 10, 10], [9, 11, 11], [8, 10], [9]]},
        {"incurred": [[150, 165, 170, 170], [140, 160, 165], [150, 175], [120]]},
        {"premium": [200, 200, 200, 200]},
    ],
)
def test_a_latest_origin_with_nothing_paid_is_flagged_and_still_valued(evidence):
    experience = experience_of([[100, 150, 165, 170], [90, 140, 160], [110, 160], [0]], **evidence)
    fits = valued(experience).fits
    assert outstanding(fits["chain_ladder"], experience)[-1] == 0
    assert any("Nothing is paid for 2004" in text for text in fits["chain_ladder"].diagnostics.warnings)
    # Earlier origins paid about 70 after their first year.
    assert outstanding(fits["adopted"], experience)[-1] > 50


def test_unknown_early_history_gives_no_link_ratio():
    rows = [[None, None, 222, 230], [100, 150, 180], [100, 170], [100]]
    assert factors(rows) == pytest.approx([320 / 200, 180 / 150, 230 / 222])
    assert_every_method_is_finite_or_says_why(valued(experience_of(rows)))


@pytest.mark.parametrize("rows", [[[100]], [[None, None, 300], [None, 200], [100]]])
def test_with_one_origin_or_one_diagonal_methods_say_why_and_the_fallback_is_stated(rows):
    incurred = [[cell and cell + 40 for cell in row] for row in rows]
    segment = valued(experience_of(rows, incurred=incurred))
    assert set(segment.declined) == {name for name, method in METHODS.items() if method.automatic}
    assert "two development periods" in segment.declined["chain_ladder"]
    assert segment.fits["adopted"].project(segment.experience).sum() == 40 * len(rows)
    assert "case estimates" in segment.fits["adopted"].diagnostics.warnings[0]


def test_with_no_method_and_no_case_estimates_zero_is_adopted_with_a_warning():
    segment = valued(experience_of([[100]]))
    assert not segment.fits["adopted"].project(segment.experience).any()
    assert "zero" in segment.fits["adopted"].diagnostics.warnings[0]


@pytest.mark.parametrize("newest", [[None], [0]])
def test_dropping_the_newest_origin_leaves_the_others_unchanged(newest):
    whole, run_off = experience_of(HOULTRAM), experience_of([*HOULTRAM[:-1], newest])
    before, after = ChainLadder().fit(whole), ChainLadder().fit(run_off)
    assert outstanding(after, run_off) == pytest.approx([*outstanding(before, whole)[:-1], 0])
    errors = before.standard_errors(whole).by_origin
    assert after.standard_errors(run_off).by_origin == pytest.approx([*errors[:-1], 0])


def test_identical_rows_at_one_age_get_the_same_estimate_and_error():
    experience = experience_of([[100, 150, 160], [90, 150, 170], [110, 140, 150], [95, 145], [95, 145], [80]])
    fit = ChainLadder().fit(experience)
    assert outstanding(fit, experience)[3:5] == pytest.approx([145 * (480 / 440 - 1)] * 2)
    errors = fit.standard_errors(experience).by_origin
    assert errors[3] == errors[4] > 0


@pytest.mark.parametrize("tail", ["auto", "exponential", "inverse_power", "weibull"])
def test_late_factors_of_exactly_one_have_no_variance_and_no_tail(tail):
    rows = [
        [100, 150, 170, 170, 170, 170],
        [90, 150, 160, 160, 160],
        [95, 140, 165, 165],
        [99, 160, 175],
        [80, 130],
        [85],
    ]
    experience = experience_of(rows)
    fits = valued(experience, tail=tail, methods=RATIO_METHODS).fits
    errors = fits["chain_ladder"].standard_errors(experience)
    assert not errors.by_origin[:4].any()
    assert 0 < errors.total < np.inf
    assert fits["adopted"].project(experience) == pytest.approx(fits["chain_ladder"].project(experience))


def test_erratic_late_factors_state_the_window_and_flag_a_tail():
    experience = experience_of(rows_following([2, 1.4, 1.1, 0.98, 1.01, 1.00001], [100] * 7))
    automatic = valued(experience, methods=["selected_chain_ladder"]).fits["adopted"]
    assert any("no tail" in note and "period 4 to 7" in note for note in automatic.diagnostics.notes)
    named = curve_tail(experience.paid, "inverse_power", FactorRule()).diagnostics
    assert "period 1 to 7" in named.notes[0]
    assert "implausible" in named.warnings[0]


def test_a_column_that_sums_below_zero_is_projected_with_its_sign():
    experience = experience_of([[100, 160, 150, 152], [110, 170, 155], [90, 150], [105]])
    segment = valued(experience, tail="none")
    assert_every_method_is_finite_or_says_why(segment)
    assert segment.fits["odp_bootstrap"].project(experience)[2, 0] == pytest.approx(150 * (305 / 330 - 1))


def test_premium_with_no_losses_yet_gets_the_loss_ratio_times_the_unreported_share():
    experience = experience_of([[40, 80], [30, 60], [0]], premium=[100, 100, 200])
    fit = valued(experience, tail="none", expected_cost={"decay": 1}).fits["cape_cod"]
    loss_ratio = (80 + 60 + 0) / (100 + 100 + 200 * 0.5)
    assert outstanding(fit, experience)[-1] == pytest.approx(200 * loss_ratio * 0.5)


@st.composite
def ragged_rows(draw, origins):
    amounts = st.sampled_from([0, 0, 1, 5, 100, 10_000, -3, -100])
    rows = [
        np.cumsum(draw(st.lists(amounts, min_size=size, max_size=size))) for size in range(origins, 0, -1)
    ]
    return [list(row) for row in rows]


@settings(max_examples=30)
@given(st.data(), st.integers(1, 7), st.sampled_from(["auto", "none", "weibull", "inverse_power"]))
def test_any_triangle_is_valued_or_declined_and_never_nan(data, origins, tail):
    paid, incurred = data.draw(ragged_rows(origins)), data.draw(ragged_rows(origins))
    premium = data.draw(st.lists(st.sampled_from([0, -5, 100, 5000]), min_size=origins, max_size=origins))
    experience = experience_of(paid, premium, incurred=incurred)
    assert_every_method_is_finite_or_says_why(valued(experience, tail=tail, methods=RATIO_METHODS))
