"""The Australian example, from its flat file in PostgreSQL to the report."""

import re
import shutil
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest

from tests.browser import opened
from tests.workspaces import Project

EXAMPLE = Path(__file__).parents[2] / "examples" / "australian-bodily-injury"


def test_real_claims_are_valued_from_their_own_table(
    shared_data, new_database, tmp_path, monkeypatch, browser
):
    monkeypatch.setenv("AUSTRALIAN_CLAIMS_URL", new_database("postgresql"))
    project = Project(shutil.copytree(EXAMPLE, tmp_path / "example"))
    with (project.folder / "runoff.toml").open("a", encoding="utf-8") as settings:
        settings.write("[simulation]\ndraws = 200\n")
    as_published = pd.read_csv(shared_data / "australian-bodily-injury" / "settled_claims.csv")
    as_published.drop(columns="RowId").to_csv(tmp_path / "claims.csv", index=False)
    subprocess.run([sys.executable, project.folder / "load.py", tmp_path / "claims.csv"], check=True)

    run = project.value("1999-03-31")

    latest = (
        project.results("triangle_cells").sort_values("development").groupby(["measure", "origin"]).last()
    )
    assert latest.loc["reported", "cumulative"].sum() == 15_461
    assert latest.loc["paid", "cumulative"].sum() == pytest.approx(409_381_661.23, abs=0.005)
    bands = project.results("filter_comparisons").query("method == 'adaptive_claim_size' and scope == 'all'")
    assert len(bands) == 10
    assert bands["volume"].sum() == 15_461
    assert bands["actual"].sum() == pytest.approx(409_381_661.23, rel=1e-4)
    assert (bands["actual"] / bands["expected_before"]).between(0.8, 1.25).all()
    effects = project.results("filter_paths").query("quantity == 'covariate'").set_index("label")["estimate"]
    assert effects["injury: severe injury"] > effects["injury: small injury"] > 0
    report = Path(run["report_path"]).read_text(encoding="utf-8")
    table = report.partition("Actual versus expected claim sizes by operational time")[2].partition(
        "</table>"
    )[0]
    assert len(re.findall(r">\d+-\d+%<", table)) == 10
    with opened(browser, run["report_path"]) as page:
        assert page.locator("#paid").inner_text() == "$409.4\N{NO-BREAK SPACE}million"
        assert f"${run['liabilities']['provision'] / 1e6:.1f}" in page.locator("#provision").inner_text()
        page.locator("#result table a").click()
        assert page.locator("article:target svg").first.is_visible()
