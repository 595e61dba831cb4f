"""`runoff diff`."""

import argparse
from dataclasses import asdict, astuple
from typing import TYPE_CHECKING

from runoff.cli.arguments import RUN_HELP, Commands
from runoff.cli.output import DONE, print_json, table

if TYPE_CHECKING:
    from runoff.cycle.comparison import Comparison, Figure

_HEADLINES = ("central_estimate", "risk_margin", "provision", "adopted")


def add_parser(commands: Commands, common: argparse.ArgumentParser) -> None:
    parser = commands.add_parser(
        "diff",
        parents=[common],
        help="compare two runs",
        description="Show what differs between any two runs: figures, settings, checks and versions.",
    )
    parser.add_argument("earlier", metavar="RUN", help=RUN_HELP)
    parser.add_argument("later", metavar="OTHER_RUN", nargs="?", default="latest", help="default: the latest")
    parser.add_argument("--all", action="store_true", help="every item and method, not just the headlines")
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> int:
    from runoff.cycle.comparison import compare
    from runoff.store.database import open_store
    from runoff.store.history import find_run
    from runoff.workspace import Workspace

    with open_store(Workspace.open(arguments.workspace).results_url) as store, store.reading() as connection:
        earlier, later = (find_run(store, connection, name) for name in (arguments.earlier, arguments.later))
        found = compare(earlier, later)
    if arguments.json:
        print_json({"earlier": earlier.id, "later": later.id} | asdict(found))
    else:
        print("\n\n".join(_tables(found, [earlier.id, later.id], arguments.all)) or "The runs do not differ.")
    return DONE


def _tables(found: "Comparison", runs: list[str], everything: bool) -> list[str]:
    from runoff.cycle.steps import STEPS
    from runoff.experience import TOTAL

    def amounts(figures: "list[Figure]") -> list[list[str]]:
        return [
            [
                figure.segment,
                figure.name,
                *(
                    "" if amount is None else f"{amount:z,.0f}"
                    for amount in (figure.earlier, figure.later, figure.change)
                ),
            ]
            for figure in sorted(figures, key=lambda figure: figure.segment == TOTAL)
            if everything or figure.name in _HEADLINES
        ]

    total = found.movement.get(TOTAL, {})
    steps = [[step, f"{total[step]:z,.0f}"] for step in STEPS if step in total]
    parts = [
        (["Segment", "Liability", *runs, "Change"], amounts(found.liabilities), (2, 3, 4)),
        ([f"Movement from {found.movement_from}", "Total"], steps, (1,)),
        (["Segment", "Outstanding by", *runs, "Change"], amounts(found.estimates), (2, 3, 4)),
        (["Setting", *runs], [list(astuple(change)) for change in found.settings], ()),
        (["Check", *runs], [list(astuple(change)) for change in found.checks], ()),
        (["Record", *runs], [[text[:24] for text in astuple(change)] for change in found.record], ()),
    ]
    return [table(header, rows, right) for header, rows, right in parts if rows]
