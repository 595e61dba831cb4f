import numpy as np
import pytest
from pydantic import ValidationError

from runoff.errors import InputError
from runoff.models.glm.general import GeneralGlm
from runoff.settings.formula import parse_formula
from runoff.settings.glm import GlmSettings
from tests import glm_cases as cases
from tests.glm_cases import (
    ACCIDENT,
    DEVELOPMENT,
    HOERL,
    PAST,
    PAYMENT,
    assert_recovers,
    fit,
    noisy,
    only_model,
)


@pytest.mark.parametrize(
    ("errors", "power", "dispersion"), [("odp", 1, 0.2), ("tweedie", 1.5, 0.03), ("gamma", 2, 0.003)]
)
def test_a_formula_recovers_its_parameters_under_each_error(errors, power, dispersion):
    effects = (
        0.1 * np.maximum(DEVELOPMENT - 10, 0)
        + 0.3 * (PAYMENT % 4 == 2)
        - 0.5 * (ACCIDENT >= 13) * (DEVELOPMENT <= 4)
        + 0.04 * (np.clip(PAYMENT, 8, 16) - 8)
    )
    formula = """hoerl(development) + spline(development, 10) + (season == 2)
        + (accident >= "2013Q1") * (development <= 4) + ramp(payment, 8, "2013Q4")"""
    experience = cases.per_unit(noisy(HOERL * np.exp(effects), dispersion, power))
    model = only_model(fit(GeneralGlm, experience, payments={"formula": formula, "errors": errors}))
    truth = {
        "1": 4,
        "log(development)": 1.5,
        "development": -0.3,
        "max(development - 10, 0)": 0.1,
        "season == 2": 0.3,
        "(accident >= 13) * (development <= 4)": -0.5,
        "ramp(payment, 8, 16)": 0.04,
    }
    assert_recovers(model, truth)
    assert model.dispersion == pytest.approx(dispersion, rel=0.25)


def test_factors_in_accident_and_development_are_the_chain_ladder():
    experience = cases.quarterly(noisy(HOERL * (1 + ACCIDENT % 3), 0.5))
    formula = {"formula": "factor(accident) + factor(development)", "errors": "odp"}
    assert cases.total(GeneralGlm, experience, payments=formula) == pytest.approx(
        cases.total(cases.OdpGlm, experience), rel=1e-5
    )


def test_a_one_off_payment_period_is_not_carried_into_the_future():
    experience = cases.per_unit(HOERL * np.where(PAYMENT == cases.SIZE, 2, 1))
    formula = {"formula": 'hoerl(development) + (payment == "2015Q4")'}
    assert cases.total(GeneralGlm, experience, payments=formula) == pytest.approx(HOERL[~PAST].sum())


def test_the_default_form_finds_a_break_and_a_season_and_little_else():
    mean = HOERL * np.exp(0.4 * (ACCIDENT > 12) + 0.3 * (PAYMENT % 4 == 1))
    model = only_model(fit(GeneralGlm, cases.per_unit(noisy(mean, 0.5))))
    assert {"accident > 12", "season == 1"} <= set(model.terms)
    assert len(model.terms) <= 8


def test_one_large_payment_buys_no_term():
    payments = noisy(HOERL, 0.5)
    payments[20, 3] *= 10
    terms = only_model(fit(GeneralGlm, cases.per_unit(payments))).terms
    assert not [term for term in terms if "accident" in term or "season" in term or "payment -" in term]


@pytest.mark.parametrize(("power", "dispersion"), [(1.0, 1.0), (1.5, 0.1)])
def test_the_default_errors_follow_the_residuals(power, dispersion):
    assert only_model(fit(GeneralGlm, cases.per_unit(noisy(HOERL, dispersion, power)))).errors.power == power


def test_a_term_that_matches_no_cell_is_left_out_with_a_warning():
    fitted = fit(
        GeneralGlm, cases.per_unit(HOERL), payments={"formula": "hoerl(development) + (accident > 99)"}
    )
    assert "accident > 99" in fitted.diagnostics.warnings[0]


@pytest.mark.parametrize(
    ("formula", "cause"),
    [
        ("__import__('os')", "unknown function '__import__'"),
        ("development.__class__", "is not allowed"),
        ("[x for x in development]", "is not allowed"),
        ("log(development, base=2)", "is not allowed"),
        ("(lambda: 1)()", "is not allowed"),
        ("developmnt", "Did you mean 'development'"),
        ("operational_time", "unknown variable"),
        ("development - 1", "cannot be subtracted"),
        ("development:payment", "interaction with \\*"),
        ("spline(development)", "then its knots"),
        ("log(factor(season))", "must stand as a term"),
        ("max(development)", "takes 2"),
        ("", "cannot be read"),
        ("-" * 1500 + "1", "deep"),
        ("development + " * 500, "shorten it"),
    ],
    ids=lambda text: text[:24],
)
def test_a_bad_formula_names_its_cause(formula, cause):
    with pytest.raises(InputError, match=cause):
        parse_formula(formula)


@pytest.mark.parametrize(
    ("formula", "cause"),
    [
        ("log(development - 1)", "not a finite number"),
        ("9 ** 9 ** 9 ** 9", "not a finite number"),
        ("accident > 'last year'", "is not a period"),
        ("accident > '2012'", "names a year"),
        ("factor(accident) * factor(development) * factor(season)", "more than 600 terms"),
    ],
)
def test_a_formula_that_does_not_suit_the_data_names_its_cause(formula, cause):
    with pytest.raises(InputError, match=cause):
        fit(GeneralGlm, cases.per_unit(HOERL), payments={"formula": formula})


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({"ppci": {"formula": "hoerl(dev)"}}, "unknown variable 'dev'"),
        ({"ppci": {"errors": "binomial"}}, "do not suit ppci"),
        ({"finalisation_rates": {"errors": "gamma"}}, "Use binomial"),
        ({"superimposed_inflation": 0.03}, "Add reason"),
        ({"future_inflation": 3, "reason": "Three per cent."}, "less than or equal to 1"),
    ],
)
def test_bad_settings_are_refused(settings, cause):
    with pytest.raises(ValidationError, match=cause):
        GlmSettings.model_validate(settings)
