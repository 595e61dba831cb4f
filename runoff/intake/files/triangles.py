"""A triangle file, long or wide, in the contract's form: cumulative, with development counted from 1."""

from contextlib import suppress
from datetime import date
from decimal import Decimal
from itertools import pairwise
from math import gcd

import pyarrow as pa

from runoff.errors import InputError
from runoff.intake.files import limits
from runoff.intake.files.grid import Grid
from runoff.intake.files.header import HeaderSearch, development_headings
from runoff.intake.files.options import Development, LoadOptions
from runoff.intake.files.records import read_records
from runoff.intake.files.wide import MEASURES, Cell, read_wide
from runoff.intake.tables import TABLES
from runoff.intake.values.conventions import LINE
from runoff.periods import MONTHS, Calendar

Origins = dict[tuple[str, str], list[Cell]]
"""The cells of each segment and origin."""

_SCHEMA = TABLES["triangles"].schema.append(pa.field(LINE, pa.int64()))
_READ_AS = {"from-0": "counting from 0", "months": "months"}


def read_triangles(grid: Grid, search: HeaderSearch, options: LoadOptions) -> pa.RecordBatch:
    wide = search.is_wide(grid.headings)
    cells = read_wide(grid, search.settings, options) if wide else _read_long(grid, search, options)
    # A wide triangle's headings show how it counts, even where their columns are blank.
    given = development_headings(grid.headings).values() if wide else (cell["development"] for cell in cells)
    ages = sorted({age for age in given if age is not None})
    numbering = _numbering(ages, cells, grid, options, wide) if ages and cells else "from-1"

    def period(age: int) -> int:
        return age // options.calendar.months if numbering == "months" else age + (numbering == "from-0")

    for cell in cells:
        if cell["development"] is not None:
            cell["development"] = period(cell["development"])
    if options.incremental:
        cells = _accumulated(_by_origin(cells), period(max(ages, default=0)), grid.where, options)
    elif _mostly_falling(_by_origin(cells)):
        grid.notes.append(
            "Most paid amounts fall as they develop. If they are increments, use --incremental."
        )
    return pa.RecordBatch.from_pylist(cells, _SCHEMA)


def _read_long(grid: Grid, search: HeaderSearch, options: LoadOptions) -> list[Cell]:
    if options.measure != "paid":
        raise InputError(f"{grid.where} is a long triangle, whose columns name the measures. Drop --measure.")
    cells: list[Cell] = []
    for batch in read_records(grid, search.table, search.settings, options.segment):
        limits.TRIANGLE_CELLS.enforce(len(cells) + len(batch), grid.where)
        cells += batch.to_pylist()
    return cells


def _by_origin(cells: list[Cell]) -> Origins:
    origins: Origins = {}
    for cell in cells:
        origins.setdefault((cell["segment"], cell["origin"]), []).append(cell)
    return origins


def _numbering(
    ages: list[int], cells: list[Cell], grid: Grid, options: LoadOptions, wide: bool
) -> Development:
    """How the file counts development: as declared, or as its numbers leave no doubt."""
    numbering = options.development or _evident_numbering(cells, ages, wide)
    shown = f"{grid.where} has development {', '.join(map(str, ages[:4]))}{', ...' * (len(ages) > 4)}"
    if numbering is None:
        raise InputError(
            f"{shown}, which is ambiguous. Say how it is counted with --development from-1, from-0 or months."
        )
    if numbering == "months":
        _check_months(ages, cells, options.calendar, shown)
    if options.development is None and numbering != "from-1":
        grid.notes.append(f"Development was read as {_READ_AS[numbering]}, and is stored as 1, 2, 3, ...")
    return numbering


def _evident_numbering(cells: list[Cell], ages: list[int], wide: bool) -> Development | None:
    step = gcd(*ages)
    if len(ages) > 1 and step > 1:
        return "months" if ages[0] == step and step in MONTHS.values() else None
    if ages[0] == 0:
        # In a long file, a 0 on only a few origins is as likely a slip as a way of counting.
        origins = _by_origin(cells).values()
        from_zero = sum(any(cell["development"] == 0 for cell in origin) for origin in origins)
        return "from-0" if wide or from_zero == len(origins) else None
    return None if wide and ages[0] != 1 else "from-1"


def _check_months(ages: list[int], cells: list[Cell], calendar: Calendar, shown: str) -> None:
    """Origins and development share one grain, and the months must be whole periods of it."""
    step = gcd(*ages)
    if ages[0] <= 0 or step % calendar.months or (len(ages) > 1 and step != calendar.months):
        grain = next((grain for grain, months in MONTHS.items() if months == step and ages[0] > 0), None)
        advice = (
            f'Set grain = "{grain}" under [calendar] in runoff.toml.' if grain else "Number it 1, 2, 3, ..."
        )
        raise InputError(
            f"{shown} in months, but with grain {calendar.grain} it must run {calendar.months}, "
            f"{2 * calendar.months}, {3 * calendar.months}, ... {advice}"
        )
    for origin in {cell["origin"] for cell in cells}:
        _period(origin, calendar)


def _period(origin: str | None, calendar: Calendar) -> int | None:
    period = calendar.period_named(origin or "")
    if period is None:
        with suppress(ValueError):
            return calendar.period_of(date.fromisoformat(origin or ""))
    return period


def _mostly_falling(origins: Origins) -> bool:
    falls: list[bool] = []
    for cells in origins.values():
        known = sorted((cell["development"] or 0, cell["paid"]) for cell in cells if cell["paid"] is not None)
        falls += [later < earlier for (_, earlier), (_, later) in pairwise(known)]
    return 2 * sum(falls) > len(falls)


def _accumulated(origins: Origins, oldest: int, where: str, options: LoadOptions) -> list[Cell]:
    """Running totals. An unknown increment would make every later total wrong, so it is refused."""
    latest = _latest_ages(origins, oldest, options.calendar) if options.blanks_are_zero else {}
    result: list[Cell] = []
    for key, cells in origins.items():
        by_age = _by_age(cells, where)
        last = max(*by_age, latest.get(key, 0))
        limits.DEVELOPMENT_PERIODS.enforce(last, f"{where}, line {cells[-1][LINE]}")
        blank = cells[0] | dict.fromkeys(MEASURES)
        row = [by_age.get(age, blank | {"development": age}) for age in range(1, last + 1)]
        for measure in MEASURES:
            known = [cell["development"] for cell in row if cell[measure] is not None]
            total = Decimal(0)
            for cell in row[: latest.get(key, max(known))] if known else ():
                if cell[measure] is None and not options.blanks_are_zero:
                    raise InputError(
                        f"{where}, line {cell[LINE]}: the origin {cell['origin']} has no {measure} increment "
                        f"in development period {cell['development']}, so its later totals are unknown. "
                        "If nothing happened then, write 0 or use --blanks-are-zero."
                    )
                total = cell[measure] = total + (cell[measure] or 0)
        result += row
        limits.TRIANGLE_CELLS.enforce(len(result), where)
    return result


def _by_age(cells: list[Cell], where: str) -> dict[int, Cell]:
    by_age: dict[int, Cell] = {}
    for cell in cells:
        age = cell["development"]
        if age is None or age < 1 or age in by_age:
            raise InputError(
                f"{where}, line {cell[LINE]}: the development period is blank, below 1 or given twice "
                f"for the origin {cell['origin']}, so the increments cannot be added up."
            )
        by_age[age] = cell
    return by_age


def _latest_ages(origins: Origins, oldest: int, calendar: Calendar) -> dict[tuple[str, str], int]:
    """Each origin's age on its segment's latest diagonal, beyond which a blank is the future."""
    periods, diagonals = {}, dict[str, int]()
    for (segment, origin), cells in origins.items():
        if (period := _period(origin, calendar)) is None:
            raise InputError(f"The origin {origin!r} on line {cells[0][LINE]} is not a year, period or date.")
        known = [cell for cell in cells if any(cell[measure] is not None for measure in MEASURES)]
        periods[segment, origin] = period
        age = max((cell["development"] or 0 for cell in known), default=0)
        diagonals[segment] = max(diagonals.get(segment, 0), period + age)
    return {key: min(diagonals[key[0]] - period, oldest) for key, period in periods.items()}
