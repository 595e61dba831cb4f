"""`runoff trigger`."""

import argparse

from runoff.cli.arguments import Commands, add_kind, day
from runoff.cli.output import DONE, print_json
from runoff.errors import InputError


def add_parser(commands: Commands, common: argparse.ArgumentParser) -> None:
    parser = commands.add_parser(
        "trigger",
        parents=[common],
        help="start a run on the server",
        description="Start a run of what `runoff serve` serves.",
    )
    parser.add_argument("--as-at", type=day, metavar="DATE", help="default: the last period end")
    parser.add_argument("--wait", action="store_true", help="wait for the run, and exit with its status")
    what = parser.add_mutually_exclusive_group()
    add_kind(what)
    what.add_argument("--checks", action="store_true", help="extract, check and reconcile only")
    what.add_argument("--event", action="store_true", help='send the "data ready" event instead')
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> int:
    from runoff.cli.server import configure_prefect, find_server
    from runoff.cli.summary import summarise
    from runoff.workspace import Workspace

    workspace = Workspace.open(arguments.workspace)
    if arguments.as_at:
        workspace.calendar.period_ending(arguments.as_at)
    if arguments.event and arguments.wait:
        raise InputError("An event has no run to wait for. Leave out --event or --wait.")
    configure_prefect(workspace)
    if find_server(workspace) is None:
        raise InputError(
            "No Prefect server is running for this workspace. Start `runoff serve`, or set PREFECT_API_URL."
        )
    from runoff.cli import serving

    flow_run = None
    if arguments.event:
        serving.send_data_ready(workspace, arguments.as_at)
    else:
        given = {name: str(value) for name in ("as_at", "kind") if (value := getattr(arguments, name))}
        flow_run = serving.start_run(workspace, arguments.checks, given)
        if arguments.wait:
            return summarise(workspace, serving.wait_for(flow_run), arguments.json, flow_run_id=flow_run)
    if arguments.json:
        print_json({"status": "scheduled", "flow_run_id": flow_run})
    else:
        print(
            f"{f'Flow run {flow_run} is scheduled' if flow_run else 'The event is sent'}. `runoff runs` "
            "shows how it goes."
        )
    return DONE
