"""From the source to a snapshot: stage each table, cut it at the as-at date, and hash the result."""

import logging
import shutil
from collections.abc import Iterable, Iterator
from contextlib import closing
from datetime import date
from glob import escape
from pathlib import Path
from tempfile import TemporaryDirectory

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from runoff.errors import InputError
from runoff.intake.hand_over import hand_over
from runoff.intake.origins import with_origin_dates
from runoff.intake.snapshot import DamagedSnapshotError, Snapshot, write_manifest
from runoff.intake.source import Source
from runoff.intake.tables import TABLES, InputTable
from runoff.intake.values import typed_batches
from runoff.periods import Calendar
from runoff.queries import Queries, open_queries

STAGING_PREFIX = ".staging-"
_ROW_GROUP = 122_880
_SELDOM_REPEATED = ("transaction_id", "amount")
_PROGRESS_ROWS = 1_000_000

log = logging.getLogger("runoff")


def extract(source: Source, as_at: date, calendar: Calendar, snapshots: Path) -> Snapshot:
    """Data that has been extracted before is stored once."""
    snapshots.mkdir(parents=True, exist_ok=True)
    with TemporaryDirectory(prefix=STAGING_PREFIX, dir=snapshots) as temporary:
        staging, cut = Path(temporary), Path(temporary, "cut")
        cut.mkdir()
        for table in TABLES.values():
            _stage(source, table, calendar, staging / f"{table.name}.parquet")
        source.connection.rollback()  # the source is free to move on while the rows are sorted
        with open_queries(calendar, as_at) as queries:
            rows = {
                name: _cut(queries, table, staging, cut, source.describe(name))
                for name, table in TABLES.items()
            }
        _require_claims(rows, as_at)
        folder = snapshots / write_manifest(cut, as_at, calendar, rows)
        try:
            return Snapshot.open(folder)
        except DamagedSnapshotError:
            shutil.rmtree(folder, ignore_errors=True)
            cut.rename(folder)
    return Snapshot(folder, as_at, calendar, rows)


def cut_again(snapshot: Snapshot, as_at: date, folder: Path) -> Snapshot:
    """What an extract as at an earlier date would have held, in a folder that is the caller's to remove."""
    with open_queries(snapshot.calendar, as_at) as queries:
        rows = {
            name: _cut(queries, TABLES[name], snapshot.folder, folder, "the snapshot")
            for name in snapshot.rows
        }
    _require_claims(rows, as_at)
    return Snapshot(folder, as_at, snapshot.calendar, rows)


def last_period_end(source: Source, today: date, calendar: Calendar) -> date:
    """The end of the last period that is over and that the claims data reaches."""
    over = calendar.end(calendar.period_of(today) - 1)
    with (
        TemporaryDirectory(prefix="runoff-") as folder,
        extract(source, over, calendar, Path(folder)).queries() as queries,
    ):
        return queries.rows("triangles/last_period")[0]["period_end"] or over


def _stage(source: Source, table: InputTable, calendar: Calendar, path: Path) -> None:
    columns = ["problem", *source.covariate_columns(table.name)]
    schema = pa.schema([*table.schema, *(pa.field(name, pa.string()) for name in columns)])
    # The file is read once, straight away, so nothing is spent on making it small.
    with pq.ParquetWriter(path, schema, use_dictionary=False, write_statistics=False) as writer:
        if not source.has(table.name):
            return
        spelling = source.spelling(table.name)  # asked first: a streaming connection can do nothing else

        def write(raw: Iterator[pa.RecordBatch]) -> None:
            typed = typed_batches(raw, table, spelling, source.describe(table.name))
            for batch in with_origin_dates(typed, calendar) if table.name == "triangles" else typed:
                writer.write_batch(batch)

        with closing(source.batches(table.name, spelling)) as batches:
            hand_over(_with_progress(batches, table.name), write)


def _with_progress(batches: Iterable[pa.RecordBatch], name: str) -> Iterator[pa.RecordBatch]:
    rows = 0
    for batch in batches:
        if (rows + len(batch)) // _PROGRESS_ROWS > rows // _PROGRESS_ROWS:
            log.info("  %s: %s rows so far", name, f"{rows + len(batch):,}")
        rows += len(batch)
        yield batch


def _cut(queries: Queries, table: InputTable, staging: Path, cut: Path, where: str) -> int:
    pattern = escape(str(staging / f"{table.name}.parquet"))
    staged = queries.connection.read_parquet(pattern, file_row_number=True, hive_partitioning=False)
    staged.project("* RENAME (file_row_number AS position)").create_view("staged")
    reader = queries.select(f"snapshot/{table.name}").to_arrow_reader(_ROW_GROUP)
    schema = pa.schema([column for column in reader.schema if column.name != "problem"])
    path = cut / f"{table.name}.parquet"
    repetitive = [name for name in schema.names if name not in _SELDOM_REPEATED]
    with pq.ParquetWriter(path, schema, compression="zstd", use_dictionary=repetitive) as writer:

        def write(batches: Iterator[pa.RecordBatch]) -> None:
            for batch in batches:
                _refuse_unreadable(batch, table, where)
                writer.write_batch(batch.select(schema.names))

        hand_over(reader, write)
    return int(pq.read_metadata(path).num_rows)


def _refuse_unreadable(batch: pa.RecordBatch, table: InputTable, where: str) -> None:
    """Only after the cut, so that a bad value in a later period cannot stop this one's valuation."""
    if "problem" in batch.schema.names and batch["problem"].null_count < len(batch):
        row = batch.filter(pc.is_valid(batch["problem"])).slice(0, 1).to_pylist()[0]
        key = ", ".join(f"{column} {row[column]}" for column in table.key if row[column] is not None)
        raise InputError(f"In {where}, the row with {key or 'no key'}: {row['problem'].rstrip('.')}.")


def _require_claims(rows: dict[str, int], as_at: date) -> None:
    if not rows["claims"] and not rows["triangles"]:
        raise InputError(
            f"The source has no claims reported by {as_at}, and no triangle cells by then. "
            "Check the as-at date, and that the claims are loaded."
        )
    if rows["claims"] and not rows["transactions"]:
        raise InputError(
            f"The source has {rows['claims']:,} claims but no transactions by {as_at}. "
            "Check the as-at date, and that the transactions are loaded."
        )
