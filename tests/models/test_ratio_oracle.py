"""The methods shared with the chainladder package agree with it."""

import numpy as np
import pandas as pd
import pytest

from tests.ratio_cases import outstanding, valued, with_case_estimates

chainladder = pytest.importorskip("chainladder")
pytestmark = pytest.mark.filterwarnings("ignore:::chainladder")

EXPERIENCE = with_case_estimates()
WHY = {"reason": "A test"}


def theirs(measure="paid"):
    triangle = EXPERIENCE.triangles[measure]
    rows, columns = np.nonzero(triangle.known)
    cells = {
        "origin": 2001 + rows,
        "valuation": 2001 + rows + columns,
        "amount": triangle.cumulative[rows, columns],
    }
    return chainladder.Triangle(pd.DataFrame(cells), "origin", "valuation", "amount", cumulative=True)


def premium():
    return theirs().latest_diagonal * 0 + 130_000


def ultimates(method, **settings):
    fit = valued(EXPERIENCE, methods=[method], **{"tail": "none"} | settings).fits[method]
    return EXPERIENCE.paid.latest + outstanding(fit, EXPERIENCE)


@pytest.mark.parametrize(
    ("ours", "options"),
    [
        ({}, {}),
        ({"averaging": [{"average": "simple", **WHY}]}, {"average": "simple"}),
        ({"averaging": [{"last": 3, **WHY}]}, {"n_periods": 3}),
        ({"exclusions": [{"origin": 2005, "development": 5, **WHY}]}, {"drop": ("2005", 60)}),
    ],
)
def test_factor_choices(ours, options):
    expected = chainladder.Chainladder().fit(chainladder.Development(**options).fit_transform(theirs()))
    assert ultimates("selected_chain_ladder", **ours) == pytest.approx(expected.ultimate_.values.ravel())


def test_macks_error():
    developed = chainladder.Development(sigma_interpolation="mack").fit_transform(theirs())
    expected = chainladder.MackChainladder().fit(developed).total_mack_std_err_.to_numpy().item()
    fit = valued(EXPERIENCE, methods=["chain_ladder"]).fits["chain_ladder"]
    assert fit.standard_errors(EXPERIENCE).total == pytest.approx(expected)


def test_incurred_chain_ladder():
    fit = valued(EXPERIENCE, tail="none").fits["incurred_chain_ladder"]
    expected = chainladder.Chainladder().fit(theirs("incurred")).ultimate_.values.ravel()
    assert EXPERIENCE.paid.latest + fit.unpaid(EXPERIENCE) == pytest.approx(expected)


def test_bornhuetter_ferguson():
    expected = chainladder.BornhuetterFerguson(apriori=0.8).fit(theirs(), sample_weight=premium())
    ours = ultimates("bornhuetter_ferguson", priors=[{"ratio": 0.8, **WHY}])
    assert ours == pytest.approx(expected.ultimate_.values.ravel())


@pytest.mark.parametrize(("decay", "trend"), [(1, 0), (0.75, 0), (0.75, 0.05)])
def test_cape_cod(decay, trend):
    expected = chainladder.CapeCod(decay=decay, trend=trend).fit(theirs(), sample_weight=premium())
    ours = ultimates("cape_cod", expected_cost={"decay": decay, "trend": trend})
    # Its trend counts days, where ours counts whole periods.
    assert ours == pytest.approx(expected.ultimate_.values.ravel(), rel=1e-4 if trend else 1e-9)


@pytest.mark.parametrize("curve", ["exponential", "inverse_power", "weibull"])
def test_tail_curves(curve):
    expected = chainladder.TailCurve(curve=curve, extrap_periods=100).fit(theirs()).tail_.to_numpy().item()
    ours = ultimates("selected_chain_ladder", tail={"curve": curve, "years": 100, **WHY})
    assert ours[0] / EXPERIENCE.paid.latest[0] == pytest.approx(expected)
