"""`runoff serve` on a real Prefect server: one story, told by the fixture and checked by the tests."""

import json
import os
import subprocess
import sys
from collections import Counter
from dataclasses import replace
from datetime import UTC, datetime
from time import monotonic, sleep
from types import SimpleNamespace

import httpx
import pandas as pd
import pytest
from prefect import flow
from prefect.settings import PREFECT_API_URL, temporary_settings

from runoff.cli.launch import send_logs_and_events
from runoff.connections import UnreachableError
from runoff.errors import InputError
from runoff.operation.schedule import Schedule
from runoff.settings.root import Settings
from runoff.synthetic.insurer import CLASSES, simulate_insurer
from runoff.tasks.stage import RETRY_TRANSIENT, stage
from tests.webhooks import listening
from tests.workspaces import QUICK, Project

SETTINGS = QUICK + '[schedule]\ntime_zone = "Australia/Sydney"\nchecks = "0 0 29 2 *"\n'
SERVE = [sys.executable, "-m", "runoff.cli", "serve", "--port", "0", "--json", "--workspace"]
SCHEDULE = Schedule.of(Settings.from_toml(SETTINGS))
LAST_DUE = SCHEDULE.calendar.period_of(SCHEDULE.last_due(datetime.now(UTC)))
VALUED, MISSED, ALSO_MISSED, NEXT = (SCHEDULE.calendar.end(LAST_DUE + step) for step in (-2, -1, 0, 1))


def until(condition, seconds=240):
    deadline = monotonic() + seconds
    while not (found := condition()):
        assert monotonic() < deadline, "nothing happened in time"
        sleep(0.5)
    return found


def command(project, *words):
    return [
        sys.executable,
        "-m",
        "runoff.cli",
        *map(str, words),
        "--json",
        "--workspace",
        str(project.folder),
    ]


def attempts_on(api_url):
    """How often a stage is tried when its database is away once, and when its input is bad."""
    attempts = Counter()

    @stage(**RETRY_TRANSIENT)
    def fail_once(error):
        attempts[error] += 1
        if attempts[error] == 1:
            raise error("no")

    @flow
    def try_both():
        fail_once(UnreachableError)
        with pytest.raises(InputError):
            fail_once(InputError)

    with temporary_settings({PREFECT_API_URL: api_url}):
        try_both()
        send_logs_and_events()
    return attempts


def tell_the_story(project, api, story):
    def flow_runs(**filters):
        return api.post(
            "/flow_runs/filter", json={"flow_runs": filters, "sort": "EXPECTED_START_TIME_ASC"}
        ).json()

    def served_runs_ended(count):
        ended = {"type": {"any_": ["COMPLETED", "FAILED", "CRASHED"]}}
        return len(flow_runs(state=ended, deployment_id={"is_null_": False})) >= count

    until(lambda: served_runs_ended(1))
    # The run that Prefect's scheduler made for next quarter is brought forward; its scheduled time stays.
    story.scheduled = until(
        lambda: [
            run
            for run in flow_runs(state={"type": {"any_": ["SCHEDULED"]}})
            if run["parameters"].get("scheduled")
        ]
    )[0]
    now = {"type": "SCHEDULED", "state_details": {"scheduled_time": datetime.now(UTC).isoformat()}}
    api.post(
        f"/flow_runs/{story.scheduled['id']}/set_state", json={"state": now, "force": True}
    ).raise_for_status()
    # The event's run starts at about the same moment, so one must wait for the other.
    assert project.in_own_process("trigger", "--json", "--event", "--as-at", VALUED).returncode == 0
    until(lambda: served_runs_ended(3))
    project.change_source(f"UPDATE ledger SET amount = amount + 100 WHERE period_end = '{VALUED}'")
    story.triggered = project.in_own_process("trigger", "--json", "--as-at", MISSED, "--wait")
    story.no_pool = project.in_own_process("serve", "--work-pool", "absent")
    story.flow_runs = flow_runs()
    story.artifacts = api.post("/artifacts/filter", json={}).json()
    story.attempts = attempts_on(story.api_url)
    story.page = httpx.get(str(api.base_url).removesuffix("api/"), trust_env=False)


@pytest.fixture(scope="module")
def story(tmp_path_factory):
    insurer = simulate_insurer(
        first_year=VALUED.year - 2, years=5, classes=[replace(CLASSES[2], claims_a_year=100)]
    )
    environment = {name: value for name, value in os.environ.items() if not name.startswith("PREFECT_")}
    with listening() as (address, messages):
        project = Project.create(
            tmp_path_factory.mktemp("served"),
            insurer.tables,
            f'{SETTINGS}[notifications]\nwebhook = "{address}"',
        )
        story = SimpleNamespace(project=project, direct=project.value(VALUED), messages=messages)
        with subprocess.Popen([*SERVE, project.folder], env=environment, stdout=subprocess.PIPE) as server:
            try:
                story.api_url = json.loads(server.stdout.readline())["api_url"]
                with httpx.Client(base_url=story.api_url, trust_env=False, timeout=60) as api:
                    tell_the_story(project, api, story)
            finally:
                server.terminate()
    story.runs = project.results("runs").sort_values("started_at", ignore_index=True)
    return story


def test_missed_quarters_are_caught_up_in_order(story):
    assert story.runs.loc[1:2, ["as_at", "status"]].to_numpy().tolist() == [
        [str(MISSED), "completed"],
        [str(ALSO_MISSED), "completed"],
    ]


def test_the_scheduled_run_is_due_at_the_local_time_and_takes_its_date_from_that(story):
    assert datetime.fromisoformat(story.scheduled["expected_start_time"]) == SCHEDULE.due(NEXT)
    assert story.runs.loc[story.runs["as_at"] == str(NEXT), "status"].tolist() == ["completed"]


def test_the_data_ready_event_starts_a_run_with_the_same_figures_as_a_direct_one(story):
    direct, served = story.runs[story.runs["as_at"] == str(VALUED)].to_dict("records")
    for table in ("estimates", "percentiles", "liabilities"):
        pd.testing.assert_frame_equal(
            story.project.results(table, served), story.project.results(table, direct), check_exact=True
        )


def test_runs_never_interleave(story):
    assert len(story.runs) == 6
    assert (story.runs["started_at"].shift(-1)[:-1] > story.runs["finished_at"][:-1]).all()


def test_trigger_waits_and_exits_with_the_status_of_a_blocked_run_which_is_not_retried(story):
    assert story.triggered.returncode == 3, story.triggered.stderr
    outcome = json.loads(story.triggered.stdout)
    assert story.runs.query("status == 'blocked'")["run_id"].tolist() == [outcome["run_id"]]
    assert [run["state_name"] for run in story.flow_runs if run["id"] == outcome["flow_run_id"]] == [
        "Blocked"
    ]


def test_a_database_that_was_away_is_tried_again_and_bad_input_is_not(story):
    assert story.attempts == {UnreachableError: 2, InputError: 1}


def test_a_work_pool_that_the_server_lacks_is_refused(story):
    assert (story.no_pool.returncode, story.no_pool.stdout) == (2, "")
    assert "no work pool named 'absent'" in story.no_pool.stderr


def test_each_run_publishes_artifacts_and_calls_the_webhook(story):
    keys = pd.Series(artifact["key"] for artifact in story.artifacts).value_counts().to_dict()
    assert keys == {"runoff-summary": 5, "runoff-reconciliation": 5, "runoff-report": 5}
    assert [message["run_id"] for message in story.messages] == story.runs["run_id"].tolist()
    assert "secret-token" not in json.dumps([story.flow_runs, story.artifacts])


def test_the_server_has_its_user_interface_on_loopback_and_stops_with_serve(story):
    assert story.api_url.startswith("http://127.0.0.1:")
    assert "<html" in story.page.text or story.page.is_redirect
    with pytest.raises(httpx.ConnectError):
        httpx.get(f"{story.api_url}/health", trust_env=False)
