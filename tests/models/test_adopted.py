from datetime import date

import numpy as np
import pytest

from runoff.intake.frames import experiences_from_files
from runoff.models.adopted import AdoptedFit, Member
from runoff.models.chain_ladder import ChainLadder
from runoff.models.registry import METHODS
from runoff.periods import Calendar
from runoff.settings.models import ModelSettings
from runoff.studies.backtest import backtest, summarise
from tests.ratio_cases import (
    HOULTRAM,
    experience_of,
    outstanding,
    rows_following,
    simulated_totals,
    valued,
    with_case_estimates,
)

PAIR = ["selected_chain_ladder", "cape_cod"]
BLENDED = [name for name, method in METHODS.items() if method.blended]


def weights(segment):
    return {member.method: member.weights for member in segment.weights}


def test_one_method_with_no_tail_is_adopted_as_it_is():
    experience = experience_of(HOULTRAM)
    fits = valued(experience, methods=["chain_ladder"], tail="none").fits
    assert fits["adopted"].project(experience) == pytest.approx(fits["chain_ladder"].project(experience))
    error = fits["chain_ladder"].standard_errors(experience).total
    assert simulated_totals(fits["adopted"], experience).std() == pytest.approx(error, rel=0.02)


def test_the_blend_is_the_weighted_sum_of_its_methods_and_explains_each():
    segment = valued(with_case_estimates())
    experience, given = segment.experience, weights(segment)
    assert sum(given.values()) == pytest.approx(np.ones(10))
    blend = sum(share * outstanding(segment.fits[name], experience) for name, share in given.items())
    assert outstanding(segment.fits["adopted"], experience) == pytest.approx(blend)
    assert all(f"{member.held_out_error:.1%}" in member.reason for member in segment.weights)


def test_with_equal_records_the_chain_ladders_weight_is_the_share_paid():
    experience = experience_of(rows_following([2, 1.25, 1, 1, 1], [40] * 6), premium=[150] * 6)
    assert weights(valued(experience, methods=PAIR))["selected_chain_ladder"][-2:] == pytest.approx(
        [0.8, 0.4]
    )


def test_a_method_that_missed_the_held_out_diagonals_loses_weight():
    # The chain ladder is exact, and the premiums say nothing about the costs.
    rows = rows_following([2, 1.25, 1.1, 1, 1, 1], [40, 90, 20, 100, 30, 80, 50])
    segment = valued(experience_of(rows, premium=[150] * 7), methods=PAIR)
    assert segment.weights[0].held_out_error == pytest.approx(0, abs=1e-9)
    assert weights(segment)["selected_chain_ladder"][-1] > 0.95


def test_blending_a_method_with_itself_does_not_diversify_its_error():
    experience = experience_of(HOULTRAM)
    fit = ChainLadder().fit(experience)
    halves = [Member(method=name, fit=fit, weights=np.full(10, 0.5), reason="") for name in "ab"]
    totals = simulated_totals(AdoptedFit(members=halves), experience)
    assert totals.std() == pytest.approx(fit.standard_errors(experience).total, rel=0.02)


def test_the_users_weights_hold_for_their_origins_only():
    experience = with_case_estimates()
    given = [{"first_origin": 2009, "methods": {"bornhuetter_ferguson": 3, "ptf": 1}, "reason": "New book"}]
    segment, default = valued(experience, weights=given), valued(experience)
    ours = {name: outstanding(fit, experience) for name, fit in segment.fits.items()}
    assert ours["adopted"][8:] == pytest.approx(
        (0.75 * ours["bornhuetter_ferguson"] + 0.25 * ours["ptf"])[8:]
    )
    assert ours["adopted"][:8] == pytest.approx(outstanding(default.fits["adopted"], experience)[:8])
    assert "New book" in segment.weights[-1].reason


def test_weight_given_to_a_method_that_declines_goes_to_the_others_with_a_warning():
    segment = valued(experience_of(HOULTRAM), weights=[{"methods": {"ppci": 1, "glm": 1}, "reason": "Even"}])
    assert list(weights(segment)) == ["glm"]
    assert "which declined" in segment.fits["adopted"].diagnostics.warnings[0]


def test_a_prior_brings_bornhuetter_ferguson_into_the_blend():
    segment = valued(with_case_estimates(), priors=[{"ratio": 1.5, "first_origin": 2010, "reason": "Floods"}])
    assert "bornhuetter_ferguson" in weights(segment)
    assert segment.judgements[0].effect > 0


def test_a_new_books_case_estimates_are_not_diluted_by_a_paid_method_that_has_seen_nothing():
    experience = experience_of([[0, 0, 0], [0, 0], [400]], incurred=[[0, 0, 0], [0, 0], [1000]])
    segment = valued(experience)
    assert outstanding(segment.fits["selected_chain_ladder"], experience).sum() == 0
    assert outstanding(segment.fits["adopted"], experience).sum() == pytest.approx(1000 - 400)


def test_an_estimate_far_below_the_case_estimates_or_below_zero_is_flagged():
    unpaid = experience_of([[10, 10, 10], [10, 10], [10]], incurred=[[50, 50, 50], [50, 50], [50]])
    assert "case estimates of 120" in valued(unpaid, tail="none").fits["adopted"].diagnostics.warnings[-1]
    falling = valued(experience_of([[100, 90, 80], [100, 90], [100]]), tail="none")
    assert "below zero" in falling.fits["adopted"].diagnostics.warnings[-1]


def test_taylor_and_xus_rule_adopts_the_method_with_least_variation():
    # Costs are a fixed share of premium after a noisy first year, which only the chain ladder multiplies up.
    firsts = [10, 40, 15, 35, 20, 45]
    rows = [[first, first + 100, first + 150, first + 160][: 6 - row] for row, first in enumerate(firsts)]
    segment = valued(experience_of(rows, premium=[250] * 6), methods=PAIR, adopt="lowest_cov", tail="none")
    assert list(weights(segment)) == ["cape_cod"]


def test_the_blend_halves_the_chain_ladders_error_on_splice(shared_data):
    settings, scores = ModelSettings(methods=tuple(BLENDED)), []
    for name in ("splice-1", "splice-3", "splice-5"):
        files = {
            "claims": shared_data / name / "claims.csv",
            "transactions": shared_data / name / "transactions.csv.gz",
        }
        (experience,) = experiences_from_files(files, date(2034, 12, 31), Calendar())
        scores += backtest(experience, [4 * year + 3 for year in (2017, 2018, 2019)], settings).scores
    errors = {row.method: row.mean_absolute_error for row in summarise(scores)}
    assert errors["adopted"] <= 0.053


def test_the_blend_beats_the_best_paid_model_on_meyers_triangles(shared_data):
    files = {"triangles": shared_data / "schedule-p" / "meyers-200.csv"}
    settings = ModelSettings(methods=tuple(BLENDED), tail="none")
    companies = experiences_from_files(files, date(2006, 12, 31), Calendar("year"))
    scores = [score for company in companies for score in backtest(company, [1997], settings).scores]
    errors = {row.method: row.median_absolute_error for row in summarise(scores)}
    assert errors["selected_chain_ladder"] == pytest.approx(0.238, abs=0.0005)
    assert errors["adopted"] <= 0.17
