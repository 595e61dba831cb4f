"""The individual-claim model on claims simulated from its own equation."""

from dataclasses import replace

import numpy as np
import pytest

from runoff.models.adaptive.claim_size import AdaptiveClaimSize
from runoff.models.glm.design import Cells
from runoff.models.interface import DeclinedError
from tests.adaptive_cases import book, fit

LASTING = {"superimposed_damping": 1.0, "reason": "The trend lasts."}


def total(case, glm=None, **settings):
    return fit(AdaptiveClaimSize, case.experience, glm, **settings).project(case.experience).sum()


def test_inflation_that_falls_with_operational_time_is_recovered():
    case = book(lambda claims: (0.12 - 0.1 * claims["time"]) * claims["period"] / 4)
    fitted, times = fit(AdaptiveClaimSize, case.experience, LASTING), np.array([0.1, 0.5, 0.9])
    rates, errors = fitted.payments.inflation(Cells({"operational_time": times}, times))
    assert (np.abs(rates - [0.11, 0.07, 0.03]) < 3 * errors).all()
    assert errors.max() < 0.01
    assert fitted.project(case.experience).sum() == pytest.approx(case.outstanding, rel=0.05)


def test_a_rise_in_the_rate_of_inflation_is_followed():
    case = book(lambda claims: 0.15 * np.maximum(claims["period"] - 12, 0) / 4)
    fitted = fit(AdaptiveClaimSize, case.experience, drift={"payment_level": 0})
    rates = [revision.tracked[1] for revision in fitted.payments.filter.revisions]
    assert rates[12] == pytest.approx(0, abs=0.05)
    assert rates[-1] == pytest.approx(0.15, abs=0.05)


def test_what_was_paid_on_open_claims_is_not_forecast_again():
    case = book(paid_ahead=0.4)
    assert total(case) == pytest.approx(case.outstanding, rel=0.06)


def test_payments_after_finalisation_are_forecast():
    case, without = book(paid_later=0.2), book()
    assert total(case) - total(without) == pytest.approx(case.outstanding - without.outstanding, rel=0.1)


def test_a_covariate_has_its_true_effect_and_is_ignored_unless_named():
    case = book(lambda claims: 0.7 * claims["legal"], claims_an_origin=15_000)
    fitted = fit(AdaptiveClaimSize, case.experience, covariates=["Legal"])
    ((_, value),) = fitted.factors.levels
    effect = fitted.payments.filter.mean[len(fitted.payments.form.terms)]
    assert effect == pytest.approx(0.7 if value == "yes" else -0.7, abs=0.03)
    assert fitted.project(case.experience).sum() == pytest.approx(case.outstanding, rel=0.04)
    assert not fit(AdaptiveClaimSize, case.experience).factors.levels


def test_too_few_claims_or_too_many_values_of_a_covariate_decline():
    with pytest.raises(DeclinedError, match="needs 100 finalised claims"):
        total(book(claims_an_origin=4))
    experience = book(claims_an_origin=50).experience
    records = replace(experience.claims, profiles=tuple((str(age),) for age in range(31)))
    with pytest.raises(DeclinedError, match="legal has 31 values"):
        fit(AdaptiveClaimSize, replace(experience, claims=records), covariates=["legal"])
