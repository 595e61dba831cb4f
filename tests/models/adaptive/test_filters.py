"""The Kalman and EDF filters against statsmodels."""

import numpy as np
import pytest
import statsmodels.api as sm
from statsmodels.tsa.statespace.kalman_filter import KalmanFilter

from runoff.models.adaptive import edf
from runoff.models.adaptive.edf import edf_update
from runoff.models.adaptive.evolution import Evolution
from runoff.models.adaptive.families import BINOMIAL, GAMMA, NORMAL, POISSON, power_variance
from runoff.models.adaptive.kalman import State, advance, kalman_update, log_normal_mean
from runoff.models.adaptive.mulquiney import PRESETS, MulquineyFilter, ppcf_design, ppci_design

TRUTH = np.array([0.5, 0.4, -0.3])
PEERS = {
    "poisson": (POISSON, sm.families.Poisson()),
    "gamma": (GAMMA, sm.families.Gamma(sm.families.links.Log())),
    "power": (power_variance(2.3), sm.families.Tweedie(var_power=2.3)),
    "binomial": (BINOMIAL, sm.families.Binomial()),
    "normal": (NORMAL, sm.families.Gaussian()),
}


def diffuse(size=3):
    return State(np.zeros(size), 1e9 * np.eye(size))


def sample(name, size, rng):
    design = np.column_stack([np.ones(size), rng.normal(size=(size, 2))])
    mean, weights = PEERS[name][0].mean(design @ TRUTH), rng.integers(1, 9, size).astype(float)
    if name == "binomial":
        return design, rng.binomial(weights.astype(int), mean) / weights, weights
    return design, mean * rng.gamma(weights, 1 / weights), weights


def glm(name, design, observed, weights):
    return sm.GLM(observed, design, PEERS[name][1], var_weights=weights).fit(scale=1.0, tol=1e-13)


@pytest.mark.parametrize("observations", [2, 7])
@pytest.mark.parametrize("update", [kalman_update, lambda *data: edf_update(*data, NORMAL)])
def test_normal_filters_agree_with_the_state_space_filter(observations, update):
    rng = np.random.default_rng(1)
    steps, size = 25, 4
    designs, observed = rng.normal(size=(steps, observations, size)), rng.normal(size=(steps, observations))
    observed[rng.random(observed.shape) < 0.2] = np.nan
    observed[5] = np.nan
    variances, drift = rng.uniform(0.2, 2, observations), np.diag([0.1, 0.0, 0.3, 0.02])
    transition = np.eye(size) + 0.1 * rng.normal(size=(size, size))
    state = State(rng.normal(size=size), np.diag([5.0, 1.0, 0.0, 100.0]))
    peer = KalmanFilter(observations, size)
    peer.bind(observed.copy())
    peer["design"], peer["obs_cov"] = designs.transpose(1, 2, 0), np.diag(variances)
    peer["transition"], peer["selection"], peer["state_cov"] = transition, np.eye(size), drift
    peer.initialize_known(state.mean, state.covariance)
    expected = peer.filter()

    for k in range(steps):
        step = update(state, designs[k], observed[k], ~np.isnan(observed[k]) / variances)
        assert step.state.mean == pytest.approx(expected.filtered_state[:, k], abs=1e-8)
        assert step.state.covariance == pytest.approx(expected.filtered_state_cov[..., k], abs=1e-8)
        assert step.log_likelihood == pytest.approx(expected.llf_obs[k], abs=1e-8)
        state = advance(step.state, drift, transition)


@pytest.mark.parametrize("name", PEERS)
def test_one_step_from_a_diffuse_prior_is_the_glm(name):
    data = sample(name, 200, np.random.default_rng(2))
    state, expected = edf_update(diffuse(), *data, PEERS[name][0]).state, glm(name, *data)
    assert state.mean == pytest.approx(expected.params, abs=1e-6)
    assert state.covariance == pytest.approx(expected.cov_params(), abs=1e-8)


@pytest.mark.parametrize("name", PEERS)
def test_with_no_drift_the_steps_end_near_the_glm_on_all_the_data(name):
    data, state = sample(name, 2000, np.random.default_rng(3)), diffuse()
    for part in np.split(np.arange(2000), 20):
        state = edf_update(state, *(values[part] for values in data), PEERS[name][0]).state
    expected = glm(name, *data)
    assert (np.abs(state.mean - expected.params) < 0.25 * expected.bse).all()
    assert np.sqrt(state.covariance.diagonal()) == pytest.approx(expected.bse, rel=0.02)


def test_a_batch_of_data_sets_is_filtered_as_each_would_be_alone():
    rng = np.random.default_rng(4)
    sets = [sample("gamma", 30, rng) for _ in range(5)]
    prior = State(np.zeros(3), np.eye(3))
    together = edf_update(prior, *map(np.stack, zip(*sets, strict=True)), GAMMA)
    for index, data in enumerate(sets):
        alone = edf_update(prior, *data, GAMMA)
        assert together.state.mean[index] == pytest.approx(alone.state.mean, abs=1e-7)
        assert together.log_likelihood[index] == pytest.approx(alone.log_likelihood, abs=1e-6)


@pytest.mark.parametrize("cells", [0, 4])
def test_an_empty_diagonal_leaves_the_prior(cells):
    prior = State(TRUTH, np.eye(3))
    step = edf_update(prior, np.ones((cells, 3)), np.full(cells, np.nan), np.zeros(cells), GAMMA)
    assert (step.state.mean == TRUTH).all()
    assert (step.state.covariance == np.eye(3)).all()
    assert step.converged
    assert step.log_likelihood == 0


def test_a_singular_design_shares_the_revision_between_its_twin_columns():
    step = edf_update(diffuse(2), np.ones((4, 2)), np.full(4, np.e**2), np.ones(4), POISSON)
    assert step.state.mean == pytest.approx([1, 1], abs=1e-4)


def test_a_step_that_does_not_converge_keeps_the_prior_and_says_so(monkeypatch):
    monkeypatch.setattr(edf, "MOST_ITERATIONS", 2)
    step = edf_update(State(np.zeros(1), np.eye(1)), np.ones((1, 1)), np.array([1e9]), np.ones(1), POISSON)
    assert not step.converged
    assert step.state.mean == 0
    assert step.state.covariance == 1


def test_closure_rates_by_diagonal_equal_least_squares_on_the_whole_triangle():
    """Equations 2.13 to 2.17, against the joint normal distribution of every cell, written out."""
    rng, size, row_drift, shock, noise = np.random.default_rng(5), 6, 0.01, 0.04, 0.02
    origin, development = np.nonzero(np.add.outer(np.arange(size), np.arange(size)) < size)
    period, rates = origin + development, rng.uniform(0.2, 0.5, len(origin))
    curve = np.column_stack([(development + 1.0) ** -power for power in range(3)])
    evolution = Evolution(np.array([shock, 0, 0]), np.full(3, row_drift))
    state = State(np.zeros(3), np.eye(3))
    for k in range(size):
        cells, state = period == k, evolution.advance(state)
        design = evolution.design(curve[cells], curve[cells], origin[cells], k + 1)
        state = kalman_update(state, design, rates[cells], np.full(k + 1, 1 / noise)).state

    signal = curve @ curve.T * (1 + row_drift * np.minimum.outer(origin, origin))
    signal += shock * (np.minimum.outer(period, period) + 1)
    expected = signal @ np.linalg.solve(signal + noise * np.eye(len(rates)), rates)
    assert state.predictor(design) == pytest.approx(expected[cells], abs=1e-10)


def test_the_log_normal_mean_adds_half_of_each_variance():
    state = State(np.array([2.0]), np.array([[0.1]]))
    assert log_normal_mean(state, np.ones((1, 1)), 0.3) == pytest.approx(np.exp(2 + 0.05 + 0.15))


def test_mulquineys_filter_gives_a_diagonal_its_credibility():
    """Forty cells of variance 0.25 against a step of 0.032: Z = 0.032^2 / (0.032^2 + 0.25 / 40)."""
    coefficients, curve = np.array([4.998, 1.660, -0.115]), ppci_design(np.arange(40.0))
    rises = np.array([[0.1], [-0.2]])
    model = MulquineyFilter(payment_step=PRESETS["variable"])
    start = model.start(coefficients, np.zeros((3, 3)))
    state = model.update(start, curve, np.exp(curve @ coefficients + rises), np.full(40, 0.25)).state
    credibility = 0.032**2 / (0.032**2 + 0.25 / 40)
    assert state.mean == pytest.approx(coefficients + credibility * rises * [1, 0, 0])


def test_mulquineys_filter_by_accident_quarter_moves_only_the_uncertain_origins():
    coefficients = np.array([7.3942, 0.07559, -0.05042, 0.17272])
    curve, origins = ppcf_design(np.array([0.97, 0.5, 0.1])), np.array([0, 1, 2])
    before = np.exp(curve @ coefficients)
    assert before[0] == pytest.approx(np.exp(7.3942 + 97 * 0.07559 - 57 * 0.05042 + 2 * 0.17272))
    model, exact = MulquineyFilter(accident_step=PRESETS["stable"]), np.full(3, 1e-10)
    start = model.start(coefficients, np.zeros((4, 4)), origins=2)
    state = model.update(start, curve, 1.1 * before, exact, origins).state
    assert model.expected(state, curve, exact, origins) / before == pytest.approx([1, 1.1, 1.1], rel=1e-5)
