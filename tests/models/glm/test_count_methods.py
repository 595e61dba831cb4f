from dataclasses import replace
from datetime import date

import numpy as np
import pytest

from runoff.intake.frames import experiences_from_files
from runoff.models.glm.claim_numbers import fit_claim_numbers
from runoff.models.glm.cross_classified import OdpGlm
from runoff.models.glm.forms import count_form
from runoff.models.glm.ppac import Ppac
from runoff.models.glm.ppcf import Ppcf, taylor_xu_weights
from runoff.models.glm.ppci import Ppci
from runoff.models.glm.separation import Separation
from runoff.models.glm.sub_model import Observations, fit_sub_model
from runoff.models.interface import DeclinedError
from runoff.settings.glm import GlmSettings
from tests import glm_cases as cases
from tests.glm_cases import (
    CLAIMS,
    DEVELOPMENT,
    HOERL,
    PAST,
    PAYMENT,
    assert_recovers,
    fit,
    noisy,
    only_model,
    total,
    triangle,
)

HOERL_TERMS = {"1": 4, "log(development)": 1.5, "development": -0.3}
SPEEDING_UP = 0.1 + 0.006 * cases.ACCIDENT


def lump_sums(numbers):
    """The mean payments when a claim's size is exp(7 + 2 x operational time)."""
    closed = np.diff(numbers["finalised"], axis=1, prepend=0)
    return closed * np.exp(7 + 2 * (numbers["finalised"] - closed / 2) / numbers["reported"][:, -1:])


def test_claim_numbers_recover_frequency_per_unit_of_exposure():
    exposure = np.linspace(1e4, 3e4, cases.SIZE)
    reported = np.random.default_rng(0).poisson(0.1 * exposure[:, None] * cases.REPORTING).cumsum(axis=1)
    experience = cases.quarterly(HOERL, exposure, reported=reported)
    numbers = fit_claim_numbers(experience, GlmSettings(claim_numbers={"formula": "development"}))
    assert_recovers(numbers.reporting, {"1": np.log(0.1 * 0.6 / 0.4), "development": np.log(0.4)})
    by_default = fit_claim_numbers(experience, GlmSettings()).project(experience)
    assert by_default.incurred[:, 0] == pytest.approx(reported[:, -1], rel=0.03)


def test_claim_numbers_follow_origins_of_very_different_sizes():
    sizes = np.where(cases.ACCIDENT % 2, 5000, 500)
    experience = cases.quarterly(HOERL, reported=(sizes * cases.REPORTING).round().cumsum(axis=1))
    incurred = fit_claim_numbers(experience, GlmSettings()).project(experience).incurred
    assert incurred[:, 0] == pytest.approx(sizes[:, 0], rel=0.02)


def test_a_steady_books_newest_origin_is_not_scaled_up_from_a_few_reports():
    increments = np.where(DEVELOPMENT <= 2, 40.0 * DEVELOPMENT - 38, 0) + 56 * (DEVELOPMENT == 3)
    increments[-1, 0] = 4  # Twice the usual 2 of 100, for which the chain ladder gives 200.
    experience = cases.quarterly(HOERL, reported=increments.cumsum(axis=1))
    incurred = fit_claim_numbers(experience, GlmSettings()).project(experience).incurred
    assert incurred[-1, 0] == pytest.approx(4 + 98, rel=0.03)


def test_ppci_recovers_its_parameters():
    settings = {"formula": "hoerl(development) + payment", "errors": "odp"}
    model = only_model(fit(Ppci, cases.portfolio(growth=0.06), ppci=settings))
    assert_recovers(model, {**HOERL_TERMS, "payment": 0.015})
    assert model.dispersion == pytest.approx(300, rel=0.25)


def test_ppci_values_an_origin_with_claims_reported_and_nothing_paid():
    payments = cases.CLAIMS * HOERL
    payments[-1, 0] = 0
    experience = cases.quarterly(payments, **cases.counts())
    assert fit(Ppci, experience).project(experience)[-1].sum() == pytest.approx(payments[-1].sum(), rel=0.1)


def test_ppci_is_marked_only_when_settlement_changes_speed():
    def marked(numbers):
        warnings = fit(Ppci, cases.quarterly(noisy(2000 * HOERL, 300), **numbers)).diagnostics.warnings
        return any("finalise faster" in warning for warning in warnings)

    assert marked(cases.counts(finalisation_rate=SPEEDING_UP))
    assert not marked(cases.counts())


def test_ppcf_recovers_its_parameters():
    numbers = cases.counts()
    fitted = fit(
        Ppcf,
        cases.quarterly(noisy(lump_sums(numbers), 2000), **numbers),
        finalisation_rates={"formula": "log(development)", "errors": "binomial"},
        ppcf={"formula": "operational_time", "errors": "odp"},
    )
    assert_recovers(fitted.finalisation_rates, {"1": -2, "log(development)": 0.3})
    assert_recovers(only_model(fitted), {"1": 7, "operational_time": 2})
    assert fitted.settlement_share == 1


def test_ppcf_sees_through_faster_settlement_where_the_chain_ladder_does_not():
    numbers = cases.counts(finalisation_rate=SPEEDING_UP)
    experience = cases.quarterly(noisy(lump_sums(numbers), 2000), **numbers)
    truth = lump_sums(numbers)[~PAST].sum()
    assert total(Ppcf, experience) == pytest.approx(truth, rel=0.03)
    assert total(OdpGlm, experience) > 1.2 * truth


def test_the_recursion_closes_a_constant_share_of_open_claims():
    # 1,024 claims, all reported at once; a quarter of those open close each period, at 10 each.
    finalised = 1024 * (1 - 0.75**DEVELOPMENT)
    payments = 10 * np.diff(finalised, axis=1, prepend=0)
    experience = cases.quarterly(payments, reported=np.full(PAST.shape, 1024.0), finalised=finalised)
    flows = fit(Ppcf, experience).project(experience)
    assert flows[-1, :3] == pytest.approx([1920, 1440, 1080], rel=1e-4)


def test_taylor_and_xus_weights_apply_from_operational_time_92_per_cent():
    assert taylor_xu_weights(np.array([0.5, 0.92, 0.97])) == pytest.approx([1, 1 / 25, 1 / 100])


@pytest.mark.parametrize("erratic_when_late", [False, True])
def test_the_weights_are_used_when_the_residuals_call_for_them(erratic_when_late):
    numbers = cases.counts()
    closed = np.diff(numbers["finalised"], axis=1, prepend=0)
    weights = taylor_xu_weights((numbers["finalised"] - closed / 2) / numbers["reported"][:, -1:])
    payments = noisy(lump_sums(numbers), 100 / weights if erratic_when_late else 100)
    assert fit(Ppcf, cases.quarterly(payments, **numbers)).is_weighted == erratic_when_late


def test_ppcf_declines_counts_that_cannot_be_right():
    numbers = cases.counts()
    numbers["finalised"] *= 2
    with pytest.raises(DeclinedError, match="More claims are finalised than reported"):
        fit(Ppcf, cases.quarterly(HOERL, **numbers))


def test_a_file_of_settled_claims_only_is_recognised():
    numbers = cases.counts()
    settled = numbers["finalised"][PAYMENT == cases.SIZE][:, None]
    numbers["reported"] = np.minimum(numbers["reported"], settled)
    experience = cases.quarterly(noisy(2000 * HOERL, 300), **numbers)
    with pytest.raises(DeclinedError, match="settled claims only"):
        fit(Ppcf, experience)
    assert any("settled claims only" in text for text in fit(Ppci, experience).diagnostics.warnings)


def test_ppac_recovers_its_parameters_and_what_is_paid_later():
    numbers = cases.counts()
    mean = numbers["active"] * np.exp(6 + 0.05 * DEVELOPMENT)
    experience = cases.quarterly(noisy(mean, 200), **numbers)
    line = {"formula": "development"}
    fitted = fit(Ppac, experience, new_active_claims=line, continuance_rates={"formula": "1"}, ppac=line)
    assert_recovers(fitted.active.new, {"1": np.log(0.1) + 0.15, "development": -0.15})
    assert_recovers(fitted.active.continuance, {"1": np.log(0.6 / 0.4)})
    assert_recovers(only_model(fitted), {"1": 6, "development": 0.05})
    assert total(Ppac, experience) == pytest.approx(mean[~PAST].sum(), rel=0.05)


def test_each_payment_type_has_its_own_pattern_and_inflation():
    numbers = cases.counts()
    claims = numbers["reported"][:, -1:]
    medical = noisy(claims * HOERL * np.exp(0.02 * PAYMENT), 100)
    legal = noisy(claims * np.exp(5 - 0.1 * DEVELOPMENT), 100, seed=1)
    types = {"medical": cases.quarterly(medical).paid, "legal": cases.quarterly(legal).paid}
    experience = replace(cases.quarterly(medical + legal, **numbers), payment_types=types)
    statistics = fit(Ppci, experience).diagnostics.statistics
    assert statistics["superimposed_inflation (medical)"] == pytest.approx(np.expm1(0.08), abs=0.01)
    assert statistics["superimposed_inflation (legal)"] == pytest.approx(0, abs=0.01)
    apart = sum(total(Ppci, cases.quarterly(part, **numbers)) for part in (medical, legal))
    assert total(Ppci, experience) == pytest.approx(apart)
    assert list(fit(Ppci, experience, by_payment_type=False).payments.types) == ["all"]


def test_separation_recovers_an_irregular_index_and_continues_a_regular_one():
    shocks = np.where(PAYMENT % 5 == 0, 1.3, 1.0)
    experience = cases.per_unit(HOERL * shocks)
    assert fit(Separation, experience).fitted(experience).expected[PAST] == pytest.approx(
        (HOERL * shocks)[PAST]
    )
    steady = HOERL * 1.02**PAYMENT
    undamped = total(Separation, cases.per_unit(steady), superimposed_damping=1, reason="It will last.")
    assert undamped == pytest.approx(steady[~PAST].sum())


def test_ppcf_beats_the_chain_ladder_on_the_splice_set_with_many_trends(shared_data):
    folder = shared_data / "splice-5"
    files = {"claims": folder / "claims.csv", "transactions": folder / "transactions.csv.gz"}
    (experience,) = experiences_from_files(files, date(2019, 12, 31), cases.QUARTERS)
    paid_later = 476_090_724.54
    assert abs(total(Ppcf, experience) - paid_later) < abs(total(OdpGlm, experience) - paid_later) / 2


def test_one_stray_late_claim_does_not_swamp_the_dispersion_of_counts():
    counts = np.round(CLAIMS * 0.9 * 0.1 ** (DEVELOPMENT - 1.0))
    counts[0, 19] = 1
    reported = triangle(counts.cumsum(axis=1))
    observed = Observations("reports", reported, counts, np.ones(counts.shape), PAST, is_count=True)
    fitted = fit_sub_model(observed, GlmSettings().new_active_claims, count_form)
    assert fitted.dispersion < 2
    assert fitted.rate_grid(reported)[-1, :3] == pytest.approx([1800, 180, 18], rel=0.05)
