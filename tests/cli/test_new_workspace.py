import pandas as pd
import pytest

from runoff.errors import InputError
from runoff.new_workspace import demo_workspace
from tests.workspaces import Project, small_insurer

INDEX = {"inflation": pd.DataFrame({"period_end": pd.to_datetime(["2020-12-31"]), "index": [100.0]})}


def test_init_makes_a_workspace_and_a_second_time_changes_nothing(tmp_path):
    project = Project(tmp_path / "new")
    assert project.runoff("init").status == 0
    assert {path.name for path in project.folder.iterdir()} == {"runoff.toml", "claims.db", "results.db"}
    project.fill(INDEX)
    project.configure("# mine")
    before = (project.folder / "claims.db").read_bytes()
    assert project.runoff("init").status == 0
    assert (project.folder / "runoff.toml").read_text() == "# mine"
    assert (project.folder / "claims.db").read_bytes() == before


def test_the_demo_refuses_a_workspace_with_other_data_and_leaves_it_alone(tmp_path):
    Project.create(tmp_path, INDEX)
    before = (tmp_path / "claims.db").read_bytes()
    with pytest.raises(InputError, match="holds other data"):
        demo_workspace(tmp_path, small_insurer())
    assert (tmp_path / "claims.db").read_bytes() == before


def test_the_demo_never_writes_to_the_users_own_source(tmp_path):
    (tmp_path / "runoff.toml").write_text('[source]\nurl = "sqlite:///mine.db"')
    with pytest.raises(InputError, match="holds other data"):
        demo_workspace(tmp_path, small_insurer())


def test_the_demo_uses_its_own_workspace_again_until_the_data_is_changed(tmp_path):
    assert demo_workspace(tmp_path, small_insurer()) == demo_workspace(tmp_path, small_insurer())
    Project(tmp_path).fill(INDEX)
    with pytest.raises(InputError, match="holds other data"):
        demo_workspace(tmp_path, small_insurer())
