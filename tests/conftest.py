import os
import shutil
from contextlib import ExitStack
from pathlib import Path
from tempfile import TemporaryDirectory
from uuid import uuid4

import pytest
from hypothesis import settings
from sqlalchemy import NullPool, create_engine

from runoff.connections import resolve_url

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


@pytest.fixture
def new_database(tmp_path):
    """Make an empty database of a kind, and give its URL. Servers come from the environment."""
    with ExitStack() as cleanup:

        def create(kind):
            name = f"runoff_test_{uuid4().hex[:12]}"
            if kind == "sqlite":
                return f"sqlite:///{tmp_path / name}.db"
            variable = f"RUNOFF_TEST_{kind.upper()}"
            if variable not in os.environ:
                pytest.skip(f"{variable} does not give the URL of a server")
            url = resolve_url(os.environ[variable], tmp_path, variable)
            server = create_engine(url, isolation_level="AUTOCOMMIT", poolclass=NullPool)
            connection = cleanup.enter_context(server.connect())
            connection.exec_driver_sql(f"CREATE DATABASE {name}")
            force = " WITH (FORCE)" if kind == "postgresql" else ""
            cleanup.callback(connection.exec_driver_sql, f"DROP DATABASE {name}{force}")
            return url.set(database=name).render_as_string(hide_password=False)

        yield create


@pytest.fixture(params=["sqlite", "postgresql", "mariadb"])
def database_url(request, new_database):
    """An empty database of each kind that can be a source."""
    return new_database(request.param)


@pytest.fixture(params=["sqlite", "postgresql"])
def results_url(request, new_database):
    """An empty database of each kind that can hold results."""
    return new_database(request.param)


def pytest_configure(config):
    """Keep the tests away from the user's own Prefect profile and server."""
    home = TemporaryDirectory(prefix="runoff-prefect-")
    config.add_cleanup(home.cleanup)
    os.environ["PREFECT_HOME"] = home.name
    os.environ["PREFECT_LOGGING_HANDLERS_CONSOLE_LEVEL"] = "CRITICAL"
    os.environ.pop("PREFECT_API_URL", None)
    os.environ.pop("RUNOFF_DEBUG", None)


@pytest.fixture(scope="module")
def browser():
    from playwright.sync_api import sync_playwright

    program = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
    if program is None:
        pytest.skip("Chromium is not on the path")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program)
