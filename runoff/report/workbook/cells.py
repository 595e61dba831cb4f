"""Writes cells by type, so that a number is a number, a date is a date, and users' text is only text."""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import Any, Literal

from xlsxwriter import Workbook

Style = Literal["text", "prose", "amount", "cents", "count", "percent", "rate", "factor", "date", "time"]
Role = Literal["body", "total", "heading", "title", "note"]

_STYLES: dict[Style, dict[str, object]] = {
    "text": {"num_format": "@", "align": "left", "indent": 1},
    "prose": {"align": "left", "indent": 1, "text_wrap": True},
    "amount": {"num_format": "#,##0", "align": "right"},
    "cents": {"num_format": "#,##0.00", "align": "right"},
    "count": {"num_format": "#,##0", "align": "right"},
    "percent": {"num_format": "0.0%", "align": "right"},
    "rate": {"num_format": "0.000%", "align": "right"},
    "factor": {"num_format": "0.0000", "align": "right"},
    "date": {"num_format": "d mmm yyyy", "align": "right"},
    "time": {"num_format": "d mmm yyyy hh:mm", "align": "right"},
}
_ROLES: dict[Role, dict[str, object]] = {
    "body": {},
    "total": {"bold": True, "bg_color": "#F4F6F9", "top": 1, "top_color": "#DDE2E8"},
    "heading": {
        "bold": True,
        "font_color": "#FFFFFF",
        "bg_color": "#1B2430",
        "text_wrap": True,
        "valign": "bottom",
    },
    "title": {"bold": True, "font_size": 14},
    "note": {"font_color": "#566070", "num_format": "General"},
}
_NAME_LENGTH = 31
_FIRST_DAY = date(1900, 3, 1).toordinal()
"""Spreadsheets disagree on any earlier date, or cannot hold it."""
_A4 = 9

HEADING_ROW = 3
"""Counted from 0: below the title, the note and a blank row."""


@dataclass(frozen=True)
class Formula:
    text: str
    """Only references and functions: never users' text."""
    value: float
    """Its result, for readers that do not recalculate."""


Value = str | float | Decimal | date | Formula | None


class Book:
    def __init__(self, workbook: Workbook) -> None:
        self.workbook = workbook
        self.sheets: list[Sheet] = []
        self._formats: dict[tuple[Style, Role], Any] = {}

    def format(self, style: Style, role: Role) -> Any:
        if (style, role) not in self._formats:
            properties = {"valign": "top"} | _STYLES[style] | _ROLES[role]
            self._formats[style, role] = self.workbook.add_format(properties)
        return self._formats[style, role]

    def add_sheet(self, name: str, title: str, note: str) -> "Sheet":
        """Only the name's first letters and digits are kept, so it must differ from others at its start."""
        kept = "".join(letter if letter.isalnum() and letter <= "\uffff" else " " for letter in name)
        sheet = Sheet(self, self.workbook.add_worksheet(" ".join(kept.split())[:_NAME_LENGTH].strip()), title)
        sheet.write(0, 0, title, "text", "title")
        sheet.write(1, 0, note, "text", "note")
        sheet.grid.hide_gridlines(2)
        sheet.grid.set_landscape()
        sheet.grid.set_paper(_A4)
        sheet.grid.set_footer("&L&A&RPage &P of &N")
        self.sheets.append(sheet)
        return sheet


@dataclass(frozen=True)
class Sheet:
    book: Book
    grid: Any
    """XlsxWriter's worksheet."""
    title: str

    def write(self, row: int, column: int, value: Value, style: Style, role: Role = "body") -> None:
        look = self.book.format(style, role)
        if isinstance(value, bool):
            value = "Yes" if value else "No"
        elif isinstance(value, date) and value.toordinal() < _FIRST_DAY:
            value = value.isoformat()
        if isinstance(value, float | int | Decimal):
            self.grid.write_number(row, column, float(value), look)
        elif isinstance(value, Formula):
            self.grid.write_formula(row, column, value.text, look, value.value)
        elif isinstance(value, date):
            self.grid.write_datetime(row, column, value, look)
        elif not value:
            self.grid.write_blank(row, column, None, look)
        elif value.startswith("<r>"):
            # XlsxWriter would take this for its own markup and copy it in unescaped; in pieces it is escaped.
            self.grid.write_rich_string(row, column, "<", "r", value[2:32_000], look)
        else:
            self.grid.write_string(row, column, value, look)

    def freeze(self, pages_wide: int = 1) -> None:
        """Keep the headings and the first column in view.

        On paper only the headings repeat: a repeated column costs LibreOffice seconds on opening.
        """
        self.grid.freeze_panes(HEADING_ROW + 1, 1)
        self.grid.repeat_rows(HEADING_ROW)
        self.grid.fit_to_pages(pages_wide, 0)


def amount_width(largest: float) -> int:
    """Room for a sign and bold digits: a number in too narrow a column shows as ###."""
    return max(len(f"{largest:,.0f}") + 4, 11)
