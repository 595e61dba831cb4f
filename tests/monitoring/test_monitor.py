from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from runoff.monitoring.monitor import monitor
from runoff.monitoring.significance import ALL, Band, Outcome, bands_of
from runoff.synthetic.mulquiney import LARGE, simulate_experience
from runoff.synthetic.shift import with_rise
from tests.cycle_cases import AFTER, BEFORE, LADDER, YEAR_END, counted, outstanding, rolled, settings, valued


def monitored(change=lambda experience: experience, quarters=1, **cycle):
    experience, fits = counted()
    now = change(experience).as_at(YEAR_END + quarters)
    return monitor(fits, experience.as_at(YEAR_END), now, settings(**cycle))


def finding(monitoring, sub_model, band=ALL, window="latest"):
    (found,) = [
        each
        for each in monitoring.findings
        if (each.sub_model, each.band, each.window) == (sub_model, band, window)
    ]
    return found


def scaled(measure, factor, columns=slice(None)):
    """Multiply the first new quarter's movements."""

    def change(experience):
        triangle = experience.triangles[measure]
        extra = np.zeros(triangle.known.shape)
        extra[:, columns] = (triangle.incremental * (triangle.diagonal == 24))[:, columns] * (factor - 1)
        changed = replace(triangle, cumulative=(triangle.cumulative + extra.cumsum(axis=1)) * triangle.known)
        return replace(experience, triangles={**experience.triangles, measure: changed})

    return change


@pytest.mark.parametrize(("factor", "direction"), [(1.4, "above"), (0.6, "below")])
def test_a_change_in_sizes_is_flagged_with_its_direction_and_effect(factor, direction):
    experience, fits = counted()
    monitoring = monitored(scaled("paid", factor))
    sizes = finding(monitoring, "payment_sizes")
    assert (monitoring.verdict, sizes.grade, sizes.direction) == ("review", "likely", direction)
    assert sizes.ratio == pytest.approx(factor * finding(monitored(), "payment_sizes").ratio)
    then, now = experience.as_at(YEAR_END), scaled("paid", factor)(experience).as_at(YEAR_END + 1)
    liability = outstanding(rolled(fits, then, now, settings()), now).sum()
    assert sizes.effect == pytest.approx((sizes.ratio - 1) * liability)
    assert monitoring.effect == pytest.approx(sizes.effect, rel=0.25)


def test_a_flagged_segment_is_refitted_if_so_set():
    assert monitored(scaled("paid", 1.4), on_drift="refit").verdict == "refit"


def test_a_change_in_one_band_of_claim_numbers_is_found_there():
    monitoring = monitored(scaled("reported", 2, slice(2, 4)))
    late = finding(monitoring, "claim_numbers", Band(3, 4))
    assert (late.grade, late.direction) == ("likely", "above")
    assert late.effect > 0
    assert (late.origins, late.payment_periods) == ((YEAR_END - 2, YEAR_END - 1), (YEAR_END + 1,) * 2)
    assert finding(monitoring, "claim_numbers", Band(1, 1)).grade == "none"


def test_a_freeze_on_finalisations_is_found():
    found = finding(monitored(scaled("finalised", 0.7)), "finalisations")
    assert (found.grade, found.direction) == ("likely", "below")


def test_the_year_to_date_adds_up_its_quarters_and_the_bands_add_up_to_all():
    experience, _ = counted()
    monitoring = monitored(quarters=3)
    whole = finding(monitoring, "total_payments", window="year_to_date")
    paid = experience.as_at(YEAR_END + 3).paid.latest.sum() - experience.as_at(YEAR_END).paid.latest.sum()
    assert whole.actual == pytest.approx(paid)
    assert whole.expected == pytest.approx(sum(point.expected for point in whole.points if point.is_new))
    parts = [
        each
        for each in monitoring.findings
        if (each.sub_model, each.window) == (whole.sub_model, whole.window)
    ]
    assert sum(each.actual for each in parts if each.band != ALL) == pytest.approx(paid)


def test_the_year_to_date_reaches_back_through_a_roll_forward():
    experience, fits = counted()
    then, between, now = (experience.as_at(YEAR_END + step) for step in range(3))
    monitoring = monitor(rolled(fits, then, between, settings()), between, now, settings())
    assert finding(monitoring, "payment_sizes", window="year_to_date").payment_periods[0] == YEAR_END + 1


def test_the_expected_payments_are_the_previous_valuations_cash_flows():
    experience, fits = counted()
    flows = fits["adopted"].project(experience.as_at(YEAR_END))
    assert finding(monitored(), "total_payments", Band(5, 8)).expected == pytest.approx(flows[-7:-3, 0].sum())


def test_the_same_date_is_not_monitored():
    assert monitored(quarters=0).verdict == "unmonitored"


def test_a_short_triangle_of_payments_alone_shows_actual_beside_expected():
    monitoring = monitor(valued(BEFORE, settings(LADDER)), BEFORE, AFTER, settings(LADDER))
    second_year = finding(monitoring, "total_payments", Band(2, 2))
    assert (second_year.actual, second_year.expected) == pytest.approx((140, 100))


def test_incurred_is_monitored_where_there_are_no_counts():
    paid = counted()[0].paid
    noise = np.random.default_rng(0).normal(1, 0.01, paid.known.shape).cumprod(axis=1)
    revalued = np.where(paid.diagonal >= 24, 1.1, 1)
    incurred = replace(paid, cumulative=2 * paid.latest.max() * noise * revalued * paid.known)
    experience = replace(counted()[0], triangles={"paid": paid, "incurred": incurred})
    then, chosen = experience.as_at(YEAR_END), settings(["incurred_chain_ladder"])
    found = finding(monitor(valued(then, chosen), then, experience.as_at(YEAR_END + 1), chosen), "incurred")
    assert (found.grade, found.ratio) == ("likely", pytest.approx(1.1, abs=0.01))


def test_unchanged_portfolios_are_seldom_flagged_and_a_rise_usually_is():
    chosen, unchanged, found = settings(["ppci"]), [], []
    for seed in range(10):
        experience = simulate_experience("ppci", 2 * LARGE, 28, np.random.default_rng(seed))
        then = experience.as_at(YEAR_END)
        fits, risen = valued(then, chosen), with_rise(experience, YEAR_END + 1, 1.2)
        unchanged += [
            monitor(fits, then, experience.as_at(YEAR_END + step), chosen).flagged for step in (1, 2, 3)
        ]
        found.append(
            any(monitor(fits, then, risen.as_at(YEAR_END + step), chosen).flagged for step in (1, 2))
        )
    assert np.mean(unchanged) <= 0.07
    assert np.mean(found) >= 0.8


def test_a_fall_is_tested_against_students_distribution_and_the_interval_inverts_the_test():
    assert Outcome(0.8, 0.1, 12).p_value == pytest.approx(2 * stats.t.sf(2, 12))
    for end in Outcome(1, 0.3, 12).interval(0.9):
        assert Outcome(end, 0.3, 12).p_value == pytest.approx(0.1)


def test_default_bands_follow_the_grain():
    assert [band.first for band in bands_of(None, 4, 40)] == [1, 2, 3, 5, 9, 13, 21]
    assert bands_of(None, 1, 5)[-2:] == [Band(3, 3), Band(4)]
