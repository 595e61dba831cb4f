"""Excel workbooks."""

import warnings
import zipfile
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager
from itertools import islice
from pathlib import Path
from typing import Any

import openpyxl
from openpyxl.utils import get_column_letter

from runoff.errors import InputError
from runoff.intake.files import limits
from runoff.intake.files.grid import Grid, Row, batches_of
from runoff.intake.files.header import ROWS_SEARCHED, Header, HeaderSearch
from runoff.intake.values.names import simplified
from runoff.settings.section import unknown


@contextmanager
def open_workbook(path: Path, search: HeaderSearch, wanted: str | None) -> Iterator[Grid]:
    with zipfile.ZipFile(path) as archive:
        limits.WORKBOOK_BYTES.enforce(sum(member.file_size for member in archive.infolist()), path.name)
        if "xl/workbook.xml" not in archive.namelist():
            raise InputError(f"{path.name} is an archive but not an .xlsx workbook. Save it as .xlsx or CSV.")
    with ExitStack() as stack:
        stack.enter_context(warnings.catch_warnings())
        warnings.filterwarnings("ignore", module="openpyxl")  # of styles and extensions that it would drop
        book = _Workbook(path, stack)
        title, header = _choose_sheet(book, search, wanted)
        where = f"{path.name}, sheet {title!r}"
        headings = header.headings
        while headings and not headings[-1]:
            headings = headings[:-1]
        limits.COLUMNS.enforce(len(headings), where)
        notes: list[str] = []
        rows = _under_header(book.rows(title), header.line, len(headings), where, notes)
        yield Grid(where, headings, batches_of(rows, len(headings)), notes=notes)


class _Uncalculated(str):
    """A formula whose result was never saved, as in a workbook that a program wrote."""


class _Workbook:
    """openpyxl gives formulas or their results. Both are needed to tell a missing result from a blank."""

    def __init__(self, path: Path, stack: ExitStack) -> None:
        self.name = path.name
        self._path, self._stack = path, stack
        self._books: dict[bool, Any] = {}
        sheets = self._book(results=False).worksheets
        self.titles: list[str] = [sheet.title for sheet in sheets]
        self.visible: list[str] = [sheet.title for sheet in sheets if sheet.sheet_state == "visible"]

    def rows(self, title: str) -> Iterator[Row]:
        results = self._cells(title, results=True)
        for line, cells in self._cells(title, results=False):
            if any(cell.data_type == "f" for cell in cells):
                saved = next(row for number, row in results if number == line)
                yield line, list(map(_result, cells, saved))
            elif cells:
                yield line, list(map(_value, cells))

    def _book(self, results: bool) -> Any:
        if results not in self._books:
            stream = self._stack.enter_context(self._path.open("rb"))
            with self._reading():
                book = openpyxl.load_workbook(stream, read_only=True, data_only=results, keep_links=False)
            self._books[results] = self._stack.enter_context(closing(book))
        return self._books[results]

    def _cells(self, title: str, results: bool) -> Iterator[tuple[int, Any]]:
        sheet = self._book(results)[title]
        sheet.reset_dimensions()  # Some programs understate them, which would hide rows.
        with self._reading():
            for line, cells in enumerate(sheet.iter_rows(), start=1):
                limits.SHEET_ROWS.enforce(line, self.name)
                yield line, cells

    @contextmanager
    def _reading(self) -> Iterator[None]:
        try:
            yield
        except (LookupError, SyntaxError, TypeError, ValueError) as error:
            raise InputError(f"{self.name} is a damaged workbook ({error}). Save it again.") from None


def _result(formula: Any, saved: Any) -> object:
    if formula.data_type == "f" and saved.value is None and saved.data_type == "n":
        return _Uncalculated()
    return _value(saved)


def _value(cell: Any) -> object:
    """The cell's value, or the text that the user sees where a format such as `000` shows 7 as 007."""
    if type(cell.value) is int and len(cell.number_format) > 1 and set(cell.number_format) == {"0"}:
        return str(cell.value).zfill(len(cell.number_format))
    return cell.value


def _choose_sheet(book: _Workbook, search: HeaderSearch, wanted: str | None) -> tuple[str, Header]:
    titles = (book.visible or book.titles) if wanted is None else [_sheet_named(book, wanted)]
    headers = {title: search.among(list(islice(book.rows(title), ROWS_SEARCHED))) for title in titles}
    if not headers:
        raise InputError(f"{book.name} has no worksheet.")
    fitting = [title for title, header in headers.items() if header.complete]
    named = [title for title in fitting if simplified(title) == simplified(search.table.name)]
    if len(fitting) > 1 and not named:
        raise InputError(
            f"{book.name} has {search.table.name} on more than one sheet: {', '.join(map(repr, fitting))}. "
            "Choose one with --sheet, and add the others with --append."
        )
    title = named[0] if named else max(headers, key=lambda title: headers[title].merit)
    return title, headers[title]


def _sheet_named(book: _Workbook, wanted: str) -> str:
    if wanted in book.titles:
        return wanted
    for number, title in enumerate(book.titles, start=1):
        if simplified(title) == simplified(wanted) or str(number) == wanted:
            return title
    raise InputError(f"{book.name}: {unknown('sheet', wanted, book.titles)}")


def _under_header(
    rows: Iterator[Row], header_line: int, width: int, where: str, notes: list[str]
) -> Iterator[Row]:
    stray = None
    for line, cells in rows:
        if line <= header_line:
            continue
        for column, cell in enumerate(cells, start=1):
            if column > width and cell is not None:
                stray = stray or f"{get_column_letter(column)}{line}"
            elif type(cell) is _Uncalculated:
                raise InputError(
                    f"{where}, line {line}, column {column}: the formula has no saved result. "
                    "Open the workbook in a spreadsheet program and save it."
                )
        yield line, cells
    if stray:
        notes.append(f"Ignored cells to the right of the last heading, the first at {stray}.")
