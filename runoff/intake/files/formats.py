"""A file's format, told by its content and not its name."""

import zipfile
import zlib
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.parquet

from runoff.errors import InputError
from runoff.intake.files import limits
from runoff.intake.files.delimited import open_delimited
from runoff.intake.files.grid import BATCH_ROWS, Grid, grid_batch
from runoff.intake.files.header import HeaderSearch

_UNSUPPORTED = {
    b"\xd0\xcf\x11\xe0": "an .xls or a password-protected workbook. Save it as .xlsx, with no password",
    b"%PDF": "a PDF. Runoff reads CSV, TSV, Excel (.xlsx) and Parquet",
}


@contextmanager
def open_grid(path: Path, search: HeaderSearch, sheet: str | None) -> Iterator[Grid]:
    try:
        with _opened(path, search, sheet) as grid:
            if not any(grid.headings):
                raise InputError(f"{grid.where} is empty.")
            yield grid
    except (EOFError, zipfile.BadZipFile, zlib.error) as error:
        raise InputError(f"{path.name} is damaged or cut short ({error}). Save or copy it again.") from None
    except OSError as error:
        raise InputError(f"Cannot load {path}: {error.strerror or error}.") from None


def _opened(path: Path, search: HeaderSearch, sheet: str | None) -> AbstractContextManager[Grid]:
    limits.FILE_BYTES.enforce(path.stat().st_size, path.name)
    if not path.is_file():
        raise InputError(f"{path} is a folder or a pipe, not a file.")
    with path.open("rb") as stream:
        signature = stream.read(4)
    if signature in _UNSUPPORTED:
        raise InputError(f"{path.name} is {_UNSUPPORTED[signature]}.")
    if signature == b"PK\x03\x04":
        from runoff.intake.files.workbook import open_workbook  # openpyxl is slow to import

        return open_workbook(path, search, sheet)
    if sheet is not None:
        raise InputError(f"{path.name} is not an Excel workbook, so --sheet does not apply.")
    return _open_parquet(path) if signature == b"PAR1" else open_delimited(path, search)


@contextmanager
def _open_parquet(path: Path) -> Iterator[Grid]:
    try:
        file = pyarrow.parquet.ParquetFile(path)
    except pa.ArrowException as error:
        raise InputError(f"{path.name} is a damaged Parquet file ({error}).") from None

    def batches() -> Iterator[pa.RecordBatch]:
        line = 1
        try:
            for batch in file.iter_batches(BATCH_ROWS):
                yield grid_batch(batch.columns, np.arange(line, line + len(batch)))
                line += len(batch)
        except pa.ArrowException as error:
            raise InputError(f"{path.name} is a damaged Parquet file ({error}).") from None

    with file:
        limits.ROWS.enforce(file.metadata.num_rows, path.name)
        limits.COLUMNS.enforce(file.metadata.num_columns, path.name)
        # pandas saves the row numbers of a filtered frame as a column.
        headings = ["" if name.startswith("__index_level_") else name for name in file.schema_arrow.names]
        yield Grid(path.name, headings, batches())
