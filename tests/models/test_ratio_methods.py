"""Bornhuetter-Ferguson, Cape Cod, the incurred methods and large claims, against arithmetic."""

from dataclasses import replace

import numpy as np
import pytest

from runoff.errors import InputError
from runoff.models.registry import restore_fit
from runoff.models.volumes import volumes
from tests.ratio_cases import (
    HOULTRAM,
    RATIO_METHODS,
    experience_of,
    outstanding,
    rows_following,
    simulated_totals,
    valued,
    with_case_estimates,
)

# Factors 2 and 1.25, so 40%, 80% and 100% developed.
PAID = [[40, 80, 100], [60, 120], [30]]


def by_origin(method, experience, **settings):
    return outstanding(valued(experience, methods=[method], **settings).fits[method], experience)


def test_bornhuetter_ferguson_is_the_prior_times_the_share_to_come():
    experience = experience_of(PAID, premium=[150, 200, 250])
    priors = [{"ratio": 0.6, "reason": "Plan"}, {"ratio": 0.8, "first_origin": 2003, "reason": "Rates cut"}]
    expected = [0, 200 * 0.6 * 0.2, 250 * 0.8 * 0.6]
    assert by_origin("bornhuetter_ferguson", experience, priors=priors, tail="none") == pytest.approx(
        expected
    )


def test_cape_cod_weighs_nearer_origins_more():
    experience = experience_of(PAID, exposure=[10, 10, 10])
    latest_ratio = (0.25 * 100 + 0.5 * 120 + 30) / (0.25 * 10 + 0.5 * 8 + 4)
    ours = by_origin("cape_cod", experience, expected_cost={"decay": 0.5}, tail="none")
    assert ours[-1] == pytest.approx(10 * latest_ratio * 0.6)


def test_cape_cod_with_no_memory_is_the_chain_ladder():
    experience = with_case_estimates()
    ours = by_origin("cape_cod", experience, expected_cost={"decay": 0}, tail="none")
    assert ours == pytest.approx(by_origin("chain_ladder", experience))


@pytest.mark.parametrize("trend", [0.1, "fitted", "auto"])
def test_a_trend_in_cost_is_carried_to_the_latest_origin(trend):
    growth = 1.1 ** np.arange(5)
    experience = experience_of(rows_following([2, 1.25, 1, 1], 40 * growth), exposure=[1] * 5)
    experience = replace(experience, inflation=growth if trend == "auto" else None)
    ours = by_origin("cape_cod", experience, expected_cost={"trend": trend}, tail="none")
    assert ours[-1] == pytest.approx(60 * 1.1**4)


def test_a_young_origins_claim_count_leans_on_the_year_before():
    reported = [[10, 100, 100], [10, 100], [13]]
    credibility = 10 / (10 + 1 / 0.05**2)
    expected = 13 + 0.9 * (credibility * 130 + (1 - credibility) * 100)
    assert volumes(experience_of(PAID, reported=reported), "claims") == pytest.approx([100, 100, expected])


def test_a_missing_volume_or_case_estimate_declines_with_the_reason():
    declined = valued(experience_of(PAID, premium=[1, 1, 1]), expected_cost={"volume": "exposure"}).declined
    assert declined["cape_cod"] == "The data has no exposure."
    assert declined["incurred_chain_ladder"] == "The data has no case estimates."


@pytest.mark.parametrize("method", ["incurred_chain_ladder", "incurred_cape_cod", "projected_case_estimates"])
def test_incurred_methods_pay_half_of_what_is_unpaid_each_year_if_that_is_the_history(method):
    paid = [[160 * (1 - 0.5**age) for age in range(1, 5 - row)] for row in range(4)]
    experience = experience_of(paid, premium=[200] * 4, incurred=[[160] * len(row) for row in paid])
    stopped = valued(experience, tail="none").fits[method].project(experience)
    assert stopped == pytest.approx(np.array([[0, 0, 0], [10, 0, 0], [20, 10, 0], [40, 20, 10]]))
    assert by_origin(method, experience) == pytest.approx([10, 20, 40, 80])


def test_case_estimates_at_the_edge_set_the_paid_tail():
    paid = [[160 * (1 - 0.5**age) for age in range(1, 5 - row)] for row in range(4)]
    experience = experience_of(paid, incurred=[[160] * len(row) for row in paid])
    assert by_origin("selected_chain_ladder", experience) == pytest.approx([10, 20, 40, 80])


def test_projected_case_estimates_allow_for_their_past_shortfall():
    # Each 100 of case estimate became 90 paid and 30 still held, and the 30 was then paid exactly.
    paid = [[10, 100, 130]] * 3 + [[10, 100], [10]]
    incurred = [[110, 130, 130]] * 3 + [[110, 130], [60]]
    experience = experience_of(paid, incurred=incurred)
    flows = valued(experience, tail="none").fits["projected_case_estimates"].project(experience)
    assert flows[-1] == pytest.approx([45, 15])


def test_a_large_claim_is_capped_and_its_excess_spread_over_the_origins():
    below = [[40, 80, 100], [40, 80], [40]]
    experience = experience_of([[40, 80, 100], [40, 380], [40]], capped_paid=below)
    # The excess of 300 came in the second year, among two origins of 100 each: 1.5 for each unit.
    ours = by_origin("selected_chain_ladder", experience, large_claim_cap=50, tail="none")
    assert ours == pytest.approx([0, 20, 60 + 150])
    assert by_origin("chain_ladder", experience, large_claim_cap=50)[1] == pytest.approx(380 * 0.25)


@pytest.mark.parametrize("tail", ["auto", "none"])
def test_an_open_large_claim_stays_in_its_origin_though_none_has_been_paid(tail):
    capped_incurred = [[100] * 3, [100] * 2, [100]]
    paid = [[40, 100, 100], [40, 100], [40]]
    experience = experience_of(
        paid, incurred=[*capped_incurred[:2], [600]], capped_paid=paid, capped_incurred=capped_incurred
    )
    assert by_origin("selected_chain_ladder", experience, large_claim_cap=50, tail=tail) == pytest.approx(
        [0, 0, 560]
    )


def test_a_cap_on_a_triangle_with_no_claims_says_that_it_does_nothing():
    fit = valued(experience_of(HOULTRAM), large_claim_cap=1000).fits["adopted"]
    assert any("large_claim_cap has no effect" in text for text in fit.diagnostics.warnings)


@pytest.fixture(scope="module", params=[None, 5000])
def segment(request):
    capped_paid = [[0.9 * cell for cell in row] for row in HOULTRAM]
    experience = with_case_estimates(capped_paid=capped_paid)
    return valued(experience, methods=RATIO_METHODS, large_claim_cap=request.param)


def test_every_simulation_is_centred_on_its_projection(segment):
    for name, fit in segment.fits.items():
        totals = simulated_totals(fit, segment.experience, 5000)
        assert totals.mean() == pytest.approx(fit.project(segment.experience).sum(), rel=0.015), name
        assert 0.02 < totals.std() / totals.mean() < 0.4, name


def test_a_stored_fit_projects_a_later_experience():
    later = with_case_estimates()
    for name, fit in valued(later.as_at(2009), methods=RATIO_METHODS).fits.items():
        flows = restore_fit(name, fit.model_dump_json()).project(later)
        assert flows == pytest.approx(fit.project(later)), name
        assert flows[-1].sum() > 0, name


def test_an_unknown_method_suggests_the_nearest():
    with pytest.raises(InputError, match="Did you mean 'cape_cod'"):
        valued(experience_of(PAID), methods=["capecod"])


def test_failed_assumptions_mark_the_chain_ladders_and_no_other():
    # Every other calendar year pays double.
    rows = [
        list(np.cumsum([100 * 0.8**age * (1 + (row + age) % 2) for age in range(12 - row)]))
        for row in range(12)
    ]
    fits = valued(experience_of(rows, premium=[1000] * 12), methods=RATIO_METHODS, tail="none").fits
    assert fits["chain_ladder"].diagnostics.warnings
    assert fits["selected_chain_ladder"].diagnostics.warnings == fits["chain_ladder"].diagnostics.warnings
    assert not fits["cape_cod"].diagnostics.warnings
