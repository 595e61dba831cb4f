"""Valuations in sequence, through the command line."""

import shutil
from datetime import datetime
from pathlib import Path

import pandas as pd
import pytest

from runoff.cycle.steps import CAUSES
from runoff.store import chain
from tests.workspaces import NO_LEDGER, QUICK, Project, small_insurer

TRIANGLE = """
    [calendar]
    grain = "year"
    [models]
    methods = ["chain_ladder"]
    tail = "none"
    [simulation]
    draws = 200
    [report]
    detailed_segments = 0
"""
# Every factor is 2 and then 1.5, until 2022's second year comes in at 250 rather than 200.
PAID = {2020: [100, 200, 300], 2021: [100, 200, 300], 2022: [100, 250], 2023: [120]}


def triangles(paid, segment="s"):
    cells = [
        (segment, str(origin), age, float(amount))
        for origin, row in paid.items()
        for age, amount in enumerate(row, 1)
    ]
    return pd.DataFrame(cells, columns=["segment", "origin", "development", "paid"])


def flat_curve(rates):
    return pd.DataFrame(
        {"as_at": pd.to_datetime(list(rates)), "term_years": 1.0, "spot_rate": list(rates.values())}
    )


def steps(project, run, segment="s"):
    return (
        project.results("movements", run).query("segment == @segment").set_index("step")["amount"].to_dict()
    )


def central_steps(project, run, segment="s"):
    return {
        step: amount
        for step, amount in steps(project, run, segment).items()
        if step in CAUSES[:-1] and abs(amount) > 1e-9
    }


@pytest.fixture(scope="module")
def opened(tmp_path_factory):
    """Valued at the end of 2022 at 10%: 100 to pay on 2021, and 100 then 100 on 2022."""
    tables = {
        "triangles": triangles(PAID),
        "yield_curve": flat_curve({"2022-12-31": 0.1, "2023-12-31": 0.05}),
    }
    project = Project.create(tmp_path_factory.mktemp("opened"), tables, TRIANGLE)
    project.value("2022-12-31")
    return project


@pytest.fixture
def project(opened, tmp_path):
    return Project(Path(shutil.copytree(opened.folder, tmp_path / "copy")))


def value_of(flows, rate):
    return sum(amount * (1 + rate) ** -(year + 0.5) for year, amount in enumerate(flows))


def test_every_step_of_a_full_valuation_matches_the_working(project):
    run = project.value("2023-12-31")
    opening, expected = value_of([200, 100], 0.1), 200 + value_of([100], 0.1)
    first = 650 / 300  # the refitted first factor
    refitted = [125 + 120 * (first - 1), 120 * first / 2]
    assert central_steps(project, run) == pytest.approx(
        {
            "unwinding_of_discount": expected - opening,
            "payments": -(100 + 150 + 120),
            "new_origins": 120 + value_of([120, 120], 0.1),
            "experience": 50 + value_of([25], 0.1),
            "parameters_and_methods": value_of(refitted, 0.1) - value_of([125 + 120, 120], 0.1),
            "economic_assumptions": value_of(refitted, 0.05) - value_of(refitted, 0.1),
        }
    )
    looked_back = project.results("control_cycle", run).query("segment == 's'").iloc[0]
    assert (looked_back["estimate"], looked_back["hindsight"]) == pytest.approx((300, 100 + 150 + 125))
    development = project.results("claims_development", run).query("origin_year == '2022-01-01'")
    assert development["ultimate"].tolist() == pytest.approx([300, 375])


def test_restated_data_judgement_and_new_segments_each_have_their_own_step(project):
    project.fill(
        {
            "triangles": pd.concat(
                [triangles(PAID | {2022: [110, 250]}), triangles({2022: [10, 20], 2023: [10]}, "new")]
            )
        }
    )
    adjustment = '[[segments.s.adjustments]]\norigin = 2023\namount = 40\nreason = "A known large loss"'
    project.configure(f"{TRIANGLE}[liabilities]\ndiscount = true\n{adjustment}")
    run = project.value("2023-12-31")
    found = central_steps(project, run)
    assert found["restated_data"] == pytest.approx(value_of([10, 10], 0.1))
    assert value_of([0, 40], 0.1) < found["judgement"] < value_of([40], 0.1)
    assert found["payments"] == pytest.approx(-(100 + 140 + 120))
    looked_back = project.results("control_cycle", run).query("segment == 's'").iloc[0]
    assert looked_back["hindsight"] == pytest.approx(100 + 140 + 125)  # the restated 10 was paid before
    assert central_steps(project, run, "new") == pytest.approx(
        {"payments": -20, "segments_added_or_removed": 20 + value_of([10], 0.05)}
    )
    caption = Path(run["report_path"]).read_text().partition("Snapshot of experience")[2].partition("</p>")[0]
    assert "estimate: new (10)." in caption
    assert project.results("setting_changes", run)["setting"].tolist() == ["segments.s.adjustments"]
    assert "segments.s.adjustments" in project.runoff("diff", "2022-12-31", run["run_id"]).out


def test_a_valuation_made_early_rolls_to_the_balance_date_with_its_parameters(project):
    run = project.value("2023-12-31", "--kind", "roll-forward")
    estimates = project.results("estimates", run).query("segment == 's'").set_index("method")["outstanding"]
    assert estimates["adopted"] == pytest.approx(125 + 240)
    assert "parameters_and_methods" not in central_steps(project, run)
    assert "had not been approved" in Path(run["report_path"]).read_text()
    refused = project.value("2021-12-31", "--kind", "roll-forward", status=2)
    assert "no completed valuation before 2021-12-31" in refused["message"]


@pytest.fixture(scope="module")
def year(tmp_path_factory):
    """An approved year end, then two quarters in which one segment's payments double."""
    tables = {name: table.copy() for name, table in small_insurer().tables.items() if name != "ledger"}
    payments = tables["transactions"].eval("kind == 'payment' and transaction_date > '2020-12-31'")
    tables["transactions"].loc[
        payments & tables["transactions"]["claim_id"].str.startswith("workers"), "amount"
    ] *= 2
    settings = QUICK.replace('["chain_ladder"]', '["chain_ladder", "ppci"]') + NO_LEDGER
    project = Project.create(tmp_path_factory.mktemp("year"), tables, settings)
    runs = [project.value("2020-12-31")]
    assert project.runoff("approve", "latest").status == 0
    runs.append(project.value("2021-03-31"))
    project.configure(settings + '[segments.workers_compensation.cycle]\non_drift = "refit"')
    return project, [*runs, project.value("2021-06-30")]


def test_quarters_roll_forward_from_the_latest_approved_valuation(year):
    project, runs = year
    assert [run["kind"] for run in runs] == ["full", "roll-forward", "roll-forward"]
    assert [project.results("runs", run)["opening_run_id"][0] for run in runs[1:]] == [runs[0]["run_id"]] * 2
    assert project.results("movements", runs[0]).empty


@pytest.mark.parametrize("segment", ["home", "workers_compensation", "total"])
def test_the_steps_add_up_to_the_cent_between_the_stored_provisions(year, segment):
    project, (opening, _, closing) = year
    found = steps(project, closing, segment)
    provisions = [
        project.results("liabilities", run).set_index(["segment", "item"])["amount"][segment, "provision"]
        for run in (opening, closing)
    ]
    assert [found["opening"], found["closing"]] == pytest.approx(provisions, abs=0.005)
    assert found["opening"] + sum(found[cause] for cause in CAUSES) == pytest.approx(
        found["closing"], abs=0.005
    )
    assert found["restated_data"] == 0


def test_drift_is_flagged_and_refitted_if_so_set_and_its_largest_claim_is_named(year):
    project, (_, _, run) = year
    assert run["drifting_segments"] == ["workers_compensation"]
    assert steps(project, run, "workers_compensation")["parameters_and_methods"] != pytest.approx(0, abs=1)
    assert steps(project, run, "home")["parameters_and_methods"] == pytest.approx(0, abs=1e-6)

    tests = project.results("monitoring_tests", run)
    cell = tests.query("segment == 'home' and sub_model == 'total_payments' and band == 'All'")["cell"].iloc[
        0
    ]
    named = project.results("monitoring_claims", run).query(f"segment == 'home' and cell == {cell}")
    paid = (
        small_insurer()
        .tables["transactions"]
        .query("kind == 'payment' and '2020-12-31' < transaction_date <= '2021-06-30'")
    )
    largest = paid[paid["claim_id"].str.startswith("home")].groupby("claim_id")["amount"].sum().nlargest(5)
    assert named["claim_id"].tolist() == largest.index.tolist()


def test_a_roll_forward_reproduces_and_diff_shows_its_movement(year):
    project, (opening, rolled, _) = year
    assert project.runoff("reproduce", rolled["run_id"]).status == 0
    compared = project.runoff("diff", opening["run_id"], rolled["run_id"], "--json").json
    assert compared["movement"]["total"] == steps(project, rolled, "total")
    backwards = project.runoff("diff", rolled["run_id"], opening["run_id"], "--json").json
    assert (backwards["movement"], backwards["movement_from"]) == (compared["movement"], opening["run_id"])
    assert project.runoff("diff", "latest", "latest").out == "The runs do not differ.\n"


def test_a_roll_forward_lists_the_judgements_that_it_carries(project):
    project.configure(f"""{TRIANGLE.replace("chain_ladder", "selected_chain_ladder")}
        [segments.s]
        adjustments = [{{origin = 2022, amount = 1000, reason = "A court award"}}]
        selected_factors = [{{development = 2, factor = 2.5, reason = "Slower settlement"}}]
    """)
    project.value("2022-12-31")
    # 2022 was to pay 100 and then 300, so three quarters of the adjustment is left after a year.
    for as_at, remains in (("2023-12-31", 750), ("2024-12-31", 0)):
        run = project.value(as_at, "--kind", "roll-forward")
        listed = project.results("judgements", run).set_index("reason")
        assert listed["effect"].to_dict() == pytest.approx(
            {"A court award": remains, "Slower settlement": 2 * 200 * (2.5 - 1.5)}
        )
        assert listed["description"].str.count("as at 2022-12-31").tolist() == [1, 1]
        assert f"of which {remains}.00 remains" in Path(run["report_path"]).read_text()


@pytest.fixture(scope="module")
def renamed(opened, tmp_path_factory):
    """The only segment has a new name at the end of 2023, and is valued on the day before."""
    project = Project(Path(shutil.copytree(opened.folder, tmp_path_factory.mktemp("renamed") / "copy")))
    project.fill({"triangles": triangles(PAID, "t")})
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(chain, "now", lambda: datetime(2023, 12, 30))
        printed = project.runoff("value", "--as-at", "2023-12-31", "--direct").out
    return printed, Path(printed.rpartition("Report: ")[2].strip()).read_text()


def test_the_summary_says_when_nothing_was_monitored(renamed):
    printed, _ = renamed
    assert "No segment could be monitored.\n  not monitored: t: The opening valuation did not" in printed
    assert "no drift" not in printed


def test_only_a_run_as_at_a_future_date_says_so(renamed, opened):
    warning = "The as-at date is after the day of the run"
    assert all(warning in text for text in renamed)
    assert warning not in Path(opened.results("runs")["report_path"][0]).read_text()


def test_the_report_gives_the_estimate_of_a_segment_that_the_snapshot_exhibit_lacks(renamed):
    assert "no longer in the data, with the opening estimate: s (300)." in renamed[1]
