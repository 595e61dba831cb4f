"""`runoff runs`."""

import argparse

from runoff.cli.arguments import Commands
from runoff.cli.output import DONE, print_json, table

_SHOWN = (
    "run_id",
    "as_at",
    "kind",
    "status",
    "reconciliation",
    "started_at",
    "approved_by",
    "report_path",
    "message",
)


def add_parser(commands: Commands, common: argparse.ArgumentParser) -> None:
    parser = commands.add_parser(
        "runs", parents=[common], help="list the runs", description="List the runs, oldest first."
    )
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> int:
    from runoff.store.database import open_store
    from runoff.store.history import list_runs, provisions
    from runoff.workspace import Workspace

    with open_store(Workspace.open(arguments.workspace).results_url) as store, store.reading() as connection:
        runs, provision = list_runs(store, connection), provisions(store, connection)
    if arguments.json:
        listed = [
            {name: getattr(each, name) for name in _SHOWN} | {"provision": provision.get(each.run_id)}
            for each in runs
        ]
        print_json({"runs": listed})
    elif not runs:
        print("There are no runs yet. Start one with `runoff value --as-at DATE`.")
    else:
        rows = [
            [
                each.run_id,
                each.as_at,
                each.kind,
                each.status,
                each.reconciliation,
                f"{each.started_at:%Y-%m-%d %H:%M}",
                f"{provision[each.run_id]:,.0f}" if each.run_id in provision else "",
                each.approved_by,
            ]
            for each in runs
        ]
        print(
            table(
                ["Run", "As at", "Kind", "Status", "Ledger", "Started (UTC)", "Provision", "Approved by"],
                rows,
                right=[6],
            )
        )
    return DONE
