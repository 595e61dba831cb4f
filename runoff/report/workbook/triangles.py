"""A segment's triangles, and the chain ladder as formulas on the paid one.

    f(k) = sum C(i, k+1) / sum C(i, k), over the origins that are known at both k and k+1

An unknown cell is blank and a zero is 0, so the formulas tell them apart as the method does.
"""

from collections.abc import Sequence

import numpy as np
from xlsxwriter.utility import xl_range, xl_range_abs, xl_rowcol_to_cell

from runoff.models.development import estimate_development, known_pairs
from runoff.report.formats import words
from runoff.report.segments import Segment
from runoff.report.workbook.cells import HEADING_ROW, Book, Formula, Sheet, Style, amount_width
from runoff.report.workbook.tables import Column, write_headings
from runoff.store.history import Row, group
from runoff.triangle import Triangle

_OTHERS = (
    "incurred",
    "case_estimates",
    "recoveries",
    "reinsurance_recoveries",
    "reported",
    "finalised",
    "open",
)
_WORKING = (
    Column("age", "count", "Latest period"),
    Column("latest", heading="Paid to date"),
    Column("factor", "factor", "Factor to ultimate"),
    Column("ultimate"),
    Column("outstanding"),
)
_AGREEMENT = (Column("stored", heading="Stored estimate"), Column("difference"))
_TOP = HEADING_ROW + 1
_COLUMNS_A_PAGE = 18


def write_triangles(book: Book, segment: Segment, number: int, unit: str) -> None:
    """`number` keeps apart the sheets of segments whose names differ only in what a sheet's cannot hold."""
    cells = group(segment.rows("triangle_cells"), "measure")
    others = {measure: _restored(cells[measure], segment) for measure in _OTHERS if measure in cells}
    if "paid" in cells:
        paid = _restored(cells["paid"], segment)
        if known_pairs(paid).any():
            note = f"{unit} Volume-weighted, with no tail, on the cumulative paid triangle at the right."
            sheet = book.add_sheet(f"CL{number} {segment.name}", f"Chain ladder: {segment.name}", note)
            estimates = group(segment.rows("origin_estimates"), "method").get("chain_ladder", [])
            _chain_ladder(sheet, paid, estimates)
        else:
            others = {"paid": paid} | others
    if others:
        note = f"{unit} Running totals or balances, by development period. A blank is unknown."
        _stacked(book.add_sheet(f"T{number} {segment.name}", f"Triangles: {segment.name}", note), others)


def _restored(cells: Sequence[Row], segment: Segment) -> Triangle:
    calendar, origins = segment.run.calendar, group(cells, "origin")
    first = calendar.period_of(min(origins))
    periods = calendar.period_of(segment.run.header.as_at) - first + 1
    values = np.full((periods, max(cell.development for cell in cells)), np.nan)
    for origin, own in origins.items():
        developments = [cell.development - 1 for cell in own]
        values[calendar.period_of(origin) - first, developments] = [cell.cumulative for cell in own]
    return Triangle(calendar, first, np.nan_to_num(values), ~np.isnan(values))


def _write_cells(sheet: Sheet, triangle: Triangle, top: int, left: int) -> list[int]:
    """A line for each origin that has data. Gives their rows in the triangle."""
    origins: list[int] = np.flatnonzero(triangle.age).tolist()
    look = sheet.book.format("amount", "body")
    for line, origin in enumerate(origins, top):
        sheet.write(line, 0, triangle.calendar.label(triangle.first_origin + origin), "text")
        amounts = triangle.cumulative[origin].tolist()
        for column in np.flatnonzero(triangle.known[origin]).tolist():
            sheet.grid.write_number(line, left + column, amounts[column], look)
    return origins


def _lay_out(sheet: Sheet, leading: Sequence[Column], developments: int, largest: float) -> None:
    ages = [Column(age, heading=age) for age in range(1, developments + 1)]
    columns = [Column("origin", "text"), *leading, *ages]
    widths = [24] + [amount_width(largest)] * (len(columns) - 1)
    sheet.grid.set_column(0, 0, widths[0])
    sheet.grid.set_column(1, len(columns) - 1, widths[1])
    write_headings(sheet, columns, widths)
    sheet.freeze(-(-len(columns) // _COLUMNS_A_PAGE))


def _stacked(sheet: Sheet, triangles: dict[str, Triangle]) -> None:
    top = _TOP
    widest = max(triangle.developments for triangle in triangles.values())
    for measure, triangle in triangles.items():
        for column in range(widest + 1):
            sheet.write(top, column, None if column else words(measure), "text", "total")
        top += len(_write_cells(sheet, triangle, top + 1, 1)) + 2
    _lay_out(sheet, (), widest, max(np.abs(each.cumulative).max() for each in triangles.values()))


def _chain_ladder(sheet: Sheet, paid: Triangle, estimates: Sequence[Row]) -> None:
    leading = (*_WORKING, *(_AGREEMENT if estimates else ()))
    left, stored = 1 + len(leading), {row.origin: row.outstanding for row in estimates}
    right = left + paid.developments - 1
    origins = _write_cells(sheet, paid, _TOP, left)
    bottom = _TOP + len(origins) - 1
    to_ultimate, factor_row = _factors(sheet, paid, bottom, left)
    ages, factors = (xl_range_abs(row, left, row, right) for row in (HEADING_ROW, factor_row))

    totals = np.zeros(len(leading))
    for line, origin in enumerate(origins, _TOP):
        amounts, at = xl_range(line, left, line, right), line + 1
        age, latest = int(paid.age[origin]), float(paid.latest[origin])
        factor = to_ultimate[age - 1]
        outstanding = latest * factor - latest
        estimate = stored.get(paid.calendar.start(paid.first_origin + origin), 0.0)
        working: list[Formula | float] = [
            Formula(f"=SUMPRODUCT(MAX(ISNUMBER({amounts})*{ages}))", age),
            Formula(f"=INDEX({amounts},1,B{at})", latest),
            Formula(f"=INDEX({factors},1,B{at})", factor),
            Formula(f"=C{at}*D{at}", latest * factor),
            Formula(f"=E{at}-C{at}", outstanding),
            estimate,
            Formula(f"=ROUND(F{at}-G{at},2)", round(outstanding - estimate, 2) + 0.0),
        ][: len(leading)]
        for position, (column, cell) in enumerate(zip(leading, working, strict=True), 1):
            sheet.write(line, position, cell, column.style)
        totals += [cell.value if isinstance(cell, Formula) else cell for cell in working]

    sheet.write(bottom + 1, 0, "Total", "text", "total")
    for position, (column, total) in enumerate(zip(leading, totals.tolist(), strict=True), 1):
        formula = Formula(f"=SUM({xl_range(_TOP, position, bottom, position)})", total)
        sheet.write(bottom + 1, position, formula if column.style == "amount" else None, "amount", "total")
    largest = max(np.abs(totals).max(), np.abs(paid.cumulative).sum(axis=0).max())
    _lay_out(sheet, leading, paid.developments, largest)


def _factors(sheet: Sheet, paid: Triangle, bottom: int, left: int) -> tuple[list[float], int]:
    """Write the factors beneath the triangle. Gives those to ultimate, and their row."""
    pairs, factors = known_pairs(paid), estimate_development(paid).factors
    before, after = (
        (paid.cumulative[:, :-1] * pairs).sum(axis=0),
        (paid.cumulative[:, 1:] * pairs).sum(axis=0),
    )
    to_ultimate: list[float] = [*np.cumprod(factors[::-1])[::-1].tolist(), 1.0]
    lines: dict[str, Style] = {
        "Sum at this period": "amount",
        "Sum at the next": "amount",
        "Factor to the next": "factor",
        "Factor to ultimate": "factor",
    }
    rows = range(bottom + 3, bottom + 3 + len(lines))
    for row, label in zip(rows, lines, strict=True):
        sheet.write(row, 0, label, "text")
    for step in range(paid.developments - 1):
        column = left + step
        this, following = (xl_range(_TOP, each, bottom, each) for each in (column, column + 1))
        base, top, factor = (xl_rowcol_to_cell(row, column) for row in rows[:3])
        # As in the method, a base that is negative, or nil but for rounding, gives a factor of 1.
        has_base = f"{base}>0.000000001*SUMPRODUCT(--ISNUMBER({following}),ABS({this}))"
        formulas = (
            Formula(f"=SUMPRODUCT(--ISNUMBER({following}),{this})", float(before[step])),
            Formula(f"=SUMPRODUCT(--ISNUMBER({this}),{following})", float(after[step])),
            Formula(f"=IF({has_base},{top}/{base},1)", float(factors[step])),
            Formula(f"={factor}*{xl_rowcol_to_cell(rows[-1], column + 1)}", to_ultimate[step]),
        )
        for row, formula, style in zip(rows, formulas, lines.values(), strict=True):
            sheet.write(row, column, formula, style)
    sheet.write(rows[-1], left + paid.developments - 1, 1.0, "factor")
    return to_ultimate, rows[-1]
