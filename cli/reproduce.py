"""`runoff reproduce`."""

import argparse
from dataclasses import asdict

from runoff.cli.arguments import RUN_HELP, Commands
from runoff.cli.output import BLOCKED, DONE, print_json


def add_parser(commands: Commands, common: argparse.ArgumentParser) -> None:
    parser = commands.add_parser(
        "reproduce",
        parents=[common],
        help="do a run again from its snapshot, and compare",
        description=(
            "Do a run again from its stored snapshot and settings. Stores nothing; exits 3 if a row differs."
        ),
    )
    parser.add_argument("name", metavar="RUN", help=RUN_HELP)
    parser.add_argument("--direct", action="store_true", help="accepted, and always so: no server is used")
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> int:
    from runoff.cli.server import configure_prefect
    from runoff.workspace import Workspace

    workspace = Workspace.open(arguments.workspace)
    configure_prefect(workspace)
    from runoff.flows.reproduction import reproduce

    found = reproduce(workspace, arguments.name)
    if arguments.json:
        print_json({"status": "different" if found.differences else "identical"} | asdict(found))
    else:
        print(
            f"Run {found.run_id} "
            + ("differs." if found.differences else f"is identical in all {found.rows:,} rows.")
        )
        for difference in found.differences:
            print(f"{difference.table}: {difference.rows:,} rows differ")
            for side, rows in (("stored", difference.stored), ("now", difference.reproduced)):
                for row in rows:
                    print(
                        f"  {side}: " + ", ".join(f"{name} {str(value)[:80]}" for name, value in row.items())
                    )
        for package, (then, now) in found.changed_packages.items():
            print(f"{package} was {then} and is now {now}.")
    return BLOCKED if found.differences else DONE
