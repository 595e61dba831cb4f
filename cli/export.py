"""`runoff export`."""

import argparse
from pathlib import Path

from runoff.cli.arguments import RUN_HELP, Commands
from runoff.cli.output import DONE, print_json
from runoff.errors import InputError


def add_parser(commands: Commands, common: argparse.ArgumentParser) -> None:
    parser = commands.add_parser(
        "export",
        parents=[common],
        help="write a results table as CSV or Parquet",
        description="Write a results table, for one run or for all, as CSV or Parquet.",
    )
    parser.add_argument("table", metavar="TABLE", help="such as estimates, liabilities or runs")
    parser.add_argument("name", metavar="RUN", nargs="?", help=f"{RUN_HELP} (default: every run)")
    parser.add_argument("--to", type=Path, required=True, metavar="FILE", help="ends in .csv or .parquet")
    parser.add_argument("--force", action="store_true", help="replace the file if it exists")
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> int:
    from runoff.report.export import export_table
    from runoff.report.formats import counted
    from runoff.store.database import open_store
    from runoff.workspace import Workspace

    workspace, path = Workspace.open(arguments.workspace), arguments.to
    if path.resolve().is_relative_to(workspace.snapshots.resolve()):
        raise InputError(f"{path} is among the snapshots, which must not change. Name a file elsewhere.")
    with open_store(workspace.results_url) as store:
        rows = export_table(store, arguments.table, arguments.name, path, arguments.force)
    if arguments.json:
        print_json({"table": arguments.table, "rows": rows, "path": path.resolve()})
    else:
        print(f"Wrote {counted(rows, 'row')} of {arguments.table} to {path}.")
    return DONE
