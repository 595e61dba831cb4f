"""`runoff serve`."""

import argparse

from runoff.cli.arguments import Commands


def add_parser(commands: Commands, common: argparse.ArgumentParser) -> None:
    parser = commands.add_parser(
        "serve",
        parents=[common],
        help="run valuations on a schedule and on demand",
        description=(
            "Serve the valuation and the checks until stopped, on the Prefect server at PREFECT_API_URL or "
            "on one started on loopback. Periods missed since the last valuation are caught up."
        ),
    )
    parser.add_argument(
        "--port", type=int, default=4200, help="of the local server (default: 4200; 0 takes any)"
    )
    parser.add_argument(
        "--work-pool",
        metavar="NAME",
        help="register with this Prefect work pool and exit, instead of serving",
    )
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> int:
    from contextlib import nullcontext

    from runoff.cli.server import configure_prefect, find_server, local_server
    from runoff.errors import InputError
    from runoff.operation.schedule import Schedule
    from runoff.run import check_request
    from runoff.workspace import Workspace

    workspace = Workspace.open(arguments.workspace)
    check_request(workspace)
    Schedule.of(workspace.settings)
    configure_prefect(workspace)
    found = find_server(workspace)
    if arguments.work_pool and found is None:
        raise InputError("A work pool needs your own Prefect server: set PREFECT_API_URL.")
    with nullcontext(found) if found else local_server(workspace, arguments.port) as address:
        from runoff.cli.serving import serve

        return serve(workspace, address, arguments.work_pool, arguments.json)
