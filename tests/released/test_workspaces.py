"""What each release stored opens, whole, in this one. The archives are never made again."""

import shutil
from pathlib import Path

import pytest

from runoff.monitoring.rolled import restore_fit
from tests.workspaces import Project


@pytest.mark.parametrize("release", ["0.1.0"])
def test_a_released_workspace_verifies_reports_and_rolls_forward(release, tmp_path):
    shutil.unpack_archive(Path(__file__).with_name(f"workspace-{release}.tar.xz"), tmp_path, filter="data")
    project = Project(tmp_path)
    assert project.runoff("verify", "--json").json["runs"] == 2
    assert project.runoff("verify").status == 0
    full, rolled = project.runoff("runs", "--json").json["runs"]
    assert (
        project.runoff("report", rolled["run_id"], "--json").json["liabilities"]["provision"]
        == rolled["provision"]
    )
    fits = project.results("fits")
    assert len({type(restore_fit(row.method, row.fit)) for row in fits.itertuples()}) > 5

    later = project.value("2021-12-31", "--kind", "roll-forward")
    steps = project.results("movements", later).query("segment == 'total'").set_index("step")["amount"]
    assert steps["opening"] == pytest.approx(full["provision"], abs=0.005)
    assert project.runoff("verify").status == 0
