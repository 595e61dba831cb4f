"""`runoff demo`."""

import argparse
from datetime import date

from runoff.cli.arguments import Commands, add_direct

AS_AT = date(2025, 12, 31)


def add_parser(commands: Commands, common: argparse.ArgumentParser) -> None:
    parser = commands.add_parser(
        "demo",
        parents=[common],
        help="value a synthetic insurer",
        description="Fill an empty workspace with a synthetic insurer, and value it.",
    )
    add_direct(parser)
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> int:
    from runoff.cli.launch import launch
    from runoff.cli.summary import summarise
    from runoff.new_workspace import demo_workspace
    from runoff.synthetic.insurer import simulate_insurer

    insurer = simulate_insurer()
    workspace = demo_workspace(arguments.workspace, insurer)
    run_id = launch("valuation:valuation", workspace, [AS_AT], arguments.direct, as_at=AS_AT)
    paid_later = sum(insurer.paid_later(AS_AT).values())
    status = summarise(workspace, run_id, arguments.json, paid_later=paid_later)
    if not arguments.json:
        print(
            f"The insurer is synthetic, so its future is known: it goes on to pay {paid_later:,.0f} on "
            "these accidents."
        )
    return status
