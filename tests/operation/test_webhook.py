import pytest

from runoff.operation.webhook import notify
from runoff.settings.operation import NotificationSettings
from tests.webhooks import listening
from tests.workspaces import AS_AT, Project


@pytest.mark.parametrize(
    ("on", "drifting", "events"),
    [
        (["completed"], [], [["completed"]]),
        (["blocked", "drift"], [], []),
        (["drift"], ["motor"], [["completed", "drift"]]),
    ],
)
def test_the_webhook_is_called_only_on_the_chosen_occasions(on, drifting, events):
    with listening() as (address, received):
        outcome = {"run_id": "r", "as_at": AS_AT, "status": "completed", "drifting_segments": drifting}
        notify(NotificationSettings(webhook=address, on=on), outcome)
    assert [message["events"] for message in received] == events


def test_a_failed_run_is_announced_and_a_refusing_webhook_neither_masks_it_nor_leaks(tmp_path):
    with listening(status=500) as (address, received):
        project = Project.create(tmp_path, {}, f'[notifications]\nwebhook = "{address}"')
        outcome = project.runoff("value", "--as-at", AS_AT, "--direct")
    assert (outcome.status, received[0]["status"]) == (2, "failed")
    assert "no claims" in received[0]["message"]
    assert "status 500" in outcome.err
    assert "secret-token" not in outcome.err + project.results("runs")["settings"][0]
