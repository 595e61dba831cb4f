import numpy as np
import pytest

from runoff.models.glm.ptf import Ptf
from tests import glm_cases as cases
from tests.glm_cases import ACCIDENT, DEVELOPMENT, PAYMENT, fit, total
from tests.ratio_cases import experience_of, published_rows

# Houltram (2003), Appendix E: Process 2, whose outstanding amount has mean 292,000.
MEANS = 1000 * np.array([12, 24, 20, 16, 10, 8, 5, 4, 3, 2])
VARIATION = np.array([0.3, 0.35, 0.45, 0.55, 0.7, 0.8, 0.9, 1.0, 1.1, 1.2])


def test_trends_and_variances_of_simulated_data_are_recovered():
    deviation = 0.03 * np.sqrt(DEVELOPMENT)
    trends = (
        8 + 0.5 * DEVELOPMENT - 0.7 * np.maximum(DEVELOPMENT - 4, 0) + 0.02 * PAYMENT + 0.4 * (ACCIDENT > 12)
    )
    rng = np.random.default_rng(0)
    fits = [fit(Ptf, cases.quarterly(rng.lognormal(trends, deviation))) for _ in range(15)]
    truth = {
        "1": 8,
        "development": 0.5,
        "payment": 0.02,
        "max(development - 4, 0)": -0.7,
        "accident > 12": 0.4,
    }
    estimates = [dict(zip(each.median.terms, each.median.coefficients, strict=True)) for each in fits]
    for term, value in truth.items():
        assert np.mean([estimate[term] for estimate in estimates]) == pytest.approx(value, rel=0.05)
    # Each of the ten or so idle development knots survives a 5% test one time in twenty.
    assert np.mean([len(estimate) for estimate in estimates]) < len(truth) + 1
    deviations = np.sqrt(np.mean([each.variances[[0, 8, 15]] for each in fits], axis=0))
    assert deviations == pytest.approx([0.03, 0.09, 0.12], rel=0.15)


def test_houltrams_example_11_does_not_project_its_chance_fall(shared_data):
    # His mechanical fit gave 137,000 and the chain ladder 228,000.
    experience = experience_of(published_rows(shared_data, "houltram-process-2", "process2-11"))
    fitted = fit(Ptf, experience)
    assert fitted.diagnostics.statistics["superimposed_inflation"] == 0
    assert abs(fitted.project(experience).sum() - 292_000) < 292_000 - 228_000


def test_houltrams_example_3_gets_no_offsetting_trends():
    # His third Process 1 triangle, which has no trend by accident or payment period.
    rows = [
        [26554, 74786, 142171, 166726, 183752, 191146, 207786, 213922, 216419, 218248],
        [11434, 33776, 60868, 72340, 90470, 101030, 105249, 108362, 109238],
        [8384, 18549, 26902, 31591, 34856, 36747, 37581, 39787],
        [20065, 49760, 94616, 117055, 138359, 143596, 151045],
        [21070, 71520, 114100, 146384, 175917, 187410],
        [10920, 28435, 37214, 45480, 52985],
        [23461, 61365, 101737, 143908],
        [14196, 50699, 120024],
        [13052, 57991],
        [None],
    ]
    assert not [term for term in fit(Ptf, experience_of(rows)).median.terms if "payment" in term]


def test_offsetting_trends_are_refitted_without_the_payment_trend():
    logarithms = 8 - 0.2 * DEVELOPMENT + 0.05 * PAYMENT - 0.5 * (ACCIDENT > 8) - 0.5 * (ACCIDENT > 16)
    fitted = fit(Ptf, cases.quarterly(np.random.default_rng(0).lognormal(logarithms, 0.1)))
    assert not [term for term in fitted.median.terms if "payment" in term]
    assert any("offset each other" in note for note in fitted.diagnostics.notes)


def test_it_is_nearer_the_truth_of_process_2_than_the_chain_ladder():
    rng, variance = np.random.default_rng(0), np.log1p(VARIATION**2)
    errors = []
    for _ in range(60):
        paid = rng.lognormal(np.log(MEANS) - variance / 2, np.sqrt(variance), (10, 10)).cumsum(axis=1)
        experience = experience_of([list(row[: 10 - origin]) for origin, row in enumerate(paid)])
        errors.append([total(model, experience) / 292_000 - 1 for model in (Ptf, cases.OdpGlm)])
    trend_family, chain_ladder = np.abs(errors).mean(axis=0)
    assert trend_family < chain_ladder
    assert abs(np.mean(errors, axis=0)[0]) < 0.1
