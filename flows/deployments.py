"""A workspace's two deployments: the valuation, on its schedule and its event, and the checks."""

import re
from hashlib import sha256
from typing import cast

from prefect.deployments.runner import RunnerDeployment
from prefect.events import DeploymentEventTrigger
from prefect.schedules import Cron
from prefect.types.entrypoint import EntrypointType

from runoff.errors import InputError
from runoff.flows.served import served_checks, served_valuation
from runoff.operation.schedule import Schedule
from runoff.workspace import Workspace

DATA_READY = "runoff.data-ready"


def deployment_name(workspace: Workspace) -> str:
    """The folder's name, and enough of a hash of its path to let workspaces share a server."""
    words = re.sub(r"[^a-z0-9]+", "-", workspace.folder.name.lower()).strip("-") or "workspace"
    return f"{words}-{sha256(str(workspace.folder).encode()).hexdigest()[:6]}"


def event_resource(workspace: Workspace) -> dict[str, str]:
    return {"prefect.resource.id": f"runoff.{deployment_name(workspace)}"}


def deployments(workspace: Workspace, work_pool: str | None = None) -> list[RunnerDeployment]:
    schedule = Schedule.of(workspace.settings)
    zone, checks_cron = schedule.settings.time_zone, schedule.settings.checks
    try:
        checks_schedules = [Cron(checks_cron, timezone=zone)] if checks_cron else []
    except ValueError:
        raise InputError(
            f"runoff.toml: schedule.checks: {checks_cron!r} is not a cron line such as '0 6 * * 1'."
        ) from None
    valuation_schedules = [
        Cron(line, timezone=zone, parameters={"scheduled": True}, slug=f"period-end-{number}")
        for number, line in enumerate(schedule.cron_lines(), start=1)
    ]
    data_ready = DeploymentEventTrigger(
        expect={DATA_READY},
        match=event_resource(workspace),
        parameters={
            "as_at": {"__prefect_kind": "jinja", "template": "{{ event.payload.get('as_at') or '' }}"}
        },
    )
    return [
        cast(
            RunnerDeployment,
            flow.to_deployment(
                name=deployment_name(workspace),
                parameters={"workspace": str(workspace.folder)},
                schedules=list(schedules),
                triggers=list(triggers),
                work_pool_name=work_pool,
                entrypoint_type=EntrypointType.MODULE_PATH,
            ),
        )
        for flow, schedules, triggers in (
            (served_valuation, valuation_schedules, [data_ready]),
            (served_checks, checks_schedules, []),
        )
    ]
