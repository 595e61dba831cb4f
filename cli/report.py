"""`runoff report`."""

import argparse

from runoff.cli.arguments import RUN_HELP, Commands
from runoff.cli.output import DONE, print_json


def add_parser(commands: Commands, common: argparse.ArgumentParser) -> None:
    parser = commands.add_parser(
        "report",
        parents=[common],
        help="write a run's report and workbook again",
        description="Write a new edition of a run's report and workbook from its stored results alone.",
    )
    parser.add_argument("name", metavar="RUN", help=RUN_HELP)
    parser.add_argument(
        "--commentary", action="store_true", help="first store the workspace's commentary.md with the run"
    )
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> int:
    from runoff.operation.outcome import outcome
    from runoff.processes import on_processes
    from runoff.report.commentary import FILE, attach_commentary
    from runoff.report.files import INDEX, require_reportable, write_report
    from runoff.store.database import open_store
    from runoff.store.history import open_run
    from runoff.workspace import Workspace, read_text

    workspace = Workspace.open(arguments.workspace)
    with open_store(workspace.results_url) as store:
        with open_run(store, arguments.name) as stored:  # before the lock, which a running run holds
            require_reportable(stored)
        with workspace.locked(), on_processes(workspace.settings.execution.processes) as spread:
            if arguments.commentary:
                attach_commentary(store, stored.id, read_text(workspace.folder / FILE))
            page = write_report(store, stored.id, workspace, spread)
        workbook = page.with_suffix(".xlsx") if page.with_suffix(".xlsx").exists() else None
        if arguments.json:
            with open_run(store, stored.id) as reported:
                print_json(outcome(reported) | {"workbook_path": workbook})
        else:
            paths = {"Report": page, "Workbook": workbook, "All runs": workspace.reports / INDEX}
            print("\n".join(f"{name}: {path}" for name, path in paths.items() if path))
    return DONE
