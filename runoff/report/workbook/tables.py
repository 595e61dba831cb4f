"""An exhibit as a table on a sheet of its own, whose sums are formulas."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from math import ceil
from textwrap import wrap
from typing import Any

from xlsxwriter.utility import xl_col_to_name

from runoff.report.formats import words
from runoff.report.workbook.cells import HEADING_ROW, Book, Formula, Role, Sheet, Style, Value, amount_width

Record = Mapping[Any, Any]

_MOST_ROWS = 20_000
_WIDTHS: dict[Style, int] = {"percent": 11, "rate": 11, "factor": 11, "date": 13, "time": 18}
_TEXT_WIDTH, _PROSE_WIDTH, _PAGE_WIDTH = 44, 70, 260
_PROSE_LETTERS = 66
"""On one line, allowing for the breaks between words."""
_LINE_HEIGHT, _TALLEST_ROW = 15, 409


@dataclass(frozen=True)
class Column:
    key: Any
    style: Style = "amount"
    heading: Value = None
    """By default, the key in words."""
    summed: bool = False
    """Whether it has a total."""
    plus: Sequence[Any] = ()
    minus: Sequence[Any] = ()
    """The keys of earlier columns. With any, the cells are formulas."""

    @property
    def shown(self) -> Value:
        return words(self.key) if self.heading is None else self.heading


@dataclass(frozen=True)
class Table:
    name: str
    title: str
    note: str
    columns: Sequence[Column]
    rows: Sequence[Record]
    totals_by: str | None = None
    """The key of a column of dates, each of which gets a total."""


def summed(*keys: str) -> list[Column]:
    return [Column(key, summed=True) for key in keys]


def styled(style: Style, *keys: str) -> list[Column]:
    return [Column(key, style) for key in keys]


def records(rows: Iterable[Any]) -> list[Record]:
    """Stored rows."""
    return [row._mapping for row in rows]


def write_table(book: Book, table: Table) -> Sheet:
    note, rows, columns = table.note, table.rows, table.columns
    has_totals = any(column.summed for column in columns)
    if len(rows) > _MOST_ROWS and not has_totals:
        note += f" These are the first {_MOST_ROWS:,} of {len(rows):,} rows; `runoff export` gives them all."
        rows = rows[:_MOST_ROWS]
    sheet = book.add_sheet(table.name, table.title, note.strip())
    letters = {column.key: xl_col_to_name(position) for position, column in enumerate(columns)}
    first = HEADING_ROW + 2  # as formulas count
    body = [_worked(record, columns, letters, number) for number, record in enumerate(rows, first)]
    totals = _totals(table, body, letters, first) if has_totals else []
    widths = []
    for position, column in enumerate(columns):
        cells = [line.get(column.key) for line in (*body, *totals)]
        for offset, cell in enumerate(cells):
            role: Role = "body" if offset < len(body) else "total"
            sheet.write(HEADING_ROW + 1 + offset, position, cell, column.style, role)
        widths.append(_width(column, cells))
        sheet.grid.set_column(position, position, widths[-1])
    write_headings(sheet, columns, widths)
    _fit_prose(sheet, columns, body)
    sheet.freeze(-(-sum(widths) // _PAGE_WIDTH))
    if not has_totals:
        sheet.grid.autofilter(HEADING_ROW, 0, HEADING_ROW + len(body), len(columns) - 1)
    return sheet


def write_headings(sheet: Sheet, columns: Sequence[Column], widths: Sequence[int]) -> None:
    lines = 1
    for position, (column, width) in enumerate(zip(columns, widths, strict=True)):
        heading = column.shown
        style: Style = column.style if isinstance(heading, str | int) else "date"
        sheet.write(HEADING_ROW, position, heading, "count" if isinstance(heading, int) else style, "heading")
        lines = max(lines, len(wrap(str(heading), width - 2)))
    sheet.grid.set_row(HEADING_ROW, _LINE_HEIGHT * lines + 3)


def _fit_prose(sheet: Sheet, columns: Sequence[Column], body: Sequence[Record]) -> None:
    """Not every spreadsheet makes a row tall enough for its wrapped text."""
    keys = [column.key for column in columns if column.style == "prose"]
    for row, line in enumerate(body, HEADING_ROW + 1):
        lines = max((ceil(len(line[key] or "") / _PROSE_LETTERS) for key in keys), default=1)
        if lines > 1:
            sheet.grid.set_row(row, min(_LINE_HEIGHT * lines, _TALLEST_ROW))


def _amount(cell: Value) -> float:
    if isinstance(cell, Formula):
        return cell.value
    return float(cell or 0)  # type: ignore[arg-type]  # only columns of numbers are added


def _worked(record: Record, columns: Sequence[Column], letters: Record, number: int) -> dict[Any, Value]:
    line: dict[Any, Value] = {}
    for column in columns:
        if column.plus:
            text = "-".join(
                ["+".join(f"{letters[key]}{number}" for key in column.plus)]
                + [f"{letters[key]}{number}" for key in column.minus]
            )
            value = sum(_amount(line[key]) for key in column.plus)
            line[column.key] = Formula(f"={text}", value - sum(_amount(line[key]) for key in column.minus))
        else:
            line[column.key] = record.get(column.key)
    return line


def _totals(table: Table, body: Sequence[Record], letters: Record, first: int) -> list[Record]:
    last, label, by = first + len(body) - 1, table.columns[0].key, table.totals_by
    spans = {key: f"{letter}${first}:{letter}${last}" for key, letter in letters.items()}

    def sums(lines: Sequence[Record], opening: str) -> dict[Any, Formula]:
        """A column with a gap has no total, because a total of only some rows would mislead."""
        return {
            column.key: Formula(f"={opening}{spans[column.key]})", sum(map(_amount, cells)))
            for column in table.columns
            if column.summed and None not in (cells := [line[column.key] for line in lines])
        }

    totals: list[Record] = []
    if by and len({line[label] for line in body}) > 1:
        years = sorted({line[by] for line in body}, key=lambda year: (isinstance(year, date), year))
        for number, year in enumerate(years, last + 1):
            own = [line for line in body if line[by] == year]
            matching = f"SUMIF({spans[by]},{letters[by]}{number},"
            totals.append({label: "All segments", by: year, **sums(own, matching)})
    return [*totals, {label: "Total", **sums(body, "SUM(")}]


def _width(column: Column, cells: Sequence[Value]) -> int:
    longest_word = max(map(len, str(column.shown).split())) + 4
    if column.style in ("text", "prose"):
        most = _PROSE_WIDTH if column.style == "prose" else _TEXT_WIDTH
        return max(min(max(len(str(cell or "")) for cell in cells) + 4, most), longest_word)
    if column.style in _WIDTHS:
        return max(_WIDTHS[column.style], longest_word)
    largest = max(abs(_amount(cell)) for cell in cells)
    return max(amount_width(largest) + 3 * (column.style == "cents"), longest_word)
