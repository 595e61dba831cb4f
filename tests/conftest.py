import os
from pathlib import Path

import pytest
from hypothesis import settings

settings.register_profile("runoff", derandomize=True, deadline=None, database=None, max_examples=60)
settings.load_profile("runoff")


@pytest.fixture(scope="session")
def shared_data():
    """The folder of public data sets. They are not ours to distribute, so tests skip without them."""
    folder = Path(__file__).resolve().parents[2] / "shared" / "data"
    if not folder.is_dir():
        pytest.skip("the public data sets are not in ../shared/data")
    return folder


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    """CI has every data set, server and browser, so there a skip is a failure."""
    report = yield
    if report.skipped and os.environ.get("RUNOFF_TEST_NO_SKIPS"):
        report.outcome = "failed"
        report.longrepr = f"Skipped where no test may be: {report.longrepr[-1]}"
    return report
