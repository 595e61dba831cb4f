"""`runoff backtest`."""

import argparse

from runoff.cli.arguments import Commands, add_direct, day


def add_parser(commands: Commands, common: argparse.ArgumentParser) -> None:
    parser = commands.add_parser(
        "backtest",
        parents=[common],
        help="value past dates, and score them against later payments",
        description=(
            "Value past dates from what was known then, and score every method against what was paid since."
        ),
    )
    parser.add_argument(
        "--as-at",
        type=day,
        nargs="+",
        action="extend",
        metavar="DATE",
        help="the past dates (default: the last three year ends that have accidents)",
    )
    parser.add_argument(
        "--through",
        type=day,
        metavar="DATE",
        help="count payments up to this period end (default: the last that is over)",
    )
    add_direct(parser)
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> int:
    from runoff.cli.launch import launch
    from runoff.cli.summary import summarise
    from runoff.workspace import Workspace

    workspace = Workspace.open(arguments.workspace)
    parameters = {"through": arguments.through, "dates": arguments.as_at}
    days = [*(arguments.as_at or ()), *filter(None, [arguments.through])]
    run_id = launch("backtest:backtest", workspace, days, arguments.direct, **parameters)
    return summarise(workspace, run_id, arguments.json)
