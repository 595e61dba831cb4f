import numpy as np
import pytest

from runoff.models.development import FactorRule
from runoff.models.tails import automatic_tail, curve_tail
from tests.ratio_cases import HOULTRAM, experience_of, outstanding, rows_following, simulated_totals, valued

CURVES = {
    "exponential": lambda steps: 1 + 0.8 * 0.6**steps,
    "inverse_power": lambda steps: 1 + 0.8 * steps**-2.0,
    "weibull": lambda steps: 1 / (1 - np.exp(-0.5 * steps**0.9)),
}


def following(curve):
    return experience_of(rows_following(CURVES[curve](np.arange(1.0, 8)), [100] * 8))


@pytest.mark.parametrize("curve", CURVES)
def test_a_curve_continues_the_factors_that_follow_it(curve):
    tail, later = curve_tail(following(curve).paid, curve, FactorRule()), CURVES[curve](np.arange(8.0, 38))
    assert tail.factor == pytest.approx(later.prod())
    assert tail.shares[:2] == pytest.approx([later[0] - 1, later[0] * (later[1] - 1)])


def test_the_automatic_tail_recovers_an_exponential():
    expected = CURVES["exponential"](np.arange(8.0, 38)).prod() - 1
    assert automatic_tail(following("exponential").paid).factor - 1 == pytest.approx(expected, rel=0.02)


def test_factors_that_do_not_fall_are_flagged():
    paid = experience_of(rows_following([1.1, 1.11, 1.12, 1.13, 1.14], [100] * 6)).paid
    assert "too slowly" in automatic_tail(paid).diagnostics.warnings[0]
    named = curve_tail(paid, "exponential", FactorRule())
    assert named.factor == 1
    assert "do not fall" in named.diagnostics.warnings[0]


def test_a_given_factor_multiplies_the_ultimate_of_all_but_the_reference_methods():
    experience = experience_of(HOULTRAM)
    tail = {"factor": 1.05, "reason": "Industry"}
    with_tail, without = valued(experience, tail=tail).fits, valued(experience, tail="none").fits
    for name, factor in {"selected_chain_ladder": 1.05, "glm": 1.05, "chain_ladder": 1, "odp_glm": 1}.items():
        ultimates = experience.paid.latest + outstanding(without[name], experience)
        assert experience.paid.latest + outstanding(with_tail[name], experience) == pytest.approx(
            factor * ultimates
        )


def test_each_origins_tail_starts_when_it_reaches_the_edge():
    experience = experience_of(HOULTRAM)
    fits = valued(experience, tail={"factor": 1.05, "reason": "Industry"}).fits
    tail = fits["selected_chain_ladder"].project(experience)
    tail[:, :9] -= fits["chain_ladder"].project(experience)
    assert list((tail > 1e-6).argmax(axis=1)) == list(range(10))


def test_a_tails_standard_error_reaches_the_simulation():
    experience = experience_of(rows_following([2, 1.5, 1.2], [100] * 4))
    fit = valued(experience, tail={"factor": 1.1, "standard_error": 0.03, "reason": "Industry"}).fits[
        "adopted"
    ]
    assert simulated_totals(fit, experience).std() == pytest.approx(0.03 * 4 * 360, rel=0.03)


def test_a_year_later_the_tail_is_not_counted_twice():
    later = experience_of(rows_following(CURVES["exponential"](np.arange(1.0, 9)), [100] * 9))
    fit = valued(later.as_at(2008), tail="exponential").fits["selected_chain_ladder"]
    ultimate = 100 * CURVES["exponential"](np.arange(1.0, 38)).prod()
    assert later.paid.latest + outstanding(fit, later) == pytest.approx([ultimate] * 9)


def test_a_tail_from_a_short_history_that_is_still_growing_is_flagged():
    (warning,) = automatic_tail(
        experience_of(rows_following([4, 2, 1.3], [100] * 4)).paid
    ).diagnostics.warnings
    assert "the history is short" in warning
    assert not automatic_tail(
        experience_of(rows_following([2, 1.2, 1.03], [100] * 4)).paid
    ).diagnostics.warnings
