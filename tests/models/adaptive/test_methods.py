"""What the three adaptive methods owe the interface, and how they resume."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from runoff.models.adaptive import filtering
from runoff.models.adaptive.claim_size import AdaptiveClaimSize
from runoff.models.adaptive.edf import edf_update
from runoff.models.adaptive.ppcf import AdaptivePpcf
from runoff.models.adaptive.ppci import AdaptivePpci
from runoff.models.interface import DeclinedError
from tests.adaptive_cases import book, built, fit
from tests.glm_cases import FIRST, PAYMENT, SIZE, per_unit, triangle
from tests.ratio_cases import experience_of

pytestmark = pytest.mark.parametrize("model", [AdaptivePpci, AdaptivePpcf, AdaptiveClaimSize])
BOOK = book(lambda claims: 0.1 * (claims["period"] > 9) - 0.1 * (claims["origin"] > 12))
WHOLE = BOOK.experience
YEAR_END = FIRST + SIZE - 5


@cache
def fitted_at(model, period):
    return fit(model, WHOLE.as_at(period))


def stored(fitted):
    return type(fitted).model_validate_json(fitted.model_dump_json())


def test_the_projection_is_near_the_truth_and_the_simulation_is_centred_on_it(model):
    fitted = fitted_at(model, YEAR_END + 4)
    flows, draws = fitted.project(WHOLE), fitted.simulate(WHOLE, 500, np.random.default_rng(0))
    assert flows.sum() == pytest.approx(BOOK.outstanding, rel=0.08)
    assert draws.shape == (500, SIZE, SIZE - 1)
    assert draws.mean(axis=0).sum(axis=1)[12:] == pytest.approx(flows.sum(axis=1)[12:], rel=0.03)
    assert (draws == stored(fitted).simulate(WHOLE, 500, np.random.default_rng(0))).all()


def test_resuming_from_the_stored_state_equals_filtering_again(model):
    fitted = fitted_at(model, YEAR_END)
    for period in (YEAR_END + 1, YEAR_END + 3):
        experience = WHOLE.as_at(period)
        fitted = built(model).resume(stored(fitted), experience)
        assert "resumed" in fitted.diagnostics.notes[0]
        assert (fitted.project(experience) == fitted_at(model, period).project(experience)).all()


def test_a_restatement_new_settings_or_a_year_end_filters_again_and_says_so(model):
    previous, experience = fitted_at(model, YEAR_END), WHOLE.as_at(YEAR_END + 1)
    paid = replace(experience.paid, cumulative=experience.paid.cumulative.copy())
    paid.cumulative[3, 5:9] += 1000
    restated = replace(experience, triangles={**experience.triangles, "paid": paid})
    refiltered = built(model).resume(previous, restated)
    assert "restated" in refiltered.diagnostics.notes[0]
    assert (refiltered.project(restated) == fit(model, restated).project(restated)).all()
    assert "settings" in built(model, drift="none").resume(previous, experience).diagnostics.notes[0]
    assert "due to be calibrated" in built(model).resume(previous, WHOLE).diagnostics.notes[0]


def test_an_old_fit_values_later_experience_with_its_new_origins(model):
    old = fitted_at(model, YEAR_END + 1)
    flows = old.project(WHOLE)
    assert flows.sum() == pytest.approx(BOOK.outstanding, rel=0.15)
    draws = old.simulate(WHOLE, 300, np.random.default_rng(0))
    assert draws[:, -1].sum(axis=1).mean() == pytest.approx(flows[-1].sum(), rel=0.03)


def test_future_drift_widens_the_simulation(model):
    def spread(step):
        fitted = fit(model, WHOLE, drift={"payment_level": step, "inflation_rate": 0, "accident_level": 0})
        totals = fitted.simulate(WHOLE, 400, np.random.default_rng(0)).sum(axis=(1, 2))
        return totals.std() / totals.mean()

    # Every payment is at least a quarter away, and a quarter's step is half of the year's 0.3.
    assert spread(0.0) < 0.15 / 2 < 0.15 < spread(0.3)


def test_a_step_that_fails_is_named_and_many_decline_the_method(model, monkeypatch):
    def failing(prior, *data):
        return replace(edf_update(prior, *data), state=prior, converged=np.False_)

    previous = fitted_at(model, YEAR_END)
    monkeypatch.setattr(filtering, "edf_update", failing)
    warnings = previous.advanced(WHOLE.as_at(YEAR_END + 1)).diagnostics.warnings
    assert "did not converge on 2015Q1" in warnings[0]
    with pytest.raises(DeclinedError, match="does not converge"):
        fit(model, WHOLE)


def test_without_counts_it_declines(model):
    with pytest.raises(DeclinedError, match="has no"):
        fit(model, per_unit(1.0 * PAYMENT))


def test_one_origin_or_no_payments_is_declined(model):
    nothing = replace(WHOLE.claims.finalised, amount=0 * WHOLE.claims.finalised.amount)
    unpaid = replace(
        WHOLE,
        triangles={**WHOLE.triangles, "paid": triangle(0.0 * PAYMENT)},
        claims=replace(WHOLE.claims, finalised=nothing),
    )
    for experience in (WHOLE.as_at(FIRST), unpaid):
        with pytest.raises(DeclinedError):
            fit(model, experience)


@settings(max_examples=15)
@given(seed=st.integers(0, 10**6), size=st.integers(2, 9), sparsity=st.floats(0, 0.8))
def test_erratic_data_gives_a_finite_estimate_or_a_reason(model, seed, size, sparsity):
    rng = np.random.default_rng(seed)

    def rows(values):
        return [list(row[: size - origin]) for origin, row in enumerate(values.cumsum(axis=1))]

    def erratic(shape):
        return (rng.lognormal(3, 2, shape) - 5) * (rng.random(shape) > sparsity)

    if model is AdaptiveClaimSize:
        experience = WHOLE.as_at(FIRST + size)
        groups = experience.claims.finalised
        groups = replace(groups, amount=groups.amount * erratic(len(groups.amount)) / 100)
        experience = replace(experience, claims=replace(experience.claims, finalised=groups))
    else:
        reported = rng.poisson(6 * (1 - sparsity), (size, size))
        experience = experience_of(
            rows(erratic((size, size))), reported=rows(reported), finalised=rows(rng.binomial(reported, 0.6))
        )
    try:
        fitted = fit(model, experience)
    except DeclinedError:
        return
    assert np.isfinite(stored(fitted).project(experience)).all()
    assert np.isfinite(fitted.simulate(experience, 50, rng)).all()
