"""CSV and its relatives. Arrow reads the blocks that are regular, and Python's csv module the rest."""

import csv
import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from itertools import chain, islice
from pathlib import Path
from typing import IO

import numpy as np
import pyarrow as pa
import pyarrow.csv

from runoff.errors import InputError
from runoff.intake.files import limits
from runoff.intake.files.grid import Grid, Row, batches_of, grid_batch
from runoff.intake.files.header import ROWS_SEARCHED, Header, HeaderSearch
from runoff.intake.files.read_ahead import read_ahead
from runoff.intake.files.text import open_text, settle_encoding

BLOCK_CHARACTERS = 4_000_000

_DELIMITERS = ",;\t|"
_DECLARED_DELIMITER = re.compile(r'"?sep=(.)"?\n', re.IGNORECASE)
_END_OF_FILE_MARK = "\x1a"


@contextmanager
def open_delimited(path: Path, search: HeaderSearch) -> Iterator[Grid]:
    notes: list[str] = []
    encoding = settle_encoding(path, search.settings.encoding, notes)
    with open_text(path, encoding) as stream:
        delimiter, header = _find_header(list(islice(stream, ROWS_SEARCHED)), search)
    limits.COLUMNS.enforce(len(header.headings), path.name)
    with open_text(path, encoding) as stream:
        for _ in range(header.line):
            stream.readline()
        batches = read_ahead(_batches(stream, header, delimiter, path.name))
        # Where commas part the fields, the point is the decimal mark. Semicolons and tabs go with either.
        yield Grid(path.name, header.headings, batches, "point" if delimiter == "," else None, notes)


def _find_header(lines: list[str], search: HeaderSearch) -> tuple[str, Header]:
    """The delimiter is the one that shows a header, whose `line` is the last that it spans."""
    declared = _DECLARED_DELIMITER.fullmatch(lines[0]) if lines else None
    headers = {}
    for delimiter in declared[1] if declared else _DELIMITERS:
        rows: list[Row] = []
        with suppress(csv.Error, ValueError):
            reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
            rows.extend((reader.line_num, cells) for cells in reader)
        headers[delimiter] = search.among(rows)
    return max(headers.items(), key=lambda item: item[1].merit)


def _batches(stream: IO[str], header: Header, delimiter: str, where: str) -> Iterator[pa.RecordBatch]:
    width = len(header.headings)
    line = header.line + 1
    while block := stream.read(BLOCK_CHARACTERS):
        block = (block + stream.readline()).removesuffix(_END_OF_FILE_MARK).removesuffix("\n")
        count = block.count("\n") + 1
        if arrays := _regular_columns(block, count, width, delimiter):
            yield grid_batch(arrays, np.arange(line, line + count))
            line += count
            continue
        # A quoted cell may run on beyond the block.
        lines = chain((f"{text}\n" for text in block.split("\n")), stream)
        rows, line = _irregular_rows(lines, range(line, line + count), width, delimiter, where)
        yield from batches_of(rows, width)


def _regular_columns(block: str, count: int, width: int, delimiter: str) -> list[pa.Array] | None:
    """The block's columns, if each of its lines is one row with as many cells as the header."""
    if f'{delimiter} "' in block or block[block.rfind("\n") + 1 :].count('"') % 2:
        return None
    names = list(map(str, range(width)))
    content = block.encode()
    try:
        table = pyarrow.csv.read_csv(
            pa.BufferReader(content),
            pyarrow.csv.ReadOptions(column_names=names, use_threads=False, block_size=len(content) + 1),
            pyarrow.csv.ParseOptions(delimiter=delimiter, ignore_empty_lines=False),
            pyarrow.csv.ConvertOptions(column_types=dict.fromkeys(names, pa.string()), check_utf8=False),
        )
    except ValueError:
        return None
    return [column.combine_chunks() for column in table.columns] if len(table) == count else None


def _irregular_rows(
    lines: Iterable[str], numbers: range, width: int, delimiter: str, where: str
) -> tuple[list[Row], int]:
    """The rows that start on the numbered lines, and the number of the line after them."""
    # Strictly, or a stray quotation mark would swallow the rows after it, and their money.
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=True)
    rows: list[Row] = []
    while (line := numbers.start + reader.line_num) in numbers:
        try:
            cells = next(reader)
        except csv.Error:
            raise InputError(
                f"{where}, line {line}: a quotation mark opens a cell and is not closed at the cell's end. "
                'Close it, or write a mark within a cell as "".'
            ) from None
        if len(cells) > width and (beyond := "".join(cells[width:]).strip()):
            raise InputError(
                f"{where}, line {line}, column {width + 1}: {beyond[:40]!r} lies beyond the header's "
                f"{width} columns. Put quotation marks around any value that contains {delimiter!r}."
            )
        if cells:
            rows.append((line, cells))
    return rows, line
