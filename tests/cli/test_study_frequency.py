import tomllib
from pathlib import Path

from tests.workspaces import Project


def test_the_study_is_stored_as_a_run_with_a_report(tmp_path):
    project = Project.create(tmp_path, tables={})
    run = project.runoff("study", "frequency", "--data-sets", 10, "--json").json
    assert run["status"] == "completed"
    assert run["cells_within_2_points"] + len(run["misses"]) == 416
    # Six strategies for each PPCI and seven for each PPCF; two kinds of inflation, four environments.
    assert len(project.results("frequency_rmsep", run)) == 26 * 2 * 4 * 5
    assert "PPCF, small portfolio" in Path(run["report_path"]).read_text(encoding="utf-8")


def test_a_segment_of_the_latest_valuation_gets_settings_to_paste(tmp_path):
    project = Project.create(tmp_path)
    early = project.runoff("study", "frequency", "--segment", "home")
    assert (early.status, "no valuation" in early.err) == (2, True)
    project.value()
    misspelt = project.runoff("study", "frequency", "--segment", "hom")
    assert (misspelt.status, "Did you mean 'home'" in misspelt.err) == (2, True)
    outcome = project.runoff("study", "frequency", "--segment", "workers_compensation", "--data-sets", 50)
    assert outcome.status == 0, outcome.err
    pasted = tomllib.loads(outcome.out.split("\n\n")[-2])
    assert "strategy" in pasted["segments"]["workers_compensation"]["cycle"]
