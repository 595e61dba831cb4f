"""`runoff report`, the index of runs, and `runoff export`."""

import csv
import io
import re
import shutil
from datetime import date, datetime
from decimal import Decimal
from pathlib import Path
from types import SimpleNamespace

import pandas as pd
import pyarrow.parquet as pq
import pytest

import runoff
from runoff.report.index import valuations_of_record
from runoff.run import start_run
from runoff.spreadsheet_text import csv_bytes
from tests.workbooks import as_written, exhibit
from tests.workspaces import AS_AT, QUICK, Project

SETTINGS = f'{QUICK}title = "<script>"\n[calendar]\ngrain = "year"\n'
CELLS = [
    ("2018", 1, 100),
    ("2018", 2, 150),
    ("2018", 3, 165),
    ("2019", 1, 120),
    ("2019", 2, 180),
    ("2020", 1, 130),
]


@pytest.fixture(scope="module")
def history(tmp_path_factory):
    """Valuations of two year ends, then a blocked run and a failed one."""
    triangles = pd.DataFrame(CELLS, columns=["origin", "development", "paid"]).assign(segment="=1+1")
    project = Project.create(tmp_path_factory.mktemp("history"), {"triangles": triangles}, SETTINGS)
    earlier, later = (project.value(day)["run_id"] for day in (date(2019, 12, 31), AS_AT))
    with pytest.raises(RuntimeError), start_run(project.workspace, AS_AT, "full") as failed:
        raise RuntimeError("The disk is full.")
    project.change_source("INSERT INTO triangles SELECT * FROM triangles WHERE origin = '2020'")
    blocked = project.value(status=3)["run_id"]
    return SimpleNamespace(project=project, earlier=earlier, later=later, blocked=blocked, failed=failed.id)


@pytest.fixture
def project(history, tmp_path):
    return Project(shutil.copytree(history.project.folder, tmp_path / "moved"))


def test_a_report_is_rebuilt_from_the_results_alone_as_a_new_edition(project, history):
    (project.folder / "claims.db").unlink()
    shutil.rmtree(project.folder / "snapshots")
    folder = project.folder / "reports" / history.later
    first = {path: path.read_bytes() for path in folder.iterdir()}
    outcome = project.runoff("report", history.later, "--json").json
    assert outcome["report_path"] == str(folder / "report-2.html")
    assert {path: path.read_bytes() for path in first} == first
    assert Path(outcome["workbook_path"]).read_bytes() == first[folder / "report.xlsx"]
    assert f'href="{history.later}/report-2.html"' in (project.folder / "reports/index.html").read_text()


def test_a_file_that_the_chain_does_not_know_is_not_overwritten(project, history):
    own = project.folder / "reports" / history.later / "report-2.xlsx"
    own.write_text("A reviewer's copy")
    assert "report-3.xlsx" in project.runoff("report", history.later).out
    assert own.read_text() == "A reviewer's copy"
    assert project.runoff("verify").status == 0


def test_verify_covers_the_workbook_and_not_the_index(project, history):
    (project.folder / "reports/index.html").unlink()
    assert project.runoff("verify").status == 0
    (project.folder / "reports" / history.later / "report.xlsx").write_bytes(b"changed")
    outcome = project.runoff("verify")
    assert outcome.status != 0
    assert "report.xlsx has changed" in outcome.out + outcome.err


def test_a_failed_or_running_run_has_no_report_and_says_why(project, history):
    failed = project.runoff("report", history.failed)
    assert failed.status == 2
    assert "failed, so it has no results to report. RuntimeError: The disk is full." in failed.err
    with start_run(project.workspace, AS_AT, "full") as run:
        running = project.runoff("report", run.id)
    assert running.status == 2
    assert "has not ended" in running.err


def test_a_blocked_runs_workbook_has_only_the_evidence(history):
    book = as_written(history.project.folder / "reports" / history.blocked / "report.xlsx")
    assert book.sheetnames[:3] == ["Checks", "Contents", "Failing rows"]
    assert "Liabilities" not in book.sheetnames
    assert book["Checks"]["A2"].value.startswith("Blocked")
    assert list(exhibit(book["Checks"]).loc[0, ["Severity", "Passed"]]) == ["blocking", "No"]


def test_the_index_lists_every_run_with_working_relative_links(history):
    reports = history.project.folder / "reports"
    page = (reports / "index.html").read_text()
    rows = {re.search(r">(\d{4}-\d\d-\d\d-\w+)<", row)[1]: row for row in page.split("<tr")[2:]}
    assert list(rows) == [history.blocked, history.failed, history.later, history.earlier]
    provision = history.project.results("liabilities").query("segment == 'total' and item == 'provision'")
    for run, amount in zip(provision["run_id"], provision["amount"], strict=True):
        assert f"<td>{amount:,.0f}</td>" in rows[run]
        assert "Draft" in rows[run]
        assert "Unreconciled" in rows[run]
    assert "Blocked" in rows[history.blocked]
    assert "Failed" in rows[history.failed]
    links = re.findall(r'<a href="([^#"]+)"', page)
    assert len(links) == 3 * 2
    assert all((reports / link).is_file() and not link.startswith("/") for link in links)
    assert "Provision over time" in page
    assert "<script" not in page


def test_each_dates_provision_is_the_approved_valuations_or_else_the_latest():
    def run(year, started, approved=None):
        return SimpleNamespace(as_at=date(year, 12, 31), started_at=started, approved_at=approved)

    runs = [run(2020, 1), run(2020, 4), run(2019, 2, approved=3), run(2019, 5)]
    assert valuations_of_record(runs) == [runs[2], runs[1]]


def test_one_runs_table_is_exported_as_csv_in_which_a_name_is_no_formula(history, tmp_path):
    path = tmp_path / "cells.CSV"
    assert "6 rows" in history.project.runoff("export", "triangle_cells", history.later, "--to", path).out
    assert list(csv.reader(path.read_text("utf-8-sig").splitlines())) == [
        ["run_id", "segment", "measure", "origin", "development", "cumulative"],
        *(
            [history.later, "'=1+1", "paid", f"{year}-01-01", str(age), f"{paid}.0"]
            for year, age, paid in CELLS
        ),
    ]


def test_every_runs_rows_are_exported_as_parquet_with_their_types(history, tmp_path):
    path = tmp_path / "cells.parquet"
    outcome = history.project.runoff("export", "triangle_cells", "--to", path, "--json")
    rows = pq.read_table(path).to_pylist()
    assert outcome.json["rows"] == len(rows) == 3 + 6
    assert list(rows[0].values()) == [history.earlier, "=1+1", "paid", date(2018, 1, 1), 1, 100.0]


def test_every_table_is_exported_whole_even_if_it_is_empty(history, tmp_path):
    refused = history.project.runoff("export", "estimate", "--to", tmp_path / "x.csv")
    assert refused.status == 2
    assert "Did you mean 'estimates'?" in refused.err
    tables = refused.err.partition("The tables are: ")[2].strip(".\n").split(", ")
    assert {"runs", "movements", "audit_chain"} <= set(tables)
    for table in ("runs", "reconciliations", "check_failures", "audit_chain"):
        stored = history.project.results(table)
        for path, read in (
            (tmp_path / f"{table}.csv", pd.read_csv),
            (tmp_path / "x.parquet", pd.read_parquet),
        ):
            assert history.project.runoff("export", table, "--to", path, "--force").status == 0
            assert (list(read(path).columns), len(read(path))) == (list(stored.columns), len(stored))


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["--to", "kept.csv"], "already exists"),
        (["--to", "new.xlsx"], ".csv or .parquet"),
        (["--to", "no/folder.csv"], "Cannot write"),
        (["--to", "snapshots/x.parquet", "--force"], "among the snapshots"),
        (["1999", "--to", "kept.csv", "--force"], "There is no run '1999'"),
    ],
)
def test_a_refused_export_changes_nothing(project, monkeypatch, words, message):
    monkeypatch.chdir(project.folder)
    Path("kept.csv").write_text("mine")
    before = set(Path().iterdir())
    outcome = project.runoff("export", "estimates", *words)
    assert outcome.status == 2
    assert message in outcome.err
    assert Path("kept.csv").read_text() == "mine"
    assert set(Path().iterdir()) == before


def test_csv_defuses_text_and_headings_but_not_negative_numbers():
    names = ["=1+1", " @x", "a\r=1", "-", "plain"]
    frame = pd.DataFrame(
        {"=name": names, "amount": Decimal("-1.5"), "row": pd.Series([7, None] * 2 + [7], dtype=object)}
    )
    rows = list(csv.reader(io.StringIO(csv_bytes(frame).decode("utf-8-sig"), newline="")))
    assert [row[0] for row in rows] == ["'=name", "'=1+1", "' @x", "a\r=1", "'-", "plain"]
    assert [row[1:] for row in rows[1:3]] == [["-1.5", "7"], ["-1.5", ""]]


def test_stored_tables_are_read_as_data_frames(history):
    folder = history.project.folder
    runs = runoff.read_results("runs", workspace=folder)
    assert list(runs["status"]) == ["completed", "completed", "failed", "blocked"]
    assert runs["as_at"][0] == datetime(2019, 12, 31)
    estimates = runoff.read_results("estimates", history.later, workspace=folder).set_index(
        ["segment", "method"]
    )
    assert estimates["outstanding"]["=1+1", "chain_ladder"] == pytest.approx(
        180 * 0.1 + 130 * (1.5 * 1.1 - 1)
    )
    assert runoff.read_results("reconciliations", workspace=folder)["difference"].dtype == float


def test_the_python_api_gives_a_valuations_figures(history):
    frame = pd.DataFrame(CELLS, columns=["origin", "development", "paid"]).assign(segment="=1+1")
    triangles = runoff.Triangles.from_long(frame, grain="year", as_at=AS_AT, cumulative=True)
    estimate, run = runoff.fit(triangles, settings=SETTINGS), {"run_id": history.later}
    stored = history.project.results("estimates", run).set_index(["segment", "method"]).loc["=1+1", "adopted"]
    assert [estimate.outstanding, estimate.standard_error] == pytest.approx(list(stored))
    percentiles = history.project.results("percentiles", run).set_index(["segment", "basis", "probability"])
    assert estimate.simulate().quantile(0.75) == pytest.approx(
        percentiles["amount"]["=1+1", "undiscounted", 0.75]
    )
