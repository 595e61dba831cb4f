import os

import pandas as pd
import pytest

from tests.workspaces import QUICK, Project

collect_ignore_glob = [] if hasattr(os, "fork") else ["test_*.py"]

PAID = {2017: [100, 190, 240, 250], 2018: [110, 230, 280], 2019: [90, 170], 2020: [120]}


@pytest.fixture
def small(tmp_path):
    """Make a workspace with one small triangle, and a first valuation."""

    def create(settings=""):
        cells = [
            ("s", str(origin), age, float(paid))
            for origin, row in PAID.items()
            for age, paid in enumerate(row, 1)
        ]
        tables = {"triangles": pd.DataFrame(cells, columns=["segment", "origin", "development", "paid"])}
        project = Project.create(
            tmp_path / "workspace", tables, f'{QUICK}[calendar]\ngrain = "year"\n{settings}'
        )
        return project, project.value()

    return create
