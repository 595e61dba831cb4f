from pathlib import Path

import pandas as pd

from tests.workspaces import QUICK, Project


def test_without_dates_it_scores_the_last_year_ends_against_all_later_payments(tmp_path):
    # Every origin pays 100, 100 and 100, so the chain ladder is right once it has seen a third year.
    cells = [("s", str(origin), age, 100.0 * age) for origin in range(2010, 2015) for age in (1, 2, 3)]
    triangles = pd.DataFrame(cells, columns=["segment", "origin", "development", "paid"])
    project = Project.create(tmp_path, {"triangles": triangles}, QUICK + '[calendar]\ngrain = "year"')
    outcome = project.runoff("backtest", "--direct", "--json")
    assert outcome.status == 0, outcome.err
    assert outcome.json["as_at"] == "2016-12-31"
    scores = project.results("backtest_scores").query("method == 'chain_ladder'").round(6)
    assert scores[["valued_at", "expected", "actual"]].to_numpy().tolist() == [
        [f"{year}-12-31", 300, 300] for year in (2012, 2013, 2014)
    ]
    assert "Errors by method" in Path(outcome.json["report_path"]).read_text(encoding="utf-8")
    assert project.runoff("reproduce", "latest").status == 0
