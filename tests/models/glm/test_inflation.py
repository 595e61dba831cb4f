from dataclasses import replace

import numpy as np
import pytest

from runoff.models.glm.general import GeneralGlm
from runoff.models.glm.ptf import Ptf
from runoff.models.glm.separation import Separation
from tests import glm_cases as cases
from tests.glm_cases import HOERL, PAST, PAYMENT, SIZE, fit, total

AHEAD = np.maximum(PAYMENT - SIZE, 0)
DECAY = 100 * np.exp(-0.2 * cases.DEVELOPMENT)
TREND_METHODS = [GeneralGlm, Separation, Ptf]


def growing(rate):
    return DECAY * np.exp(rate * PAYMENT / 4)


@pytest.mark.parametrize("model", TREND_METHODS)
def test_indexed_inflation_is_counted_once(model):
    experience = cases.with_index(cases.per_unit(growing(0.05)), 0.05)
    fitted = fit(model, experience)
    assert fitted.diagnostics.statistics["superimposed_inflation"] == pytest.approx(0, abs=1e-6)
    assert fitted.project(experience).sum() == pytest.approx(growing(0.05)[~PAST].sum())


@pytest.mark.parametrize("model", TREND_METHODS)
def test_superimposed_inflation_is_what_the_index_leaves_and_is_damped(model):
    experience = cases.with_index(cases.per_unit(growing(0.11)), 0.05)
    fitted = fit(model, experience)
    assert fitted.diagnostics.statistics["superimposed_inflation"] == pytest.approx(np.expm1(0.06))
    step = 0.9**0.25
    damped = step * (1 - step**AHEAD) / (1 - step)
    expected = growing(0.05) * np.exp(0.06 * (SIZE + damped) / 4)
    assert fitted.project(experience).sum() == pytest.approx(expected[~PAST].sum())


@pytest.mark.parametrize("model", TREND_METHODS)
def test_the_users_superimposed_path_replaces_the_estimate(model):
    experience = cases.per_unit(growing(0.08))
    fitted = fit(model, experience, superimposed_inflation=[0.1, 0.02], reason="A new scale of fees.")
    path = 1.1 ** (np.minimum(AHEAD, 4) / 4) * 1.02 ** (np.maximum(AHEAD - 4, 0) / 4)
    assert fitted.project(experience).sum() == pytest.approx(
        (DECAY * np.exp(0.02 * SIZE) * path)[~PAST].sum()
    )
    assert any("A new scale of fees." in note for note in fitted.diagnostics.notes)


def test_future_inflation_runs_from_the_as_at_date_to_the_middle_of_each_period():
    experience = cases.with_index(cases.per_unit(HOERL * np.exp(0.05 * (PAYMENT - 0.5) / 4)), 0.05)
    expected = HOERL * np.exp(0.05 * SIZE / 4) * 1.02 ** ((AHEAD - 0.5) / 4)
    assert total(GeneralGlm, experience, future_inflation=0.02, reason="The bank's target.") == pytest.approx(
        expected[~PAST].sum()
    )


def test_future_inflation_without_an_index_is_not_added_to_the_same_past_trend():
    payments = HOERL * 1.04 ** (PAYMENT / 4)
    assert total(
        GeneralGlm, cases.per_unit(payments), future_inflation=0.04, reason="Wages."
    ) == pytest.approx(payments[~PAST].sum())


@pytest.mark.parametrize("model", TREND_METHODS)
def test_a_fall_is_not_projected(model):
    expected = DECAY * np.exp(-0.1 * SIZE / 4)
    assert total(model, cases.per_unit(growing(-0.1))) == pytest.approx(expected[~PAST].sum())


def test_an_old_fit_uses_the_index_that_has_since_emerged():
    index = np.exp(np.where(np.arange(1, SIZE + 1) > 20, 0.2, 0))
    level = cases.per_unit(HOERL)
    fitted = fit(GeneralGlm, replace(level, inflation=index).as_at(cases.FIRST + 19))
    jumped = fitted.project(replace(level, inflation=7 * index))
    assert jumped.sum() == pytest.approx(np.exp(0.2) * HOERL[~PAST & (cases.DEVELOPMENT <= 20)].sum())


def test_an_implausible_rate_is_marked():
    assert "too high" in fit(GeneralGlm, cases.per_unit(growing(0.3))).diagnostics.warnings[0]
