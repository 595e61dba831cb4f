"""`runoff init`."""

import argparse

from runoff.cli.arguments import Commands
from runoff.cli.output import DONE, print_json


def add_parser(commands: Commands, common: argparse.ArgumentParser) -> None:
    parser = commands.add_parser(
        "init",
        parents=[common],
        help="start a workspace",
        description="Write a commented runoff.toml and empty SQLite databases. What exists is left as it is.",
    )
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> int:
    from runoff.new_workspace import initialise

    workspace = initialise(arguments.workspace)
    if arguments.json:
        print_json({"status": "ready", "workspace": workspace.folder})
    else:
        print(f"The workspace {workspace.folder} is ready.")
        print(
            "Next: `runoff load claims FILE` and `runoff load transactions FILE`, or set [source] in "
            "runoff.toml."
        )
    return DONE
