"""What each regression method owes the interface, on sound data and on awkward data."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from runoff.models.interface import DeclinedError
from runoff.triangle import Triangle
from tests import glm_cases as cases
from tests.glm_cases import ACCIDENT, DEVELOPMENT, PAST, PAYMENT, SIZE, fit
from tests.ratio_cases import experience_of, simulated_totals

pytestmark = pytest.mark.parametrize("model", cases.MODELS)
PORTFOLIO = cases.portfolio(growth=0.04)


def changed(change, measures=None):
    """The portfolio, with `change(triangle)` in place of each of the measures."""
    triangles = {
        measure: change(triangle) if measures is None or measure in measures else triangle
        for measure, triangle in PORTFOLIO.triangles.items()
    }
    return replace(PORTFOLIO, triangles=triangles)


def hidden(cells):
    return changed(lambda old: replace(old, cumulative=old.cumulative * ~cells, known=old.known & ~cells))


def repaid(factors):
    return changed(lambda old: cases.triangle((old.incremental * factors).cumsum(axis=1)), ["paid"])


def test_the_simulation_is_centred_on_the_projection_and_follows_the_seed(model):
    fitted = fit(model, PORTFOLIO)
    flows, draws = fitted.project(PORTFOLIO), fitted.simulate(PORTFOLIO, 500, np.random.default_rng(0))
    assert draws.shape == (500, SIZE, SIZE - 1)
    assert draws.mean(axis=0).sum(axis=1)[8:] == pytest.approx(flows.sum(axis=1)[8:], rel=0.03)
    assert draws.sum(axis=(1, 2)).std() > 0.003 * flows.sum()
    assert (draws == fitted.simulate(PORTFOLIO, 500, np.random.default_rng(0))).all()


def test_a_stored_fit_is_the_same_fit(model):
    fitted = fit(model, PORTFOLIO)
    restored = type(fitted).model_validate_json(fitted.model_dump_json())
    assert (restored.project(PORTFOLIO) == fitted.project(PORTFOLIO)).all()
    assert {"aic", "bic", "dispersion"} <= restored.diagnostics.statistics.keys()


def test_fitted_cells_add_up_to_what_was_paid_and_have_unit_residuals(model):
    cells = fit(model, PORTFOLIO).fitted(PORTFOLIO)
    assert cells.expected[cells.used].sum() == pytest.approx(PORTFOLIO.paid.latest.sum(), rel=0.02)
    squares = (cells.actual - cells.expected)[cells.used] ** 2 / cells.variance[cells.used]
    assert 0.7 < squares.mean() < 1.3


def test_an_old_fit_values_later_experience_with_its_new_origins(model):
    old = fit(model, PORTFOLIO.as_at(cases.FIRST + SIZE - 3))
    truth = cases.CLAIMS * cases.HOERL * np.exp(0.01 * PAYMENT) * ~PAST
    flows = old.project(PORTFOLIO)
    assert flows.sum() == pytest.approx(truth.sum(), rel=0.1)
    assert flows[-1].sum() == pytest.approx(truth[-1].sum(), rel=0.15)
    assert simulated_totals(old, PORTFOLIO, 200).mean() == pytest.approx(flows.sum(), rel=0.02)
    assert old.fitted(PORTFOLIO).used[-1, 0]


def test_the_currency_unit_does_not_matter(model):
    assert cases.total(model, repaid(1e6)) == pytest.approx(1e6 * cases.total(model, PORTFOLIO), rel=1e-4)


@pytest.mark.parametrize(
    "experience",
    [
        hidden(PAYMENT <= 5),
        repaid(np.where((ACCIDENT == 3) & (DEVELOPMENT == 15), -1, 1)),
        repaid(np.where(DEVELOPMENT == 22, -1, 1)),
        repaid(DEVELOPMENT != 21),
        repaid(DEVELOPMENT <= 21),
        replace(
            changed(lambda old: replace(old, cumulative=old.cumulative * (ACCIDENT != 4))),
            exposure=PORTFOLIO.exposure * (ACCIDENT[:, 0] != 4),
        ),
    ],
    ids=["unknown early history", "negative", "negative column", "empty column", "finished", "empty origin"],
)
def test_a_blemish_in_old_cells_moves_the_estimate_little(model, experience):
    fitted = fit(model, experience)
    assert fitted.project(experience).sum() == pytest.approx(cases.total(model, PORTFOLIO), rel=0.1)
    assert np.isfinite(simulated_totals(fitted, experience, 20)).all()


def test_absent_newest_origins_get_nothing_and_leave_the_others_much_as_they_were(model):
    in_run_off = hidden(ACCIDENT > SIZE - 3)
    flows = fit(model, in_run_off).project(in_run_off)
    assert not flows[-3:].any()
    assert flows.sum() == pytest.approx(fit(model, PORTFOLIO).project(PORTFOLIO)[:-3].sum(), rel=0.03)


def test_more_origins_than_development_periods(model):
    narrow = changed(lambda old: Triangle(old.calendar, old.first_origin, old.cumulative[:, :8], PAST[:, :8]))
    truth = (cases.CLAIMS * cases.HOERL * np.exp(0.01 * PAYMENT) * ~PAST)[:, :8]
    assert cases.total(model, narrow) == pytest.approx(truth.sum(), rel=0.1)


@pytest.mark.parametrize("experience", [PORTFOLIO.as_at(cases.FIRST), hidden(PAYMENT < SIZE), repaid(0)])
def test_one_origin_one_diagonal_or_no_payments_is_declined(model, experience):
    with pytest.raises(DeclinedError):
        fit(model, experience)


@settings(max_examples=25)
@given(seed=st.integers(0, 10**6), size=st.integers(2, 9), sparsity=st.floats(0, 0.8))
def test_erratic_data_gives_a_finite_estimate_or_a_reason(model, seed, size, sparsity):
    rng = np.random.default_rng(seed)

    def rows(values):
        return [list(row[: size - origin]) for origin, row in enumerate(values)]

    shape = (size, size)
    paid = (rng.lognormal(3, 1.5, shape) - 5) * (rng.random(shape) > sparsity)
    reported = rng.poisson(3 * (1 - sparsity), shape).cumsum(axis=1)
    active = rng.poisson(3, shape)
    experience = experience_of(
        rows(paid.cumsum(axis=1)),
        reported=rows(reported),
        finalised=rows(rng.binomial(reported, 0.6)),
        active=rows(active),
        continuing=rows(rng.binomial(active, 0.5)),
    )
    try:
        fitted = fit(model, experience)
    except DeclinedError:
        return
    assert 0 <= fitted.project(experience).sum() <= 15 * np.abs(experience.paid.latest).sum()
    assert np.isfinite(simulated_totals(fitted, experience, 50)).all()
