"""Puts a stored run's exhibits in order, a sheet each, with a list of contents."""

from io import BytesIO

from xlsxwriter import Workbook

from runoff.report.formats import long_date
from runoff.report.segments import segments_of
from runoff.report.workbook import valuation
from runoff.report.workbook.cells import HEADING_ROW, Book, Sheet
from runoff.report.workbook.cycle import cycle_tables
from runoff.report.workbook.evidence import checks, evidence_tables
from runoff.report.workbook.tables import Column, Table, write_headings, write_table
from runoff.report.workbook.triangles import write_triangles
from runoff.store.history import StoredRun


def render_workbook(run: StoredRun) -> bytes:
    """A run that valued nothing has only the sheets of evidence."""
    report, segments = run.settings.report, segments_of(run)
    title = f"{report.title} as at {long_date(run.header.as_at)}"
    unit = f"Amounts in {report.currency or 'currency units'}."
    tables: list[Table]
    if segments:
        tables = [
            valuation.summary(segments, title, f"{_standing(run)} {unit}"),
            *valuation.liability_tables(run, segments, unit),
            *cycle_tables(run, unit),
            *valuation.method_tables(run, segments, unit),
            *valuation.risk_tables(run, segments, unit),
            checks(run, "Data checks", ""),
        ]
    else:
        tables = [checks(run, f"Data checks as at {long_date(run.header.as_at)}", _standing(run))]
    first, *rest = tables + evidence_tables(run, unit)

    content = BytesIO()
    with Workbook(content, {"in_memory": True}) as workbook:
        workbook.set_properties({"title": f"Runoff {run.id}", "created": run.header.started_at})
        book = Book(workbook)
        write_table(book, first)
        contents = book.add_sheet("Contents", "Contents", "An exhibit with nothing in it has no sheet.")
        for table in rest:
            if table.rows:
                write_table(book, table)
        for number, segment in enumerate(segments, 1):
            if segment.detailed:
                write_triangles(book, segment, number, unit)
        _list_sheets(contents, book)
    return content.getvalue()


def _standing(run: StoredRun) -> str:
    header = run.header
    if header.status == "blocked":
        standing = "Blocked: nothing was valued."
    elif header.approved_at:
        standing = f"Approved by {header.approved_by} on {long_date(header.approved_at)}."
    else:
        standing = "Draft: not yet approved." if run.rows("liabilities") else "Data checks only."
    return f"{standing} Ledger: {header.reconciliation}." if header.reconciliation else standing


def _list_sheets(contents: Sheet, book: Book) -> None:
    widths = (34, 90)
    write_headings(contents, [Column("sheet", "text"), Column("shows", "text")], widths)
    link = book.workbook.add_format({"font_color": "#005A8F", "underline": 1, "indent": 1})
    for row, sheet in enumerate((each for each in book.sheets if each is not contents), HEADING_ROW + 1):
        contents.grid.write_url(row, 0, f"internal:'{sheet.grid.name}'!A1", link, sheet.grid.name)
        contents.write(row, 1, sheet.title, "text")
    for column, width in enumerate(widths):
        contents.grid.set_column(column, column, width)
    contents.freeze()
