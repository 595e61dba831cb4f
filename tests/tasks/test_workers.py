"""Work spread over local processes, and over a real Dask scheduler with two workers on loopback."""

import os
import re
import signal
from pathlib import Path

import pandas as pd
import pytest
from distributed import LocalCluster, WorkerPlugin

from runoff import processes
from tests.workspaces import QUICK, Project

SETTINGS = QUICK.replace('["chain_ladder"]', '["chain_ladder", "odp_bootstrap", "ppci"]')


class DieOnce(WorkerPlugin):
    """The first worker to start on a piece of work after the marker appears is killed."""

    def __init__(self, marker):
        self.marker = marker

    def transition(self, key, start, finish, **_):
        if finish == "executing":
            try:
                Path(self.marker).unlink()
            except FileNotFoundError:
                return
            os.kill(os.getpid(), signal.SIGKILL)


@pytest.fixture(scope="module")
def cluster():
    with LocalCluster(
        n_workers=2, threads_per_worker=1, processes=True, host="127.0.0.1", dashboard_address="127.0.0.1:0"
    ) as started:
        yield started


@pytest.fixture(scope="module")
def project(tmp_path_factory):
    return Project.create(tmp_path_factory.mktemp("dask"), settings=SETTINGS)


def on_both(project, cluster, *words):
    """The same command here, and then on the cluster."""
    runs = []
    for execution in ("", f'[execution]\ndask_address = "{cluster.scheduler_address}"'):
        project.configure(SETTINGS + execution)
        before = cluster.scheduler.n_tasks
        outcome = project.runoff(*words, "--json")
        assert outcome.status == 0, outcome.err
        assert (cluster.scheduler.n_tasks > before) == bool(execution)
        runs.append(outcome.json)
    return runs


def assert_identical(project, runs, *tables):
    for table in tables:
        local, spread = (project.results(table, run) for run in runs)
        assert not local.empty
        pd.testing.assert_frame_equal(local, spread, check_exact=True)


def test_figures_and_charts_are_identical_when_another_process_does_the_work(tmp_path, monkeypatch):
    handed = []

    def hand_everything_over(process, function, offers, over):
        handed.append(function.__name__)
        process._take(function, offers, over)

    monkeypatch.setattr(processes, "PATIENCE_SECONDS", 0)
    monkeypatch.setattr(processes._Process, "join_in", hand_everything_over)
    project, runs = Project.create(tmp_path), []
    for count in (1, 2):
        project.configure(
            SETTINGS.replace("segments = 0", "segments = 2") + f"[execution]\nprocesses = {count}"
        )
        runs.append(project.value())
    assert handed == ["advance", "simulate_segment", "_draw"]
    assert_identical(project, runs, "fits", "estimates", "percentiles", "liabilities")
    here, there = (re.findall("<svg.*?</svg>", Path(run["report_path"]).read_text()) for run in runs)
    assert len(here) > 20
    assert here == there


def test_a_backtest_and_a_study_are_identical_on_the_cluster(project, cluster):
    backtests = on_both(
        project, cluster, "backtest", "--as-at", "2019-12-31", "--through", "2020-12-31", "--direct"
    )
    assert_identical(project, backtests, "backtest_scores")
    assert_identical(
        project, on_both(project, cluster, "study", "calibration", "--trials", 1), "calibration_trials"
    )


def test_a_valuation_is_identical_on_the_cluster_though_a_worker_is_killed(project, cluster, tmp_path):
    marker = tmp_path / "kill"
    marker.touch()
    with cluster.get_client() as client:
        client.register_plugin(DieOnce(str(marker)))
    runs = on_both(project, cluster, "value", "--as-at", "2020-12-31", "--direct")
    assert not marker.exists()
    assert_identical(project, runs, "fits", "estimates", "origin_estimates", "percentiles", "liabilities")
