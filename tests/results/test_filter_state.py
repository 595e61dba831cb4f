"""The adaptive methods in whole runs: their stored state, their covariates and their report."""

from pathlib import Path

import numpy as np
import pyarrow.parquet as pq

from tests.workspaces import Project, small_insurer

SETTINGS = """
[models]
methods = ["adaptive_ppci", "adaptive_claim_size"]
[models.adaptive]
covariates = ["Lawyer"]
[simulation]
draws = 100
[report]
detailed_segments = 0
"""


def with_covariates(folder, settings=SETTINGS):
    tables = dict(small_insurer().tables)
    claims = tables["claims"]
    lawyer = np.where(claims["accident_date"] >= "2021-01-01", "new", np.resize(["yes", "no"], len(claims)))
    tables["claims"] = claims.assign(lawyer=lawyer, surname="private")
    return Project.create(folder, tables, settings)


def first_notes(project, run):
    notes = project.results("method_notes", run)
    return notes.query("kind == 'note' and position == 1 and method != 'adopted'")["note"]


def test_the_next_quarter_resumes_unless_history_is_restated(tmp_path):
    project = with_covariates(tmp_path)
    project.value("2020-12-31")
    resumed = project.value("2021-03-31", "--kind", "full")
    assert first_notes(project, resumed).tolist() == ["The filter resumed from its state at 2020Q4."] * 4
    assert "The filter resumed from" in Path(resumed["report_path"]).read_text(encoding="utf-8")
    assert project.runoff("reproduce", resumed["run_id"]).status == 0
    for path in (tmp_path / "snapshots").glob("*/claims.parquet"):
        assert pq.read_schema(path).names[5:] == ["covariate_lawyer"]

    project.change_source("UPDATE claims SET lawyer = 'unknown' WHERE accident_date < '2017-03-01'")
    notes = first_notes(project, project.value("2021-06-30", "--kind", "full"))
    # By segment, then method: only the model of claim sizes reads a covariate.
    assert notes.str.contains("restated").tolist() == [True, False] * 2


def test_a_covariate_that_the_source_lacks_is_refused(tmp_path):
    project = with_covariates(tmp_path, SETTINGS.replace("Lawyer", "lawyers"))
    outcome = project.runoff("value", "--as-at", "2020-12-31", "--direct")
    assert outcome.status == 2
    assert "unknown column 'lawyers'. Did you mean 'lawyer'?" in outcome.err
