"""`check`, `value` and `runs`, as a user or a script meets them."""

import os
import socket
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest

from runoff.tasks import publish
from tests.workspaces import AS_AT, QUICK, Project

FIGURES = ("triangle_cells", "estimates", "origin_estimates", "percentiles", "liabilities", "reconciliations")
CONTRACT = {
    "runs": "as_at kind status started_at report_path",
    "check_results": "check_name severity passed failing_rows",
    "reconciliations": "segment period_end measure claims_amount ledger_amount difference passed",
    "triangle_cells": "segment measure origin development cumulative",
    "estimates": "segment method outstanding standard_error",
    "origin_estimates": "segment method origin paid outstanding standard_error",
    "percentiles": "segment basis probability amount",
    "liabilities": "segment item amount",
    "movements": "segment step amount",
}


@pytest.fixture(scope="module")
def valued(tmp_path_factory):
    project = Project.create(tmp_path_factory.mktemp("valued"))
    return project, project.value()


def test_the_results_tables_are_those_of_the_contract(valued):
    project, run = valued
    for table, columns in CONTRACT.items():
        assert {"run_id", *columns.split()} <= set(project.results(table).columns)
    assert (run["status"], run["reconciliation"]) == ("completed", "reconciled")
    assert Path(run["report_path"]).is_file()
    recorded = project.results("runs", run).iloc[0]
    assert (recorded["seed"], recorded["snapshot_hash"]) == (0, run["snapshot_hash"])
    assert '"statsmodels"' in recorded["packages"]
    assert '"draws":200' in recorded["settings"]


def test_origins_add_up_to_segments_and_segments_to_the_total(valued):
    project, run = valued
    estimates = (
        project.results("estimates", run).query("method == 'adopted'").set_index("segment")["outstanding"]
    )
    origins = project.results("origin_estimates", run).query("method == 'adopted'")
    by_segment = origins.groupby("segment")["outstanding"].sum()
    assert estimates.to_dict() == pytest.approx(by_segment.to_dict() | {"total": by_segment.sum()})
    percentiles = project.results("percentiles", run).query("segment == 'total' and basis == 'undiscounted'")
    assert percentiles["probability"].tolist() == [*(percent / 100 for percent in range(1, 100)), 0.995]
    assert percentiles["amount"].is_monotonic_increasing


def test_the_figures_are_the_same_from_mariadb_into_postgresql(valued, new_database, tmp_path):
    urls = f'[source]\nurl = "{new_database("mariadb")}"\n[results]\nurl = "{new_database("postgresql")}"\n'
    on_servers = Project.create(tmp_path, settings=QUICK + urls)
    run, (project, first) = on_servers.value(), valued
    for table in FIGURES:
        ours, theirs = (
            each.results(table, its).select_dtypes(float)
            for each, its in ((project, first), (on_servers, run))
        )
        pd.testing.assert_frame_equal(ours, theirs[ours.columns], check_exact=True)
    assert on_servers.runoff("verify").status == 0
    assert on_servers.runoff("reproduce", "latest").status == 0


def test_runs_lists_the_history(valued):
    project, run = valued
    assert run["run_id"] in project.runoff("runs").out
    assert project.runoff("runs", "--json").json["runs"][0]["provision"] == run["liabilities"]["provision"]


def test_a_blocked_run_stores_its_evidence_names_the_quarter_and_values_nothing(tmp_path):
    project = Project.create(tmp_path)
    project.change_source(
        "UPDATE transactions SET amount = amount + 100 WHERE rowid ="
        " (SELECT min(rowid) FROM transactions WHERE kind = 'payment' AND transaction_date >= '2019-07-01')"
    )
    outcome = project.runoff("value", "--as-at", AS_AT, "--direct")
    assert outcome.status == 3
    assert "2019Q3 payment" in outcome.out
    run = project.results("runs").iloc[0]
    assert run["status"] == "blocked"
    assert "2019Q3 payment" in Path(run["report_path"]).read_text()
    assert project.results("reconciliations").query("passed == 0")[
        ["period_end", "difference"]
    ].to_numpy().tolist() == [["2019-09-30", 100]]
    assert project.results("estimates").empty
    assert "it is blocked" in project.runoff("approve", "latest").err


def test_money_let_through_by_a_waiver_is_disclosed_and_the_triangles_still_tie(tmp_path):
    waiver = """
        [[waivers]]
        check = "transactions_have_a_claim"
        claim_ids = ["lost"]
        max_amount = 500
        person = "Claims manager"
        reason = "File being rebuilt"
        expires = 2200-01-01
    """
    project = Project.create(tmp_path, settings=QUICK + waiver)
    project.change_source(
        "INSERT INTO transactions (claim_id, transaction_date, kind, amount) VALUES ('lost', "
        "'2020-05-05', 'payment', 321.5)"
    )
    run = project.value()
    assert set(run["failed_checks"]) == {"transactions_have_a_claim", "nothing_left_out"}
    paid = project.results("tie_outs", run).set_index("measure").loc["paid"]
    assert (paid["left_out"], paid["passed"]) == (321.5, 1)
    report = Path(run["report_path"]).read_text()
    assert "Claims manager: File being rebuilt" in report


def test_a_failure_while_publishing_leaves_no_results(tmp_path, monkeypatch):
    project = Project.create(tmp_path)
    end_run = publish.end_run

    def with_a_nan(store, run_id, ending, tables):
        end_run(
            store,
            run_id,
            ending,
            {**tables, "liabilities": [{"segment": "s", "item": "i", "amount": float("nan")}]},
        )

    monkeypatch.setattr(publish, "end_run", with_a_nan)
    assert "not a finite number" in project.value(status=1)["message"]
    assert project.results("runs")["status"].tolist() == ["failed"]
    assert [table for table in (*FIGURES, "check_results") if not project.results(table).empty] == []
    assert project.runoff("verify").status == 0


@pytest.fixture
def closed_port():
    with socket.socket() as reserved:
        reserved.bind(("127.0.0.1", 0))
        yield reserved.getsockname()[1]


@pytest.mark.parametrize(
    ("settings", "change", "as_at", "message"),
    [
        ("", "DROP TABLE transactions", AS_AT, "no table named transactions"),
        ("", "ALTER TABLE claims DROP COLUMN report_date", AS_AT, "report_date"),
        ("", None, "2020-11-30", "not a period end"),
        ("", None, "31/12/2020", "is not a date"),
        ("", None, "2001-12-31", "no claims reported by 2001-12-31"),
        ("[simulation]\nsead = 1", None, AS_AT, "Did you mean 'seed'?"),
        ('[models]\nmethods = ["ppcj"]', None, AS_AT, "Did you mean 'ppc"),
        ('[checks.severities]\nlarge_claim = "blocking"', None, AS_AT, "Did you mean 'large_claims'?"),
        ('[source]\nurl = "sqlite:///elsewhere.db"', None, AS_AT, "elsewhere.db does not exist"),
        ('[source]\nurl = "sqlite:///runoff.toml"', None, AS_AT, "not a database"),
        ('[source]\nurl = "postgresql://u@127.0.0.1:PORT/d"', None, AS_AT, "Cannot open the source database"),
        ('[source]\nurl = "${RUNOFF_UNSET}"', None, AS_AT, "RUNOFF_UNSET, which is not set"),
        ('[source]\nurl = "claims.db"', None, AS_AT, "not a database URL"),
        ('[source.queries]\nclaims = "mine.sql"', None, AS_AT, "mine.sql"),
    ],
)
def test_bad_input_gets_one_message_and_no_results(tmp_path, closed_port, settings, change, as_at, message):
    claim = {"claim_id": ["A"], "segment": ["s"], "accident_date": [AS_AT], "report_date": [AS_AT]}
    project = Project.create(tmp_path, {"claims": pd.DataFrame(claim)})
    if change:
        project.change_source(change)
    project.configure(settings.replace("PORT", str(closed_port)))
    outcome = project.runoff("value", "--as-at", as_at, "--direct")
    assert (outcome.status, outcome.out) == (2, "")
    assert message in outcome.err.splitlines()[-1]
    project.configure("")
    assert set(project.results("runs")["status"]) <= {"failed"}
    assert project.results("check_results").empty


def test_a_folder_that_is_no_workspace_is_refused(tmp_path):
    outcome = Project(tmp_path).runoff("runs")
    assert (outcome.status, list(tmp_path.iterdir())) == (2, [])
    assert "runoff init" in outcome.err


def test_help_imports_nothing_heavy():
    code = "import sys, runoff.cli.main as m; m.build_parser().format_help(); print(*sys.modules)"
    loaded = subprocess.run(
        [sys.executable, "-c", code], capture_output=True, text=True, check=True
    ).stdout.split()
    assert {"pandas", "numpy", "prefect", "pydantic", "sqlalchemy", "great_expectations"} & set(
        loaded
    ) == set()


def test_telemetry_is_off_before_anything_is_imported():
    code = "import os, runoff; print(os.environ['DO_NOT_TRACK'], os.environ['GX_ANALYTICS_ENABLED'])"
    clean = {name: os.environ[name] for name in ("PATH", "SYSTEMROOT") if name in os.environ}
    assert subprocess.check_output([sys.executable, "-c", code], env=clean, text=True).split() == [
        "1",
        "false",
    ]


def test_the_summary_says_why_a_waiver_no_longer_holds(tmp_path):
    terms = {
        "A": "max_amount = 500\nexpires = 2001-01-01",
        "B": "max_amount = 300\nexpires = 2200-01-01",
        "C": "max_rows = 1\nexpires = 2200-01-01",
    }
    waivers = "".join(
        f'[[waivers]]\ncheck = "transactions_have_a_claim"\nperson = "{person}"\nreason = "Lost"\n{own}\n'
        for person, own in terms.items()
    )
    project = Project.create(tmp_path, settings=QUICK + waivers)
    project.change_source(
        "INSERT INTO transactions (claim_id, transaction_date, kind, amount) VALUES "
        "('lost', '2020-05-05', 'payment', 150), ('lost', '2020-05-06', 'payment', 250)"
    )
    printed = project.runoff("check", "--as-at", AS_AT, "--direct").out
    assert "The waiver by A expired on 2001-01-01." in printed
    assert "The waiver by B is over its limit: max_amount is 300.00, against 400.00." in printed
    assert "The waiver by C is over its limit: max_rows is 1, against 2." in printed


@pytest.mark.parametrize("words", [["runs"], ["verify"], ["audit"], ["value", "--as-at", "junk"]])
def test_every_json_object_has_the_contracts_keys(valued, words):
    assert valued[0].runoff(*words, "--json").json.keys() >= {"run_id", "status", "report_path"}
