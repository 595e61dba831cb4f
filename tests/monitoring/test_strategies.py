from dataclasses import replace

import numpy as np
import pytest

from runoff.errors import InputError
from runoff.models.adopted import ADOPTED
from runoff.monitoring.grids import regridded
from runoff.monitoring.strategies import TITLES, is_rolled
from runoff.settings.root import Settings
from runoff.synthetic.shift import with_rise
from tests.cycle_cases import (
    AFTER,
    BEFORE,
    LADDER,
    YEAR_END,
    counted,
    outstanding,
    paid_only,
    rolled,
    settings,
    valued,
)

ROWS = [[100, 200, 300, 330], [100, 200, 300, 330], [100, 200, 300], [100, 240]]


def ladder(after, models=None, **cycle):
    chosen = settings(LADDER, models, **cycle)
    return rolled(valued(BEFORE, chosen), BEFORE, after, chosen)


def warnings(fits):
    return " ".join(fits[ADOPTED].diagnostics.warnings)


def test_a_full_roll_forward_applies_the_old_factors_to_the_new_amounts():
    assert outstanding(ladder(AFTER), AFTER) == pytest.approx([0, 0, 30, 240 * 0.65, 50 * 2.3])


def test_a_basic_roll_forward_keeps_the_old_cash_flows_and_values_the_new_origin():
    fits = ladder(AFTER, strategy="basic_roll_forward")
    assert outstanding(fits, AFTER) == pytest.approx([0, 0, 30, 130, 50 * 2.3])


def test_the_moving_average_revises_later_origins_at_the_development_that_surprised():
    # 140 was paid in 2003's second year where 100 was expected: one year in four lifts that year by 10%.
    fits = ladder(AFTER, strategy="moving_average")
    assert outstanding(fits, AFTER) == pytest.approx([0, 0, 30, 156, 55 + 50 + 15])


def test_a_new_origin_with_nothing_paid_is_valued_like_those_before_it():
    after = paid_only([*ROWS, [0]])
    fits = ladder(after)
    # 2002 and 2003 pay 330 and 396 in all, of which 100 in their first year.
    assert outstanding(fits, after)[-1] == pytest.approx((230 + 296) / 2)
    assert "Nothing is paid for 2004" in warnings(fits)

    later = paid_only([*ROWS[:2], ROWS[0], [100, 240, 360], [0, 100], [100]])
    again = rolled(fits, after, later, settings(LADDER))
    assert outstanding(again, later) == pytest.approx([0, 0, 0, 36, 65, 230])


def test_a_method_with_nothing_to_work_from_leaves_the_new_origin_to_the_others():
    experience, fits = counted()
    now = experience.as_at(YEAR_END + 1)
    paid = now.paid.cumulative.copy()
    paid[-1] = 0
    now = replace(now, triangles={**now.triangles, "paid": replace(now.paid, cumulative=paid)})
    members = rolled(fits, experience.as_at(YEAR_END), now, settings())[ADOPTED].members
    weights = {member.method: member.weights[-1] for member in members}
    assert weights["selected_chain_ladder"] == 0
    assert sum(weights.values()) == pytest.approx(1)


def test_an_adjustment_runs_off_unrevised():
    adjustment = {"origin": "2003", "amount": 23, "reason": "A test."}
    fits = ladder(AFTER, {"adjustments": [adjustment]})
    assert outstanding(fits, AFTER)[3] == pytest.approx(156 + 13)


@pytest.mark.parametrize("strategy", TITLES)
def test_with_no_new_period_nothing_moves(strategy):
    experience, fits = counted()
    then = experience.as_at(YEAR_END)
    again = rolled(fits, then, then, settings(strategy=strategy))
    assert outstanding(again, then) == pytest.approx(outstanding(fits, then))


@pytest.mark.parametrize("strategy", TITLES)
def test_two_quarters_in_turn_project_simulate_and_agree_with_one_roll_over_both(strategy):
    experience, fits = counted()
    then, between, now = (experience.as_at(YEAR_END + step) for step in range(3))
    chosen = settings(strategy=strategy)
    in_turn = rolled(rolled(fits, then, between, chosen), between, now, chosen)
    at_once = rolled(fits, then, now, chosen)
    assert not warnings(in_turn)
    assert outstanding(in_turn, now)[:-2] == pytest.approx(outstanding(at_once, now)[:-2])
    draws = in_turn[ADOPTED].simulate(now, 400, np.random.default_rng(0)).sum(axis=(1, 2))
    assert abs(draws.mean() - outstanding(in_turn, now).sum()) < 4 * draws.std() / 20


def test_the_filter_follows_a_rise_further_than_the_average_does():
    experience, fits = counted()
    then, now = experience.as_at(YEAR_END), with_rise(experience, YEAR_END + 1, 1.3)
    full, average, filtered = (
        outstanding(rolled(fits, then, now, settings(strategy=strategy)), now).sum()
        for strategy in ("full_roll_forward", "moving_average", "adaptive_filter")
    )
    assert full < average < filtered < 1.4 * full


def test_an_adaptive_method_resumes_under_the_filter_strategy_alone():
    experience, _ = counted()
    then, now = experience.as_at(YEAR_END), experience.as_at(YEAR_END + 1)
    chosen = settings(["adaptive_ppci"], strategy="adaptive_filter")
    fits = valued(then, chosen)
    resumed = rolled(fits, then, now, chosen)
    assert outstanding(resumed, now) == pytest.approx(outstanding(valued(now, chosen), now))
    kept = rolled(fits, then, now, settings(["adaptive_ppci"]))
    assert outstanding(kept, now) == pytest.approx(fits["adaptive_ppci"].project(now).sum(axis=1))


@pytest.mark.parametrize("strategy", ["basic_roll_forward", "full_roll_forward"])
@pytest.mark.parametrize("move", [-3, 2])
def test_origins_keep_their_estimates_when_the_first_one_moves(strategy, move):
    experience, _ = counted()
    then, now = experience.as_at(YEAR_END), experience.as_at(YEAR_END + 1)
    then, now = (replace(each, exposure=np.arange(each.paid.origins) + 50.0) for each in (then, now))
    chosen = settings(["selected_chain_ladder", "cape_cod"], strategy=strategy)
    fits, shifted = valued(then, chosen), regridded(now, now.paid.first_origin + move, 0)
    after = rolled(fits, then, shifted, chosen)
    unmoved = outstanding(rolled(fits, then, now, chosen), now)
    assert outstanding(after, shifted)[-20:] == pytest.approx(unmoved[-20:])
    assert "origins before" in warnings(after)
    assert len(after[ADOPTED].simulate(shifted, 2, np.random.default_rng(0))[0]) == shifted.paid.origins


def test_a_method_whose_measure_has_gone_leaves_its_weight_to_the_rest():
    experience, fits = counted()
    now = experience.as_at(YEAR_END + 1)
    now = replace(now, triangles={name: now.triangles[name] for name in ("paid", "reported")})
    after = rolled(fits, experience.as_at(YEAR_END), now, settings())
    assert "ppcf" not in after
    assert sum(member.weights for member in after[ADOPTED].members) == pytest.approx(1)
    assert "no counts of finalised claims" in warnings(after)


def test_with_no_method_left_the_segment_is_fitted_afresh():
    experience, _ = counted()
    then, now = experience.as_at(YEAR_END), experience.as_at(YEAR_END + 1)
    now = replace(now, triangles={"paid": now.paid})
    after = rolled(valued(then, settings(["ppcf"])), then, now, settings(LADDER))
    assert not is_rolled(after[ADOPTED])
    assert "fitted afresh" in warnings(after)


def test_a_strategy_that_the_data_cannot_support_says_so():
    before, after = paid_only([[100, 200], [100]]), paid_only([[100, 200], [100, 300], [100]])
    chosen = settings(LADDER, strategy="adaptive_filter")
    fits = rolled(valued(before, chosen), before, after, chosen)
    assert outstanding(fits, after) == pytest.approx([0, 0, 100])
    assert "Adaptive filter gives way to a full roll-forward" in warnings(fits)


def test_the_textbook_chain_ladder_is_always_todays():
    chosen = settings(["chain_ladder", *LADDER])
    fits = rolled(valued(BEFORE, chosen), BEFORE, AFTER, chosen)
    assert fits["chain_ladder"].development.factors[0] == pytest.approx(840 / 400)
    assert fits["selected_chain_ladder"].development.factors[0] == pytest.approx(2)


@pytest.mark.parametrize(
    ("keys", "message"),
    [("likely = 0.3", "must not be above"), ("bands = [2, 5]", "start at 1"), ('strategy = "x"', "strategy")],
)
def test_bad_settings_are_refused(keys, message):
    with pytest.raises(InputError, match=message):
        Settings.from_toml(f"[cycle]\n{keys}")
