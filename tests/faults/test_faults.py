"""Whatever stops a run, earlier ones are intact, nothing partial shows, and a rerun gets the same figures."""

import gc
import logging
import multiprocessing
import os
import resource
import shutil
import signal
import sys
import tempfile
from pathlib import Path

import pandas as pd
import psutil
import pytest
from sqlalchemy import text

from runoff.connections import open_engine, resolve_url
from runoff.intake.source import Source
from runoff.store import chain
from tests.workspaces import AS_AT, QUICK, Project, small_insurer

FIGURES = ("check_results", "triangle_cells", "estimates", "percentiles", "liabilities")
STAGES = (
    "Extracting",
    "Checking",
    "Reconciling",
    "Building",
    "Monitoring",
    "Fitting",
    "Testing",
    "Simulating",
    "Setting",
    "Analysing",
    "Publishing",
)
NOBODY = 65534


class Child:
    """`runoff value` in a forked process, which has the libraries loaded. `prepare` runs there first."""

    def __init__(self, project, prepare=lambda: None):
        context = multiprocessing.get_context("fork")
        self.messages = context.SimpleQueue()

        def work():
            prepare()
            outcome = project.runoff("value", "--as-at", AS_AT, "--direct")
            self.messages.put(outcome.err + outcome.out[:2000])
            sys.exit(outcome.status)

        self.process = context.Process(target=work)
        # The child must not be the one to close an earlier run's DuckDB, whose threads it does not have.
        gc.collect()
        self.process.start()

    def ending(self):
        self.process.join(120)
        self.process.kill()
        return self.process.exitcode, "" if self.messages.empty() else self.messages.get()


def at_stage(words, action):
    """Act when the stage announces itself."""

    def watch(record):
        if record.getMessage().startswith(words):
            action()
        return True

    return lambda: logging.getLogger("runoff").addFilter(watch)


def while_publishing(action, patch=setattr):
    """Act when most of the results have been inserted, and not yet committed."""
    digest = chain.digest

    def interrupted(connection, table, *more):
        if table == "liabilities":
            action()
        return digest(connection, table, *more)

    return lambda: patch(chain, "digest", interrupted)


def die():
    os.kill(os.getpid(), signal.SIGKILL)


def assert_recovers(project, first, failures):
    """Only the first run shows, a rerun agrees with it, and the runs between are marked failed."""
    assert {run for table in FIGURES for run in project.results(table)["run_id"]} == {first["run_id"]}
    again = project.value()
    for table in FIGURES[1:]:
        pd.testing.assert_frame_equal(
            project.results(table, again), project.results(table, first), check_exact=True
        )
    assert project.results("runs").sort_values("started_at")["status"].tolist() == [
        "completed",
        *["failed"] * failures,
        "completed",
    ]
    assert list(project.folder.glob("snapshots/.*")) == []
    assert project.runoff("verify").status == 0


def test_sigkill_at_every_stage(small, results_url):
    project, first = small(f'[results]\nurl = "{results_url}"')

    def while_extracting():
        Source.batches = lambda *_: die()

    kills = [*(at_stage(stage, die) for stage in STAGES), while_extracting, while_publishing(die)]
    for prepare in kills:
        assert Child(project, prepare).ending()[0] == -signal.SIGKILL
    assert_recovers(project, first, len(kills))


def test_sigkill_after_publishing_leaves_whole_results_whose_report_can_be_written(small):
    project, first = small()
    assert Child(project, at_stage("Writing the report", die)).ending()[0] == -signal.SIGKILL
    rebuilt = project.runoff("report", "latest", "--json").json
    assert (rebuilt["status"], rebuilt["liabilities"]) == ("completed", first["liabilities"])
    assert rebuilt["run_id"] != first["run_id"]
    assert Path(rebuilt["report_path"]).is_file()


def drop_connections(url):
    with (
        open_engine(resolve_url(url, Path(), "url"), "other", writable=True) as engine,
        engine.connect() as connection,
    ):
        others = "FROM pg_stat_activity WHERE datname = current_database() AND pid <> pg_backend_pid()"
        connection.execute(text(f"SELECT pg_terminate_backend(pid, 5000) {others}"))


def test_a_connection_dropped_during_the_extract(small, new_database):
    url = new_database("postgresql")
    project, first = small(f'[source]\nurl = "{url}"')
    read = Source.batches

    def dropped(*arguments):
        drop_connections(url)
        return read(*arguments)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Source, "batches", dropped)
        assert "Cannot read the source table" in project.value(status=2)["message"]
    assert_recovers(project, first, 1)


def test_a_connection_dropped_during_the_publication(small, new_database):
    url = new_database("postgresql")
    project, first = small(f'[results]\nurl = "{url}"')
    with pytest.MonkeyPatch.context() as patch:
        while_publishing(lambda: drop_connections(url), patch.setattr)()
        assert "connection" in project.value(status=1)["message"]
    assert_recovers(project, first, 1)


@pytest.mark.parametrize(("stage", "cause"), [("Extracting", "no room to write"), ("Publishing", "disk")])
def test_a_full_disk(small, stage, cause):
    project, first = small()
    status, message = Child(
        project, at_stage(stage, lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (100, 100)))
    ).ending()
    assert status == 1
    assert cause in message
    assert_recovers(project, first, 1)


def test_a_read_only_folder(small):
    project, _ = small()
    with tempfile.TemporaryDirectory() as parent:
        Path(parent).chmod(0o755)
        locked = Project(Path(shutil.copytree(project.folder, Path(parent, "locked"))))
        for path in (locked.folder, *locked.folder.rglob("*")):
            path.chmod(0o555)
        # The superuser can write anywhere.
        status, message = Child(locked, lambda: os.geteuid() == 0 and os.seteuid(NOBODY)).ending()
        assert status == 2
        assert "Cannot write in the workspace" in message
        assert (locked.folder / "results.db").read_bytes() == (project.folder / "results.db").read_bytes()


def test_a_damaged_snapshot_is_named_and_blocks_the_comparison_with_it(small):
    project, first = small()
    (project.folder / "snapshots" / first["snapshot_hash"] / "triangles.parquet").write_bytes(b"PAR1")
    assert "triangles.parquet has changed" in project.runoff("reproduce", first["run_id"]).err
    assert "previous_snapshot_intact" in project.value("2021-12-31", status=3)["message"]


def test_four_runs_started_at_once_take_turns(small, results_url):
    project, _ = small(f'[results]\nurl = "{results_url}"')
    children = [Child(project) for _ in range(4)]
    assert [child.ending()[0] for child in children] == [0] * 4
    runs = project.results("runs").sort_values("started_at")
    assert (runs["started_at"].to_numpy()[1:] > runs["finished_at"].to_numpy()[:-1]).all()
    assert project.results("liabilities").query("item == 'provision'")["amount"].nunique() == 1
    assert project.runoff("verify").status == 0


def test_a_reader_during_a_publication_sees_only_whole_runs(small, results_url):
    project, first = small(f'[results]\nurl = "{results_url}"')
    seen = []

    def read():
        seen.extend([set(project.results("estimates")["run_id"]), sorted(project.results("runs")["status"])])

    with pytest.MonkeyPatch.context() as patch:
        while_publishing(read, patch.setattr)()
        project.value()
    assert seen == [{first["run_id"]}, ["completed", "running"]]


def cap_memory():
    limit = psutil.Process().memory_info().vms + 2 * 2**30
    resource.setrlimit(resource.RLIMIT_AS, (limit, limit))


def test_absurd_input_is_refused_or_named_under_a_memory_cap(tmp_path):
    project = Project.create(
        tmp_path, {name: small_insurer().tables[name] for name in ("claims", "transactions")}
    )
    project.change_source(
        "UPDATE claims SET accident_date = '1900-01-01' WHERE claim_id = 'home-000001'",
        "UPDATE claims SET accident_date = '9999-12-31' WHERE claim_id = 'home-000002'",
    )
    status, message = Child(project, cap_memory).ending()
    assert status == 3
    assert "claim home-000001, accident_date is 1900-01-01" in message
    assert "claim home-000002, report_date is" in message

    project.configure(QUICK.replace("200", "1_000_000_000"))
    status, message = Child(project, cap_memory).ending()
    assert (status, "simulation.draws" in message) == (2, True)
