from pathlib import Path

import numpy as np
import pytest

from tests.workspaces import AS_AT, QUICK, Project

TERMS = """
[liabilities]
claims_handling_rate = 0.04
[segments.workers_compensation.liabilities]
reinsurance = [{retention = 30000}]
[margin]
given_margin = 0
"""


@pytest.fixture(scope="module")
def valued(tmp_path_factory):
    project = Project.create(tmp_path_factory.mktemp("liabilities"), settings=QUICK + TERMS)
    return project, project.value()


def test_every_item_adds_across_segments_and_down_to_the_provision(valued):
    project, run = valued
    items = project.results("liabilities", run).pivot(index="segment", columns="item", values="amount")
    assert items.drop("total").sum().to_numpy() == pytest.approx(items.loc["total"].to_numpy())
    steps = ["current_values", "inflation", "discount", "recoveries", "reinsurance_recoveries"]
    steps += ["claims_handling_expense", "stand_alone_margin", "diversification"]
    assert items[steps].sum(axis=1).to_numpy() == pytest.approx(items["provision"].to_numpy())
    assert items.loc["workers_compensation", "reinsurance_recoveries"] < 0
    assert items.loc["home", "reinsurance_recoveries"] == 0
    assert items.loc["total", "premium_provision"] > items.loc["total", "premium_central_estimate"] > 0
    assert set(project.results("percentiles", run).groupby(["segment", "basis"]).size().items()) == {
        ((segment, basis), 100)
        for segment in items.index
        for basis in ("undiscounted", "discounted", "one_year")
    }
    assert "would have a confidence level of" in Path(run["report_path"]).read_text()


def test_the_stored_flows_and_curve_give_the_central_estimate_again(valued):
    project, run = valued
    flows, curve = project.results("liability_flows", run), project.results("discount_curves", run)
    curve = curve[curve["segment"] == "home"]
    assert set(curve["dated"]) == {str(AS_AT)}
    ends = flows["period_end"].astype("datetime64[s]").dt
    years = (ends.year - AS_AT.year - 1 + ends.month / 12 - 1 / 8).to_numpy()
    factors = (1 + np.interp(years, curve["term_years"], curve["spot_rate"])) ** -years
    net = flows[["gross", "recoveries", "reinsurance_recoveries", "claims_handling_expense"]].sum(axis=1)
    assert net @ factors == pytest.approx(run["liabilities"]["central_estimate"])


def test_a_back_test_places_each_outcome_in_its_distribution(valued):
    project, _ = valued
    run = project.value("2019-12-31", "--through", AS_AT, command="backtest")
    scores = project.results("backtest_scores", run)
    assert len(scores) == 4
    assert scores["percentile"].between(0, 1).all()
    assert "P-P plot" in Path(run["report_path"]).read_text()
