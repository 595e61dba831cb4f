"""Results tables as typed data, and as CSV or Parquet files."""

from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import sqlalchemy as sa

from runoff.errors import InputError
from runoff.settings.section import unknown
from runoff.spreadsheet_text import csv_bytes
from runoff.store.database import Store
from runoff.store.history import StoredRun, find_run, list_runs

_TYPES = (
    (sa.Boolean, pa.bool_()),
    (sa.Integer, pa.int64()),
    (sa.Float, pa.float64()),
    (sa.Numeric, pa.decimal128(28, 6)),
    (sa.DateTime, pa.timestamp("us")),
    (sa.Date, pa.date32()),
)


def read_table(store: Store, connection: sa.Connection, name: str, run: str | None) -> pa.RecordBatchReader:
    """One run's rows, or every run's a run at a time. The types hold even where there are no rows."""
    names = sorted(["runs", *store.table_names(connection)])
    if name not in names:
        hint = unknown("results table", name, names)
        listed = f" The tables are: {', '.join(names)}." if hint.endswith("?") else ""
        raise InputError(f"That is an {hint}{listed}")
    headers = list_runs(store, connection) if run is None else [find_run(store, connection, run).header]
    schema = pa.schema(
        (column.name, next((own for kind, own in _TYPES if isinstance(column.type, kind)), pa.string()))
        for column in store.table(name, connection).c
    )

    def batches() -> Iterator[pa.RecordBatch]:
        for header in headers:
            if rows := StoredRun(header, store, connection).rows(name):
                yield pa.record_batch(list(map(list, zip(*rows, strict=True))), schema=schema)

    return pa.RecordBatchReader.from_batches(schema, batches())


def export_table(store: Store, name: str, run: str | None, path: Path, overwrite: bool = False) -> int:
    """Write the file whole or not at all, and give the number of rows."""
    write = {".csv": _write_csv, ".parquet": _write_parquet}.get(path.suffix.lower())
    if write is None:
        raise InputError(
            f"Cannot tell what kind of file {path} is to be. End its name with .csv or .parquet."
        )
    try:
        with store.reading() as connection:
            batches = read_table(store, connection, name, run)
            if path.exists() and not overwrite:
                raise InputError(f"{path} already exists. Name a new file, or add --force to replace it.")
            with TemporaryDirectory(prefix=".runoff-", dir=path.parent) as folder:
                partial = Path(folder, "partial")
                rows = write(batches, partial)
                partial.replace(path)
    except OSError as error:
        raise InputError(f"Cannot write {path}: {error.strerror}.") from None
    return rows


def _write_csv(batches: pa.RecordBatchReader, path: Path) -> int:
    rows = 0
    with path.open("wb") as file:
        file.write(csv_bytes(pd.DataFrame(columns=batches.schema.names)))
        for batch in batches:
            file.write(csv_bytes(batch.to_pandas(integer_object_nulls=True), continued=True))
            rows += len(batch)
    return rows


def _write_parquet(batches: pa.RecordBatchReader, path: Path) -> int:
    rows = 0
    with pq.ParquetWriter(path, batches.schema) as writer:
        for batch in batches:
            writer.write_batch(batch)
            rows += len(batch)
    return rows
