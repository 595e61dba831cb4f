"""`runoff study frequency`."""

import argparse
from typing import TYPE_CHECKING, Any

from runoff.cli.arguments import Commands, count
from runoff.cli.output import DONE, print_json, printable, table

if TYPE_CHECKING:
    from runoff.report.frequency import FrequencyView

_FEWEST_DATA_SETS, _MOST_DATA_SETS = 10, 20_000


def add_parser(commands: Commands, common: argparse.ArgumentParser) -> None:
    parser = commands.add_parser(
        "frequency",
        parents=[common],
        help="compare the ways of valuing between year ends",
        description=(
            "Repeat Mulquiney's (2008) experiment on five strategies for valuing between year ends, or run "
            "it on one segment's own model and recommend a strategy."
        ),
    )
    parser.add_argument("--segment", metavar="NAME", help="use this segment of the latest valuation")
    parser.add_argument(
        "--data-sets", type=_data_sets, default=1000, metavar="N", help="years to simulate (default: 1000)"
    )
    parser.set_defaults(run=run)


def _data_sets(text: str) -> int:
    if not _FEWEST_DATA_SETS <= count(text) <= _MOST_DATA_SETS:
        raise argparse.ArgumentTypeError(f"{text} is not from {_FEWEST_DATA_SETS} to {_MOST_DATA_SETS}")
    return int(text)


def run(arguments: argparse.Namespace) -> int:
    from runoff.frequency_run import FREQUENCY, study_frequency
    from runoff.report.frequency import frequency_of
    from runoff.store.database import open_store
    from runoff.store.history import open_run
    from runoff.study_run import record_study
    from runoff.tasks.workers import open_workers
    from runoff.workspace import Workspace

    workspace = Workspace.open(arguments.workspace)
    with open_workers(workspace.settings.execution) as spread:
        run_id = record_study(
            workspace,
            FREQUENCY,
            lambda run: study_frequency(run, arguments.data_sets, arguments.segment),
            spread,
        )
    with open_store(workspace.results_url) as store, open_run(store, run_id) as stored:
        view, header = frequency_of(stored), stored.header
    if arguments.json:
        print_json(
            {name: getattr(header, name) for name in ("run_id", "status", "report_path")} | _json(view)
        )
    else:
        print("\n\n".join([*_tables(view), _findings(view), f"Report: {header.report_path}"]))
    return DONE


def _json(view: "FrequencyView") -> dict[str, Any]:
    found: dict[str, Any] = {"data_sets": view.study.data_sets}
    if advice := view.recommendation:
        keys = view.variants[advice.strategy].keys
        return found | {"segment": view.study.segment, "recommended": keys, "reason": advice.reason}
    cells = view.comparisons
    misses = [vars(cell) | {"case": vars(cell.case)} for cell in cells if not cell.agrees]
    return found | {
        "cells": len(cells),
        "cells_within_2_points": len(cells) - len(misses),
        "misses": misses,
        "conclusions": view.conclusions,
    }


def _tables(view: "FrequencyView") -> list[str]:
    header = ["Strategy", *(environment.title for environment in view.environments.values())]
    tables = []
    for portfolio, title in view.portfolios.items():
        rows = [
            [variant.title, *(f"{view.results.rmsep[case][-1]:.1%}" for case in cases)]
            for variant, cases in view.rows(portfolio, "payment")
        ]
        tables.append(
            f"{printable(title)}: RMSEP a year on\n{table(header, rows, right=range(1, len(header)))}"
        )
    return tables


def _findings(view: "FrequencyView") -> str:
    if advice := view.recommendation:
        title = view.variants[advice.strategy].title.lower()
        return f"Recommended: {title}. {advice.reason}\n\n{view.recommended_settings}"
    cells = view.comparisons
    lines = [f"{sum(cell.agrees for cell in cells)} of Mulquiney's {len(cells)} cells are within 2 points."]
    lines += [f"{conclusion}: {'yes' if holds else 'no'}." for conclusion, holds in view.conclusions.items()]
    return "\n".join(lines)
