"""`runoff demo`."""

import argparse
from datetime import date

from runoff.cli.arguments import Commands, add_direct

YEAR_END, NEXT_QUARTER = date(2025, 12, 31), date(2026, 3, 31)


def add_parser(commands: Commands, common: argparse.ArgumentParser) -> None:
    parser = commands.add_parser(
        "demo",
        parents=[common],
        help="value a synthetic insurer",
        description=(
            "Fill an empty workspace with a synthetic insurer, value it at a year end, and roll that "
            "forward a quarter."
        ),
    )
    add_direct(parser)
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> int:
    from runoff.cli.launch import launch, orchestration
    from runoff.cli.summary import summarise
    from runoff.new_workspace import demo_workspace
    from runoff.synthetic.insurer import DEMO_SHIFT, simulate_insurer

    insurer = simulate_insurer(shift=DEMO_SHIFT)
    workspace = demo_workspace(arguments.workspace, insurer)
    with orchestration(workspace, arguments.direct):
        year_end, rolled = (
            launch("valuation:valuation", workspace, [day], arguments.direct, as_at=day)
            for day in (YEAR_END, NEXT_QUARTER)
        )
    paid_later = sum(insurer.paid_later(NEXT_QUARTER).values())
    if arguments.json:
        return summarise(workspace, rolled, as_json=True, year_end_run_id=year_end, paid_later=paid_later)
    summarise(workspace, year_end, as_json=False)
    status = summarise(workspace, rolled, as_json=False)
    print(
        f"\nThe insurer is synthetic, so the truth is known. Payments in {DEMO_SHIFT.segment} were raised by "
        f"{DEMO_SHIFT.factor - 1:.0%} from {NEXT_QUARTER:%Y}, and gross payments after {NEXT_QUARTER} on "
        f"earlier accidents come to {paid_later:,.0f}."
    )
    return status
