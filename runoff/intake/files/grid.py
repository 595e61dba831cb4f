"""What every format is read into: headings, and batches of the cells under them."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import islice

import pyarrow as pa

from runoff.intake.values.columns import column_array, written_form
from runoff.intake.values.conventions import LINE
from runoff.settings.input import DecimalMark

Row = tuple[int, Sequence[object]]
"""A line number and the cells on that line."""

BATCH_ROWS = 65_536


@dataclass(frozen=True)
class Grid:
    where: str
    headings: list[str]
    batches: Iterator[pa.RecordBatch]
    """A column for each heading, named by its position, and then the line numbers."""
    usual_mark: DecimalMark | None = None
    notes: list[str] = field(default_factory=list)
    """What the user should know of how the file was read. It grows as the batches are consumed."""


def headings_of(cells: Sequence[object]) -> list[str]:
    return ["" if cell is None else written_form(cell).strip() for cell in cells]


def grid_batch(arrays: Sequence[pa.Array], lines: Iterable[int]) -> pa.RecordBatch:
    names = [*map(str, range(len(arrays))), LINE]
    return pa.RecordBatch.from_arrays([*arrays, pa.array(lines, pa.int64())], names)


def batches_of(rows: Iterable[Row], width: int) -> Iterator[pa.RecordBatch]:
    """Rows padded or cut to the width of the header."""
    remaining = iter(rows)
    while chunk := list(islice(remaining, BATCH_ROWS)):
        padded = ([*cells[:width], *[None] * (width - len(cells))] for _, cells in chunk)
        arrays = [column_array(column) for column in zip(*padded, strict=True)]
        yield grid_batch(arrays, [line for line, _ in chunk])
