"""Makes this version's workspace for test_workspaces.py: `python -m tests.released.make`, once a release."""

import shutil
from dataclasses import replace
from importlib.metadata import version
from pathlib import Path
from tempfile import gettempdir
from unittest.mock import patch

from runoff.synthetic.insurer import CLASSES, simulate_insurer
from tests.workspaces import Project

SETTINGS = """
[calendar]
grain = "half"
[simulation]
draws = 200
[report]
detailed_segments = 0
[[segments.workers_compensation.adjustments]]
origin = "2020H2"
amount = 1000
reason = "A known late claim"
"""


def main():
    folder = Path(gettempdir(), "valuation")
    insurer = simulate_insurer(first_year=2016, years=7, classes=[replace(CLASSES[1], claims_a_year=40)])
    folder.mkdir()
    # A run records where it was made, and by whom.
    with patch("platform.node", return_value="example"), patch("getpass.getuser", return_value="actuary"):
        project = Project.create(folder, insurer.tables, SETTINGS)
        project.value("2020-12-31")
        project.runoff("approve", "latest")
        project.value("2021-06-30")
    shutil.rmtree(folder / ".runoff")
    shutil.make_archive(
        str(Path(__file__).with_name(f"workspace-{version('runoff')}")),
        "xztar",
        folder,
        owner="nobody",
        group="nogroup",
    )
    shutil.rmtree(folder)


if __name__ == "__main__":
    main()
