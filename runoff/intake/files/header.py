"""Finding the header beneath any title rows."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

from runoff.intake.files.grid import Row, headings_of
from runoff.intake.tables import InputTable
from runoff.intake.values.names import find_columns, simplified
from runoff.settings.input import InputSettings

ROWS_SEARCHED = 100

_PERIOD = r"(?:year|yr|quarter|qtr|half|month|mth|period|[ymqh])s?"
_DEVELOPMENT = re.compile(
    rf"(?:development|dev|lag|age|d|x)?(?:{_PERIOD})?(\d{{1,3}})(?:\.0+)?(?:{_PERIOD})?"
)


@dataclass(frozen=True)
class Header:
    line: int
    headings: list[str]
    complete: bool
    """Whether it has the columns that the table needs. If not, it is the best row to complain about."""
    matches: int

    @property
    def merit(self) -> tuple[bool, int, int]:
        return self.complete, self.matches, sum(map(bool, self.headings))


@dataclass(frozen=True)
class HeaderSearch:
    table: InputTable
    settings: InputSettings

    def among(self, rows: Sequence[Row]) -> Header:
        """The first row that will do as the header, or else the one that comes nearest."""
        # The segment may come from an option instead.
        needed = {column.name for column in self.table.columns if column.required} - {"segment"}
        best = Header(0, [], False, 0)
        for line, cells in rows:
            headings = headings_of(cells)
            found = find_columns(headings, self.table, self.settings)
            # Beneath a long triangle's faulty header, a row of data must not pass for a wide one's.
            complete = needed <= found.keys() or (best.matches < 2 and self.is_wide(headings))
            header = Header(line, headings, complete, len(found))
            if complete:
                return header
            best = max(best, header, key=lambda candidate: candidate.merit)
        return best

    def is_wide(self, headings: Sequence[str]) -> bool:
        """Whether these head a triangle with a column for each development period."""
        if self.table.name != "triangles":
            return False
        found = find_columns(headings, self.table, self.settings)
        ages = list(development_headings(headings).values())
        if "development" in found or not ages:
            return False
        steps = {later - earlier for earlier, later in pairwise(ages)}
        return "origin" in found or (len(steps) == 1 and min(steps) in (1, 3, 6, 12))


def development_headings(headings: Sequence[str]) -> dict[int, int]:
    """The number in each heading such as `1`, `Dev 2` or `36 months`, by position."""
    matches = (_DEVELOPMENT.fullmatch(simplified(heading)) for heading in headings)
    return {position: int(match[1]) for position, match in enumerate(matches) if match}
