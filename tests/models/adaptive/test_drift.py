"""Estimating drift, and following it."""

from dataclasses import replace

import numpy as np
import pytest

from runoff.errors import InputError
from runoff.experience import Experience
from runoff.models.adaptive.by_accident import filter_by_accident_period, weekly_benefits_design
from runoff.models.adaptive.calibration import History, Likelihood, Walk
from runoff.models.adaptive.evolution import Evolution
from runoff.models.adaptive.families import GAMMA, NORMAL
from runoff.models.adaptive.filtering import Evidence
from runoff.models.adaptive.kalman import State, kalman_update
from runoff.models.adaptive.mulquiney import ppci_design
from runoff.models.adaptive.ppcf import AdaptivePpcf
from runoff.models.adaptive.ppci import AdaptivePpci
from runoff.periods import Calendar
from runoff.settings.root import Settings
from runoff.triangle import Triangle
from tests import glm_cases as cases
from tests.adaptive_cases import fit
from tests.glm_cases import ACCIDENT, CLAIMS, DEVELOPMENT, HOERL, PAST, PAYMENT, SIZE


def portfolio(log_level=0.0, dispersion=300, **counts):
    mean = CLAIMS * HOERL * np.exp(log_level)
    paid = cases.noisy(mean, dispersion) if dispersion else mean
    return cases.quarterly(paid, **(counts or {"reported": np.full(PAST.shape, CLAIMS)})), mean[~PAST].sum()


def test_the_joint_likelihood_is_the_product_of_the_filters_predictive_densities():
    rng, (origin, development) = np.random.default_rng(0), np.nonzero(PAST)
    period, ones, observed = origin + development, np.ones(len(origin)), rng.normal(size=len(origin))
    common = np.column_stack([ones, development, 0 * ones])
    evidence = Evidence(common, common[:, :2], origin, period, observed, ones, 2 * ones, development)
    prior, transition = State(np.array([1.0, 0, 0.1]), np.eye(3)), np.eye(3) + np.eye(3, k=2)
    drift, row_drift = np.array([0.3, 0, 0.05]), np.array([0.2, 0.01])
    walks = [Walk("period", drift, 0 * row_drift, [1], 1), Walk("origin", 0 * drift, row_drift, [1], 1)]
    history = History(evidence, NORMAL, prior, transition, walks)
    _, squares, determinant = Likelihood(history, 0 * ones, 1.0).solve((1.0, 1.0))

    evolution, state, total = Evolution(drift**2, row_drift**2, transition), prior, 0.0
    for k in range(SIZE):
        new = evidence.where(period == k)
        design = evolution.design(new.common, new.by_row, new.origin, k + 1)
        step = kalman_update(evolution.advance(state), design, new.observed, new.weight)
        state, total = step.state, total + step.log_likelihood
    assert -(squares + determinant + len(ones) * np.log(2 * np.pi / 2)) / 2 == pytest.approx(total, abs=1e-6)


def test_a_steady_portfolio_has_little_drift_and_its_true_dispersion():
    experience, truth = portfolio()
    fitted = fit(AdaptivePpci, experience)
    assert max(fitted.payments.steps.values()) < 0.015
    assert fitted.project(experience).sum() == pytest.approx(truth, rel=0.02)
    cells = fitted.fitted(experience)
    assert cells.variance[PAST].sum() == pytest.approx(300 * cells.expected[PAST].sum(), rel=0.25)


@pytest.mark.parametrize(("walk", "along"), [("payment_level", PAYMENT), ("accident_level", ACCIDENT)])
def test_a_random_walk_is_found_in_its_own_direction_and_followed(walk, along):
    steps = np.random.default_rng(1).normal(size=SIZE)
    experience, truth = portfolio(
        (0.04 * (steps - steps.mean()) / steps.std()).cumsum()[np.minimum(along, SIZE) - 1]
    )
    fitted = fit(AdaptivePpci, experience, {"superimposed_inflation": 0.0, "reason": "Hold the level."})
    # Four quarters of 0.04 make 0.08 a year.
    assert fitted.payments.steps[walk] == pytest.approx(0.08, rel=0.25)
    assert sorted(fitted.payments.steps.values())[-2] < 0.02
    assert fitted.project(experience).sum() == pytest.approx(truth, rel=0.05)


def test_data_with_no_noise_is_projected_exactly():
    experience, truth = portfolio(0.01 * PAYMENT, dispersion=0)
    fitted = fit(AdaptivePpci, experience, {"superimposed_damping": 1.0, "reason": "The trend lasts."})
    assert fitted.project(experience).sum() == pytest.approx(truth, rel=1e-4)
    assert fitted.diagnostics.statistics["superimposed_inflation"] == pytest.approx(np.expm1(0.04), abs=1e-4)


def test_indexed_inflation_is_not_counted_again_as_superimposed():
    experience, truth = portfolio(0.02 * PAYMENT)
    experience = cases.with_index(experience, 0.08)
    fitted = fit(AdaptivePpci, experience)
    assert fitted.diagnostics.statistics["superimposed_inflation"] == pytest.approx(0, abs=0.005)
    assert fitted.project(experience).sum() == pytest.approx(truth, rel=0.03)


def test_the_variable_preset_gives_new_data_more_credibility_than_the_stable_one():
    experience, _ = portfolio(dispersion=20_000)
    found = [fit(AdaptivePpci, experience, drift=name) for name in ("none", "stable", "variable")]
    assert [each.payments.filter.drift[0] for each in found] == pytest.approx([0, 0.016**2, 0.032**2])
    assert np.diff([each.diagnostics.statistics["credibility"] for each in found]).min() > 0


def test_a_legislative_break_moves_only_the_origins_after_it():
    experience, _ = portfolio(np.log(0.6) * (ACCIDENT >= 21))
    flows = fit(AdaptivePpci, experience, breaks=["2015Q1"], drift="none").project(experience).sum(axis=1)
    unchanged = (CLAIMS * HOERL * ~PAST).sum(axis=1)
    assert (flows / np.maximum(unchanged, 1))[18:] == pytest.approx([1, 1, 0.6, 0.6, 0.6, 0.6], rel=0.1)
    with pytest.raises(InputError, match=r"adaptive\.breaks has 'soon'"):
        fit(AdaptivePpci, experience, breaks=["soon"])


def test_an_empty_latest_diagonal_carries_the_parameters_forward_and_says_so():
    whole, known = portfolio()[0], PAYMENT < SIZE
    paid = replace(whole.paid, cumulative=whole.paid.cumulative * known, known=known)
    fitted = fit(AdaptivePpci, replace(whole, triangles={**whole.triangles, "paid": paid}))
    assert fitted.diagnostics.statistics["credibility"] == 0
    assert any("says nothing" in note for note in fitted.diagnostics.notes)


def test_closure_rates_follow_a_shock_to_the_latest_periods():
    rates = 1 / (1 + np.exp(2 - 0.3 * np.log(DEVELOPMENT) - 0.4 * (PAYMENT > SIZE - 3)))
    experience, _ = portfolio(**cases.counts(finalisation_rate=rates))
    closures = fit(AdaptivePpcf, experience).closures
    following = PAYMENT == SIZE + 1
    forecast = closures.rates(closures.form.timeline.cells(experience.paid, following))
    assert forecast == pytest.approx(rates[following], rel=0.06)


def test_a_long_monthly_history_shares_rows_and_is_still_followed():
    origin, development = np.mgrid[:120, :24]
    past, mean = origin + development < 120, 1e5 * np.exp(-0.2 * development + 0.2 * np.sin(origin / 12))
    cumulative = {"paid": cases.noisy(mean, 50).cumsum(axis=1), "reported": np.full(past.shape, 100.0)}
    triangles = {
        name: Triangle(Calendar("month"), 24_000, each * past, past) for name, each in cumulative.items()
    }
    fitted = fit(AdaptivePpci, experience := Experience("motor", triangles))
    assert fitted.payments.filter.rows == 40
    assert fitted.project(experience).sum() == pytest.approx(mean[~past].sum(), rel=0.05)


def test_by_accident_period_the_last_row_is_what_filtering_by_diagonal_gives():
    design, drift = ppci_design(np.arange(float(SIZE))), np.array([0.01, 0.001, 0.0001])
    averages, prior = cases.noisy(HOERL, 0.05, power=2), State(np.zeros(3), 10 * np.eye(3))
    last = filter_by_accident_period(prior, np.diag(drift), design, averages, 20.0 * PAST)[-1].state

    evolution, state = Evolution(np.zeros(3), drift), prior
    for k in range(SIZE):
        origin, development = np.nonzero(k + 1 == PAYMENT)
        cells = evolution.design(design[development], design[development], origin, k + 1)
        logarithms = np.log(averages[origin, development])
        state = kalman_update(evolution.advance(state), cells, logarithms, np.full(k + 1, 20.0)).state
    assert last.mean == pytest.approx(state.mean[:3] + state.mean[-3:], abs=1e-8)


def test_the_gamma_filter_by_accident_period_tracks_a_rising_curve():
    design = weekly_benefits_design(np.arange(float(SIZE)))
    truth = np.exp(7 - 0.15 * DEVELOPMENT + 2 / DEVELOPMENT - 1 / DEVELOPMENT**2 + 0.03 * ACCIDENT)
    prior, drift = State(np.zeros(5), 100 * np.eye(5)), np.diag([0.05**2, 0, 0, 0, 0])
    steps = filter_by_accident_period(prior, drift, design, cases.noisy(truth, 1e-3, 2), 1e3 * PAST, GAMMA)
    assert np.exp([step.state.predictor(design) for step in steps]) == pytest.approx(truth, rel=0.08)


@pytest.mark.parametrize(
    ("line", "complaint"),
    [
        ('drift = "stabel"', "Did you mean 'stable'"),
        ("drift = { payment_levels = 0.1 }", "Did you mean 'payment_level'"),
        ("drift = { payment_level = -1 }", "payment_level"),
        ("power = 9", "power"),
    ],
)
def test_a_bad_setting_is_named(line, complaint):
    with pytest.raises(InputError, match=complaint):
        Settings.from_toml(f"[models.adaptive]\n{line}")
