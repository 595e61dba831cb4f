"""Leaving out the rows that are not data: blank ones, totals, notes and repeats of the header."""

import re
from collections.abc import Iterator
from functools import reduce

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from runoff.intake.files.grid import Grid
from runoff.intake.values.columns import as_text
from runoff.intake.values.conventions import LINE

_TOTAL = re.compile(r"(?i)(?:(?:grand|sub)[ -]?)?(?:totals?|sum):?")
_TOTAL_LABELS = pa.array(["total", "Total", "TOTAL", "Grand Total"])
_NOTE = re.compile(r"#.*|.*[^\W\d]{2}.* .*", re.DOTALL)
_YEAR = re.compile(r"(?:19|20)\d\d")
_LINES_SHOWN = 5


def data_rows(grid: Grid, anchor: int) -> Iterator[pa.RecordBatch]:
    """`anchor` is a column of dates or origins. A row that has one there is data, whatever else it says."""
    skipped: dict[str, list[int]] = {}
    for batch in grid.batches:
        dates = as_text(batch.column(anchor))
        starts_with_digit = pc.and_(pc.greater_equal(dates, "0"), pc.less(dates, ":")).fill_null(False)
        suspect = pc.invert(starts_with_digit)
        if batch.column(0).type == pa.string():
            suspect = pc.or_(suspect, pc.is_in(batch.column(0), _TOTAL_LABELS))
        if not suspect.true_count:
            yield batch
            continue
        positions = pc.indices_nonzero(suspect).to_numpy()
        columns = [as_text(column) for column in batch.take(positions).columns[:-1]]
        filled = reduce(pc.or_, map(pc.is_valid, columns))
        keep = np.ones(len(batch), dtype=bool)
        keep[positions] = filled.to_numpy(zero_copy_only=False)
        rows = zip(*(column.filter(filled).to_pylist() for column in columns), strict=True)
        for position, cells in zip(positions[keep[positions]], rows, strict=True):
            if what := _not_data(cells, anchor, grid.headings):
                keep[position] = False
                skipped.setdefault(what, []).append(batch[LINE][position].as_py())
        yield batch.filter(keep)
    for what, lines in skipped.items():
        more = f" and {len(lines) - _LINES_SHOWN:,} more" * (len(lines) > _LINES_SHOWN)
        shown = ", ".join(map(str, lines[:_LINES_SHOWN]))
        grid.notes.append(f"Skipped {what} on line{'s' * (len(lines) > 1)} {shown}{more}.")


def _not_data(cells: tuple[str | None, ...], anchor: int, headings: list[str]) -> str | None:
    filled = [cell for cell in cells if cell is not None]
    if [(cell or "").removeprefix("\ufeff") for cell in cells] == headings:
        return "a repeat of the header"
    if not any(character.isalnum() for cell in filled for character in cell):
        return "a row of symbols"
    # A total row may have summed the origins too.
    label = cells[anchor] or filled[0]
    if label.isdecimal() and not _YEAR.fullmatch(label):
        label = filled[0]
    if _TOTAL.fullmatch(label):
        return "a total"
    return "a note" if len(filled) == 1 and _NOTE.fullmatch(label) else None
