"""Whole runs on public data, against published figures and those that came with the data."""

import shutil
from pathlib import Path

import pandas as pd
import pytest

from tests.workspaces import QUICK, Project

SPLICE = {
    "splice-1": (3571, 367_836_420.87, 134_180_180.83),
    "splice-3": (3462, 417_934_507.12, 161_294_004.27),
    "splice-5": (3462, 644_964_592.64, 252_464_901.24),
}
FILES = {"claims": "claims.csv", "transactions": "transactions.csv.gz", "ledger": "ledger.csv"}


def loaded(folder, files, settings=QUICK):
    project = Project.create(folder, {}, settings)
    for table, path in files.items():
        outcome = project.runoff("load", table, path)
        assert outcome.status == 0, outcome.err
    return project


@pytest.fixture(scope="module")
def splice(shared_data, tmp_path_factory):
    projects = {
        name: loaded(
            tmp_path_factory.mktemp(name), {table: shared_data / name / file for table, file in FILES.items()}
        )
        for name in SPLICE
    }
    return {name: (project, project.value("2019-12-31")) for name, project in projects.items()}


def copy_of(project, folder):
    copy = Project.create(folder, {})
    shutil.copy(project.folder / "claims.db", folder)
    return copy


@pytest.mark.parametrize("name", SPLICE)
def test_splice_reconciles_with_its_known_totals(splice, name):
    project, run = splice[name]
    assert run["reconciliation"] == "reconciled"
    latest = project.results("triangle_cells", run).groupby(["measure", "origin"])["cumulative"].last()
    totals = [latest[measure].sum() for measure in ("reported", "paid", "case_estimates")]
    assert totals == pytest.approx(SPLICE[name], abs=0.005)


def test_deleting_every_later_row_changes_no_figure(splice, tmp_path):
    project, run = splice["splice-5"]
    trimmed = copy_of(project, tmp_path)
    trimmed.change_source(
        "DELETE FROM claims WHERE report_date > '2019-12-31'",
        "DELETE FROM transactions WHERE transaction_date > '2019-12-31'",
        "DELETE FROM ledger WHERE period_end > '2019-12-31'",
    )
    again = trimmed.value("2019-12-31")
    assert again["snapshot_hash"] == run["snapshot_hash"]
    for table in ("estimates", "percentiles", "liabilities", "check_results"):
        pd.testing.assert_frame_equal(
            trimmed.results(table, again), project.results(table, run), check_exact=True
        )


def test_one_payment_altered_by_100_blocks_the_run(splice, tmp_path):
    altered = copy_of(splice["splice-1"][0], tmp_path)
    altered.change_source(
        "UPDATE transactions SET amount = amount + 100 WHERE transaction_id = '7873'"
    )  # 4 May 2013
    assert "2013Q2 payment" in Path(altered.value("2019-12-31", status=3)["report_path"]).read_text()


@pytest.mark.parametrize(
    ("name", "as_at", "reserve", "error"),
    [("taylor-ashe", "2010-12-31", 18_680_856, 2_447_095), ("raa", "1990-12-31", 52_135, 26_909)],
)
def test_a_published_triangle_takes_the_same_road(shared_data, tmp_path, name, as_at, reserve, error):
    settings = '[calendar]\ngrain = "year"\n[report]\ndetailed_segments = 0'
    project = loaded(tmp_path, {"triangles": shared_data / "triangles" / f"{name}.csv"}, settings)
    run = project.value(as_at)
    estimates = project.results("estimates", run).query("segment == @name").set_index("method")
    assert estimates.loc["chain_ladder", ["outstanding", "standard_error"]].tolist() == pytest.approx(
        [reserve, error], abs=0.5
    )
    assert run["reconciliation"] == "unreconciled"
    if name == "taylor-ashe":
        assert estimates.loc["odp_bootstrap", "standard_error"] == pytest.approx(2_945_661, rel=0.04)
