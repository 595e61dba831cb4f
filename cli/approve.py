"""`runoff approve`."""

import argparse

from runoff.cli.arguments import RUN_HELP, Commands
from runoff.cli.output import DONE, print_json


def add_parser(commands: Commands, common: argparse.ArgumentParser) -> None:
    parser = commands.add_parser(
        "approve",
        parents=[common],
        help="sign off a run",
        description="Record who signed off a completed valuation, and write its report again as approved.",
    )
    parser.add_argument("name", metavar="RUN", help=RUN_HELP)
    parser.add_argument("--by", metavar="NAME", help="who signs (default: the account in use)")
    parser.add_argument("--note", default="", help="kept with the approval")
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> int:
    from runoff.audit.approve import approve
    from runoff.operation.outcome import outcome
    from runoff.processes import on_processes
    from runoff.report.files import write_report
    from runoff.store.database import open_store
    from runoff.store.history import open_run
    from runoff.workspace import Workspace

    workspace = Workspace.open(arguments.workspace)
    with workspace.locked(), open_store(workspace.results_url) as store:
        run_id = approve(store, workspace, arguments.name, arguments.by, arguments.note)
        with on_processes(workspace.settings.execution.processes) as spread:
            write_report(store, run_id, workspace, spread)
        with open_run(store, run_id) as approved:
            header = approved.header
            if arguments.json:
                print_json(
                    outcome(approved) | {"approved_by": header.approved_by, "approved_at": header.approved_at}
                )
            else:
                print(f"Run {run_id} is approved by {header.approved_by}.\nReport: {header.report_path}")
    return DONE
