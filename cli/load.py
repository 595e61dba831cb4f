"""`runoff load`: a file into an input table."""

import argparse
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING

from runoff.cli.output import DONE, print_json, printable
from runoff.errors import InputError

if TYPE_CHECKING:
    from runoff.intake.load import Loaded

_SETTINGS = ("date_order", "decimal_mark", "encoding")


def add_parser(
    commands: "argparse._SubParsersAction[argparse.ArgumentParser]", common: argparse.ArgumentParser
) -> None:
    parser = commands.add_parser(
        "load",
        parents=[common],
        help="replace an input table from a file",
        description="Replace an input table from a file, or add to it. A load is all or nothing.",
    )
    parser.set_defaults(run=run)
    parser.add_argument(
        "table", help="claims, transactions, ledger, triangles, exposure, inflation or yield_curve"
    )
    parser.add_argument("file", type=Path, help="CSV or TSV (also gzipped), Excel (.xlsx) or Parquet")
    parser.add_argument("--append", action="store_true", help="add the rows that the table does not have")
    parser.add_argument(
        "--repeated-rows", choices=("skip", "keep"), help="with --append: rows that the table already has"
    )
    parser.add_argument("--sheet", help="a workbook's sheet, by name or number")
    parser.add_argument("--segment", help="the segment of a file that has no such column")

    spelling = parser.add_argument_group(
        "where the file is ambiguous (each overrides [input] in runoff.toml)"
    )
    spelling.add_argument("--date-order", choices=("day-first", "month-first", "year-first"))
    spelling.add_argument("--decimal-mark", choices=("point", "comma"))
    spelling.add_argument("--encoding", help="such as cp1250 or cp932")

    triangles = parser.add_argument_group("triangles")
    basis = triangles.add_mutually_exclusive_group()
    basis.add_argument("--cumulative", action="store_true", help="the amounts are totals to date (default)")
    basis.add_argument("--incremental", action="store_true", help="the amounts are each period's movement")
    triangles.add_argument("--blanks-are-zero", action="store_true", help="a missing past increment is 0")
    triangles.add_argument(
        "--development", choices=("from-1", "from-0", "months"), help="1, 2, 3; 0, 1, 2; or 12, 24, 36"
    )
    triangles.add_argument(
        "--measure",
        choices=("paid", "incurred", "reported", "finalised"),
        default="paid",
        help="what a wide triangle holds; load paid first, and the others with --append",
    )


def run(arguments: argparse.Namespace) -> int:
    from pydantic import ValidationError

    from runoff.intake.load import LoadOptions, load_file
    from runoff.settings.input import InputSettings
    from runoff.workspace import Workspace

    workspace = Workspace.open(arguments.workspace)
    table = arguments.table.lower().replace("-", "_")
    if table in workspace.settings.source.queries:
        raise InputError(
            f"runoff.toml reads {table} with your own query, so a loaded table would not be used. "
            f"Remove {table} from [source.queries], or put the data where that query reads it."
        )
    overrides = {name: getattr(arguments, name) for name in _SETTINGS if getattr(arguments, name)}
    try:
        settings = InputSettings.model_validate(workspace.settings.input.model_dump() | overrides)
    except ValidationError as error:
        raise InputError(error.errors()[0]["msg"].replace("Value error,", "--encoding:")) from None
    options = LoadOptions(
        append=arguments.append,
        repeated_rows=arguments.repeated_rows,
        sheet=arguments.sheet,
        segment=arguments.segment,
        incremental=arguments.incremental,
        blanks_are_zero=arguments.blanks_are_zero,
        development=arguments.development,
        measure=arguments.measure,
        calendar=workspace.calendar,
    )
    # Under the lock, two appends of one file cannot each find its rows missing.
    with workspace.locked(), workspace.source_engine(writable=True) as engine:
        loaded = load_file(engine, table, arguments.file, settings, options)
    if arguments.json:
        print_json({"status": "loaded"} | asdict(loaded))
    else:
        print(_summary(loaded, options.append))
    return DONE


def _summary(loaded: "Loaded", appended: bool) -> str:
    rows = f"{loaded.rows:,} row{'s' * (loaded.rows != 1)}"
    done = f"Added {rows} to" if appended else f"Loaded {rows} into"
    lines = [f"{done} {loaded.table} from {loaded.source}."]
    if loaded.repeated_rows:
        lines.append(
            f"Left out {loaded.repeated_rows:,} that the table already has (--repeated-rows keep adds them)."
        )
    if loaded.covariates:
        lines.append(f"Kept as covariates: {', '.join(loaded.covariates)}.")
    return "\n".join(map(printable, [*lines, *loaded.notes]))
