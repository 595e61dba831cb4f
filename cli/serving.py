"""What `runoff serve` and `runoff trigger` ask of a Prefect server, once one has been found."""

import logging
import re
import signal
import sys
from datetime import UTC, date, datetime
from time import sleep
from typing import Any, cast
from uuid import UUID

import prefect
from prefect.client.orchestration import get_client
from prefect.client.schemas.objects import State
from prefect.events import Event, Resource
from prefect.exceptions import ObjectNotFound
from prefect.states import Scheduled

from runoff.cli.output import DONE, print_json
from runoff.errors import InputError, UnfinishedError
from runoff.flows.deployments import DATA_READY, deployment_name, deployments, event_resource
from runoff.flows.served import BLOCKED, REFUSED, served_checks, served_valuation
from runoff.operation.schedule import Schedule, last_attempted
from runoff.tasks.readiness import read_history
from runoff.workspace import Workspace

_RUNS_AT_ONCE = 4
"""So that one waiting for the ledger does not hold up the others. The workspace's lock keeps them apart."""

log = logging.getLogger("runoff")


def serve(workspace: Workspace, address: str, work_pool: str | None, as_json: bool) -> int:
    served = deployments(workspace, work_pool)
    if work_pool:
        with get_client(sync_client=True) as client:
            try:
                client.read_work_pool(work_pool)
            except ObjectNotFound:
                raise InputError(f"The Prefect server has no work pool named {work_pool!r}.") from None
    valuation, _ = (cast(UUID, deployment.apply()) for deployment in served)
    _catch_up(workspace, valuation)
    names = [deployment.full_name for deployment in served]
    shown = re.sub(r"//[^/]*@", "//", address)
    if as_json:
        print_json(
            {"status": "registered" if work_pool else "serving", "api_url": shown, "deployments": names}
        )
    else:
        print(
            f"{'Registered' if work_pool else 'Serving'} {' and '.join(names)} at "
            f"{shown.removesuffix('/api')}"
        )
        print(f"The event {DATA_READY} starts a valuation if its resource is {event_resource(workspace)}.")
    sys.stdout.flush()
    if not work_pool:
        signal.signal(signal.SIGTERM, signal.default_int_handler)  # until Prefect's runner takes it over
        # Paused, a schedule would lose the runs that fall due while this is stopped.
        prefect.serve(*served, pause_on_shutdown=False, print_starting_message=False, limit=_RUNS_AT_ONCE)
    return DONE


def _catch_up(workspace: Workspace, deployment: UUID) -> None:
    """Prefect keeps few runs ahead, so Runoff's own history says what was missed."""
    schedule, history = Schedule.of(workspace.settings), read_history(workspace)
    missed = schedule.outstanding(history, schedule.last_due(datetime.now(UTC)))
    if missed and last_attempted(history) is not None:
        log.info("Catching up: %s", ", ".join(map(str, missed)))
        with get_client(sync_client=True) as client:
            client.create_flow_run_from_deployment(
                deployment,
                parameters={"scheduled": True},
                state=Scheduled(scheduled_time=schedule.due(missed[-1])),
            )


def start_run(workspace: Workspace, checks_only: bool, parameters: dict[str, Any]) -> UUID:
    name = f"{(served_checks if checks_only else served_valuation).name}/{deployment_name(workspace)}"
    with get_client(sync_client=True) as client:
        try:
            deployment = client.read_deployment_by_name(name)
        except ObjectNotFound:
            raise InputError(
                "The Prefect server does not know this workspace. Start `runoff serve` for it."
            ) from None
        return client.create_flow_run_from_deployment(deployment.id, parameters=parameters).id


def send_data_ready(workspace: Workspace, as_at: date | None) -> None:
    payload = {"as_at": as_at.isoformat()} if as_at else {}
    event = Event(event=DATA_READY, resource=Resource(event_resource(workspace)), payload=payload)
    with get_client(sync_client=True) as client:
        client.request("POST", "/events", json=[event.model_dump(mode="json")]).raise_for_status()


def wait_for(flow_run: UUID) -> str:
    """The identifier of the Runoff run, once it has completed or been blocked."""
    with get_client(sync_client=True) as client:
        state: State[Any] | None = None
        while state is None or not state.is_final():
            sleep(1)
            state = client.read_flow_run(flow_run).state
    named = re.match(r"Run (\S+)", state.message or "")
    if named and (state.is_completed() or state.name == BLOCKED):
        return named[1]
    if state.name == REFUSED:
        raise InputError(state.message)
    raise UnfinishedError(f"The flow run ended as {state.name}: {state.message}")
