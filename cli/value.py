"""`runoff check` and `runoff value`."""

import argparse

from runoff.cli.arguments import Commands, add_direct, add_kind, day


def add_parser(commands: Commands, common: argparse.ArgumentParser) -> None:
    for name, flow, purpose in (
        ("check", "valuation:checks", "extract, check and reconcile only"),
        ("value", "valuation:valuation", "run the whole valuation"),
    ):
        parser = commands.add_parser(
            name, parents=[common], help=purpose, description=f"{purpose.capitalize()}."
        )
        parser.add_argument(
            "--as-at", type=day, required=True, metavar="DATE", help="a period end, such as 2025-12-31"
        )
        if name == "value":
            add_kind(parser)
        add_direct(parser)
        parser.set_defaults(run=run, flow=flow)


def run(arguments: argparse.Namespace) -> int:
    from runoff.cli.launch import launch
    from runoff.cli.summary import summarise
    from runoff.workspace import Workspace

    workspace = Workspace.open(arguments.workspace)
    kind = {"kind": arguments.kind} if "kind" in arguments else {}
    run_id = launch(
        arguments.flow, workspace, [arguments.as_at], arguments.direct, as_at=arguments.as_at, **kind
    )
    return summarise(workspace, run_id, arguments.json)
