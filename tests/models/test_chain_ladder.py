import csv

import pytest

from runoff.models.chain_ladder import ChainLadder
from runoff.models.development import FactorRule, estimate_development
from runoff.models.odp_bootstrap import OdpBootstrap
from tests.ratio_cases import HOULTRAM, experience_of, outstanding, published_rows, simulated_totals, valued


def test_houltrams_printed_triangle_gives_his_factors_and_ultimates():
    experience = experience_of(HOULTRAM)
    fit = ChainLadder().fit(experience)
    factors = [2.931, 1.545, 1.321, 1.183, 1.114, 1.071, 1.031, 1.046, 1.039]
    ultimates = [87092, 80182, 90209, 64723, 132985, 106804, 153776, 87762, 122365, 92951]
    assert fit.development.factors == pytest.approx(factors, abs=0.0005)
    # His cells are printed to the dollar, and that rounding is multiplied up.
    assert experience.paid.latest + outstanding(fit, experience) == pytest.approx(ultimates, rel=5e-5)


@pytest.mark.parametrize(
    ("example", "thousands"), {1: 336, 2: 327, 3: 232, 9: 259, 10: 276, 11: 228, 12: 264}.items()
)
def test_houltrams_process_2_examples_give_his_means(shared_data, example, thousands):
    experience = experience_of(published_rows(shared_data, "houltram-process-2", f"process2-{example}"))
    assert round(ChainLadder().fit(experience).project(experience).sum() / 1000) == thousands


@pytest.mark.parametrize("name", ["taylor-ashe", "raa", "merz-wuthrich-2008"])
def test_default_settings_give_the_published_reserves_and_errors(shared_data, name):
    with (shared_data / "triangles" / "published-values.csv").open() as file:
        rows = [row for row in csv.DictReader(file) if (row["dataset"], row["model"]) == (name, "mack")]
    experience = experience_of(published_rows(shared_data, name))
    fit = valued(experience).fits["chain_ladder"]
    reserves, errors = outstanding(fit, experience), fit.standard_errors(experience)
    for quantity, ours in {
        "reserve": [*reserves, reserves.sum()],
        "se": [*errors.by_origin, errors.total],
    }.items():
        assert ours == pytest.approx(
            [float(row["value"]) for row in rows if row["quantity"] == quantity], abs=0.51
        )


def test_the_simulation_has_macks_mean_and_error():
    experience = experience_of(HOULTRAM)
    fit = ChainLadder().fit(experience)
    totals = simulated_totals(fit, experience)
    assert totals.mean() == pytest.approx(fit.project(experience).sum(), rel=0.005)
    assert totals.std() == pytest.approx(fit.standard_errors(experience).total, rel=0.02)


def test_the_bootstrap_of_taylor_ashe_has_the_analytic_odp_error(shared_data):
    experience = experience_of(published_rows(shared_data, "taylor-ashe"))
    fit = OdpBootstrap().fit(experience)
    totals = simulated_totals(fit, experience)
    assert fit.dispersion == pytest.approx(52_601, abs=1)
    assert totals.mean() == pytest.approx(18_680_856, rel=0.01)
    assert totals.std() == pytest.approx(2_945_661, rel=0.04)


@pytest.mark.parametrize("model", [ChainLadder(), OdpBootstrap()])
def test_a_wild_triangle_simulates_around_its_projection(model):
    experience = experience_of([[1, 400, 380, 900, 905], [0, 3, 700, 650], [2, -5, 60], [30, 31], [4]])
    fit = model.fit(experience)
    totals = simulated_totals(fit, experience, 100_000)
    assert abs(totals.mean() - fit.project(experience).sum()) < 0.05 * totals.std()


def test_where_the_last_link_ratio_is_excluded_the_one_before_stands_in():
    paid = experience_of([[100, 150, 180], [100, 200], [100]]).paid
    found = estimate_development(paid, FactorRule(last=1, excluded=((2002, 0), (2001, 1))))
    assert found.factors.tolist() == [1.5, 1]
    assert found.warnings[0] == "Every link ratio from period 2 is excluded: the factor is taken as 1."
