"""`runoff verify`."""

import argparse
from dataclasses import asdict

from runoff.cli.arguments import Commands
from runoff.cli.output import BLOCKED, DONE, print_json


def add_parser(commands: Commands, common: argparse.ArgumentParser) -> None:
    parser = commands.add_parser(
        "verify",
        parents=[common],
        help="detect changed results, snapshots or reports",
        description=(
            "Follow the hash chain to every stored row, snapshot and report. Exits 3 if any has changed."
        ),
    )
    parser.add_argument(
        "--head", metavar="HASH", help="a head printed earlier, which the chain must still hold"
    )
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> int:
    from runoff.audit.verify import verify
    from runoff.store.database import open_store
    from runoff.workspace import Workspace

    workspace = Workspace.open(arguments.workspace)
    with open_store(workspace.results_url) as store, store.reading() as connection:
        found = verify(store, connection, workspace, head=arguments.head)
    if arguments.json:
        print_json({"status": "changed" if found.problems else "verified"} | asdict(found))
    elif found.problems:
        print("\n".join(["Verification failed.", *found.problems]))
    elif not found.runs:
        print("There are no runs to verify.")
    else:
        print(
            f"Verified {found.runs} run{'s' * (found.runs != 1)}: every results row, snapshot and "
            "report is as it was stored."
        )
        print(
            f"Chain head: {found.head}\nKeep it somewhere else; `runoff verify --head` then detects a "
            "rewritten chain."
        )
    return BLOCKED if found.problems else DONE
