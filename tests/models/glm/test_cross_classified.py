import csv

import numpy as np
import pytest

from runoff.models.glm.cross_classified import GammaGlm, OdpGlm
from runoff.models.interface import DeclinedError
from tests.glm_cases import ACCIDENT, HOERL, fit, noisy, quarterly, total
from tests.ratio_cases import HOULTRAM, experience_of, outstanding, published_rows, simulated_totals


@pytest.mark.parametrize(
    ("model", "dataset", "name", "unit"),
    [
        (OdpGlm, "taylor-ashe", "odp_glm", 1000),
        (GammaGlm, "taylor-ashe", "gamma_glm", 1000),
        (OdpGlm, "taylor-mcguire", "odp_delta", 1),
    ],
)
def test_reserves_and_errors_match_those_published(shared_data, model, dataset, name, unit):
    experience = experience_of(published_rows(shared_data, dataset))
    fitted = fit(model, experience)
    reserves, errors = outstanding(fitted, experience), fitted.standard_errors(experience)
    with (shared_data / "triangles" / "published-values.csv").open() as file:
        rows = [row for row in csv.DictReader(file) if (row["dataset"], row["model"]) == (dataset, name)]
    printed_reserves = [float(row["value"]) for row in rows if row["quantity"].startswith("reserve")]
    printed_errors = [float(row["value"]) for row in rows if row["quantity"].startswith("se")]
    # Reserves are printed as whole numbers, and so are the monograph's errors.
    assert np.append(reserves[1:], reserves.sum()) / unit == pytest.approx(printed_reserves, abs=0.5)
    tolerance = {"abs": 0.5} if unit == 1 else {"rel": 1e-4}
    assert np.append(errors.by_origin[1:], errors.total) / unit == pytest.approx(printed_errors, **tolerance)


def test_the_odp_glm_is_the_chain_ladder_despite_a_negative_increment(shared_data):
    assert total(OdpGlm, experience_of(published_rows(shared_data, "raa"))) == pytest.approx(52_135, abs=0.5)


def test_the_odp_glm_gives_houltrams_chain_ladder_mean():
    assert total(OdpGlm, experience_of(HOULTRAM)) == pytest.approx(336_000, abs=500)


@pytest.mark.parametrize(("model", "power", "dispersion"), [(OdpGlm, 1, 20), (GammaGlm, 2, 0.001)])
def test_the_pattern_and_dispersion_of_simulated_data_are_recovered(model, power, dispersion):
    fitted = fit(model, quarterly(noisy(1000 * (1 + ACCIDENT % 3) * HOERL, dispersion, power)))
    assert fitted.pattern[:16] == pytest.approx((HOERL[0] / HOERL[0].sum())[:16], rel=0.03)
    assert fitted.dispersion == pytest.approx(dispersion, rel=0.25)


@pytest.mark.parametrize("model", [OdpGlm, GammaGlm])
def test_the_simulation_has_the_analytic_error(model):
    experience = experience_of(HOULTRAM)
    fitted = fit(model, experience)
    assert simulated_totals(fitted, experience).std() == pytest.approx(
        fitted.standard_errors(experience).total, rel=0.05
    )


def test_a_zero_is_an_observation():
    # The factors are (150 + 50 + 100) / (100 + 0 + 50) = 2 and 1.
    experience = experience_of([[100, 150, 150], [0, 50, 50], [50, 100], [70]])
    assert outstanding(fit(OdpGlm, experience), experience) == pytest.approx([0, 0, 0, 70])


def test_an_origin_with_nothing_paid_is_flagged():
    assert "nothing paid" in fit(OdpGlm, experience_of([*HOULTRAM[:-1], [0]])).diagnostics.warnings[0]


def test_a_column_that_sums_below_zero_is_netted_and_the_fit_says_so():
    # After netting the first row is 100, 140, 140, and the factor is (140 + 160) / 200.
    experience = experience_of([[100, 150, 140], [100, 160], [100]])
    fitted = fit(OdpGlm, experience)
    assert outstanding(fitted, experience) == pytest.approx([0, 0, 50])
    assert "negative increment" in fitted.diagnostics.notes[-1]


def test_an_infinite_factor_is_declined():
    with pytest.raises(DeclinedError, match="no finite solution"):
        fit(OdpGlm, experience_of([[0, 10, 15, 16], [0, 12, 16], [0, 9], [5]]))


def test_identical_rows_at_one_age_have_the_same_error():
    experience = experience_of([[90, 150, 170], [100, 140, 165], [80, 130], [80, 130], [70]])
    errors = fit(OdpGlm, experience).standard_errors(experience).by_origin
    assert errors[2] == pytest.approx(errors[3])
    assert errors[2] > 0
