"""`runoff audit`."""

import argparse
from pathlib import Path

from runoff.cli.arguments import RUN_HELP, Commands, count, day


def add_parser(commands: Commands, common: argparse.ArgumentParser) -> None:
    parser = commands.add_parser(
        "audit",
        parents=[common],
        help="show checks and failing rows, or export an audit pack",
        description=(
            "List the checks of every run, or of one. --fields, --sample and --export take the latest run "
            "if none is named."
        ),
    )
    parser.set_defaults(run=run)
    parser.add_argument("name", metavar="RUN", nargs="?", help=RUN_HELP)
    listing = parser.add_argument_group("filters")
    listing.add_argument("--as-at", type=day, metavar="DATE", help="only runs as at this date")
    listing.add_argument("--check", metavar="TEXT", help="only checks whose name has this in it")
    listing.add_argument("--severity", choices=("blocking", "warning", "info"))
    listing.add_argument("--failed", action="store_true", help="only checks that did not pass")
    views = parser.add_argument_group("instead of the list")
    view = views.add_mutually_exclusive_group()
    view.add_argument(
        "--rows",
        type=count,
        nargs="?",
        const=20,
        metavar="N",
        help="each failed check's first rows (20), and its waivers",
    )
    view.add_argument("--fields", action="store_true", help="the fields used, and how far each was checked")
    view.add_argument("--export", type=Path, metavar="FILE.zip", help="write the audit pack")
    views.add_argument(
        "--sample",
        type=count,
        nargs="?",
        const=25,
        metavar="N",
        help="claims to walk through (25); with --export, how many",
    )
    views.add_argument("--seed", type=int, help="of the sample (default: the run's)")


def run(arguments: argparse.Namespace) -> int:
    from runoff.cli.audit_views import show

    return show(arguments)
