"""A file into an input table. It is read and converted in full first, then written in one transaction."""

import logging
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import numpy.typing as npt
import pyarrow as pa
from sqlalchemy import Connection, Engine
from sqlalchemy.exc import DBAPIError

from runoff.connections import without_secrets
from runoff.errors import InputError
from runoff.intake import repeats, source_tables
from runoff.intake.files.covariates import Covariates
from runoff.intake.files.formats import open_grid
from runoff.intake.files.grid import BATCH_ROWS, Grid
from runoff.intake.files.header import HeaderSearch
from runoff.intake.files.options import LoadOptions
from runoff.intake.files.records import read_records
from runoff.intake.files.triangles import read_triangles
from runoff.intake.source_tables import create_source_tables, made_by_runoff
from runoff.intake.tables import ARROW_TYPES, DECIMAL, TABLES, InputTable
from runoff.intake.values import as_text, column_array, typed_batches
from runoff.intake.values.conventions import LINE
from runoff.intake.values.conversion import PROBLEM
from runoff.intake.values.readers import read_numbers
from runoff.intake.values.spool import Spool
from runoff.settings.input import InputSettings
from runoff.settings.section import unknown

__all__ = ["LoadOptions", "Loaded", "create_source_tables", "load_file", "made_by_runoff", "replace_table"]

log = logging.getLogger("runoff")

_DEFAULT_OPTIONS = LoadOptions()
_PROGRESS_ROWS = 1_000_000


@dataclass(frozen=True)
class Loaded:
    table: str
    source: str
    """The file's name, and a workbook's sheet."""
    rows: int
    repeated_rows: int
    """Rows of an appended file that were left out because the table already had them."""
    covariates: tuple[str, ...]
    notes: tuple[str, ...]
    """Whatever was skipped, ignored or inferred."""


def load_file(
    engine: Engine, table: str, path: Path, settings: InputSettings, options: LoadOptions = _DEFAULT_OPTIONS
) -> Loaded:
    """Replace the table with the file's rows, or add them to it. After an error the table is as it was."""
    contract = _input_table(table)
    _check_options(contract, options)
    with _transaction(engine, table) as connection:
        stored = source_tables.stored_schema(connection, table)
        adding = options.append and stored is not None and source_tables.has_rows(connection, table)

    search = HeaderSearch(contract, settings)
    with open_grid(path, search, options.sheet) as grid, Spool() as incoming:
        _read(grid, search, options, incoming)
        covariates = Covariates(incoming, grid, settings)
        extra = covariates.columns(stored if adding else None)
        fields = [(column.name, ARROW_TYPES[column.type]) for column in extra.values()]
        schema = pa.schema([*contract.schema, *fields])
        repeated = np.zeros(incoming.rows, dtype=bool)

        with Spool() as whole, _transaction(engine, table) as connection:
            batches: Iterable[pa.RecordBatch] = (batch.select(contract.schema.names) for batch in incoming)
            if extra:
                arrays = [covariates.arrays(position, column) for position, column in extra.items()]
                for batch, *others in zip(batches, *arrays, strict=True):
                    whole.append(pa.RecordBatch.from_arrays([*batch.columns, *others], schema=schema))
                batches = whole
            if options.measure != "paid":
                merged = _with_measure(connection, incoming, options.measure, grid.where)
                source_tables.replace_rows(connection, table, schema, [merged])
            elif adding:
                repeated = _repeated(connection, contract, incoming, options, grid.where)
                source_tables.append_rows(
                    connection, table, schema, _progress(_without(batches, repeated), "Wrote")
                )
            else:
                source_tables.replace_rows(connection, table, schema, _progress(batches, "Wrote"))

    skipped = int(repeated.sum())
    names = tuple(column.name for column in extra.values())
    return Loaded(table, grid.where, len(repeated) - skipped, skipped, names, tuple(grid.notes))


def replace_table(engine: Engine, table: str, data: pa.Table) -> None:
    """Replace the table with data that has the contract's column names. Other columns are kept too."""
    contract = _input_table(table)
    others = [name for name in data.column_names if name not in contract.schema.names]
    schema = pa.schema([*contract.schema, *((name, _storable(data[name][:0]).type) for name in others)])
    batches = (
        pa.RecordBatch.from_arrays(
            [*batch.select(contract.schema.names).columns, *(_storable(batch[name]) for name in others)],
            schema=schema,
        )
        for batch in _sound(data.to_batches(BATCH_ROWS), contract, f"The data for {table}")
    )
    with _transaction(engine, table) as connection:
        source_tables.replace_rows(connection, table, schema, batches)


def _input_table(name: str) -> InputTable:
    if name not in TABLES:
        raise InputError(f"Cannot load an {unknown('table', name, list(TABLES))}")
    return TABLES[name]


def _check_options(table: InputTable, options: LoadOptions) -> None:
    for_triangles = options.incremental or options.development or options.measure != "paid"
    misuses = {
        "--incremental, --development and --measure apply only to triangles.": (
            for_triangles and table.name != "triangles"
        ),
        "--blanks-are-zero applies only with --incremental.": options.blanks_are_zero
        and not options.incremental,
        "--repeated-rows applies only with --append.": options.repeated_rows and not options.append,
        f"--measure {options.measure} adds to a paid triangle: load that first, then this with --append.": (
            options.measure != "paid" and not options.append
        ),
        f"{table.name} has no segments, so --segment does not apply.": (
            options.segment is not None and "segment" not in table.schema.names
        ),
        "--segment is blank.": options.segment is not None and not options.segment.strip(),
    }
    for message, found in misuses.items():
        if found:
            raise InputError(message)


@contextmanager
def _transaction(engine: Engine, table: str) -> Iterator[Connection]:
    try:
        with engine.begin() as connection:
            yield connection
    except (DBAPIError, engine.dialect.loaded_dbapi.Error) as error:
        cause = str(getattr(error, "orig", error)).strip().partition("\n")[0].rstrip(".")
        raise InputError(
            f"The source database refused to load {table}: {without_secrets(cause, engine.url)}. "
            "Nothing was loaded."
        ) from None


def _read(grid: Grid, search: HeaderSearch, options: LoadOptions, into: Spool) -> None:
    batches: Iterable[pa.RecordBatch]
    if search.table.name == "triangles":
        batches = [read_triangles(grid, search, options)]
    else:
        batches = read_records(grid, search.table, search.settings, options.segment)
    for batch in _progress(batches, "Read"):
        into.append(batch)
    if not into.rows:
        raise InputError(f"{grid.where} has a header but no rows. Nothing was loaded.")


def _progress(batches: Iterable[pa.RecordBatch], verb: str) -> Iterator[pa.RecordBatch]:
    rows = 0
    for batch in batches:
        yield batch
        rows += len(batch)
        if rows % _PROGRESS_ROWS < len(batch):
            log.info("%s %s rows", verb, f"{rows:,}")


def _storable(array: pa.Array) -> pa.Array:
    if isinstance(array, pa.ChunkedArray):
        array = array.combine_chunks()
    if pa.types.is_integer(array.type) or pa.types.is_floating(array.type) or array.type == DECIMAL:
        return read_numbers(array, "point")
    return array if array.type == pa.date32() else as_text(array)


def _sound(raw: Iterable[pa.RecordBatch], table: InputTable, where: str) -> Iterator[pa.RecordBatch]:
    for batch in typed_batches(raw, table, InputSettings(), where, usual_mark="point"):
        if problems := batch[PROBLEM].drop_null():
            raise InputError(f"{where}: {problems[0]} Mend that first. Nothing was loaded.")
        yield batch.drop_columns(PROBLEM)


def _held(connection: Connection, table: InputTable) -> Iterator[pa.RecordBatch]:
    """The rows that the table has now, which the user may have edited since they were loaded."""
    names = table.schema.names
    raw = (
        pa.RecordBatch.from_arrays([column_array(column) for column in columns], names)
        for columns in source_tables.stored_rows(connection, table.name, names)
    )
    return _sound(raw, table, f"The table {table.name}")


def _repeated(
    connection: Connection, table: InputTable, incoming: Spool, options: LoadOptions, where: str
) -> npt.NDArray[np.bool_]:
    if options.repeated_rows == "keep":
        return np.zeros(incoming.rows, dtype=bool)
    with Spool() as held:
        for batch in _progress(_held(connection, table), "Compared with"):
            held.append(batch)
        shared = repeats.shared_columns(incoming, held, table.schema.names)
        columns = [column.name for column in table.columns if column.required or column.name in shared]
        repeated = repeats.repeated_rows(incoming, held, columns)
    # Without identifiers, a second payment of the same amount on the same day looks like a repeat.
    in_doubt = table.name == "transactions" and "transaction_id" not in columns
    if in_doubt and options.repeated_rows is None and repeated.any() and not repeated.all():
        lines = np.concatenate([batch[LINE].to_numpy() for batch in incoming])[repeated]
        raise InputError(
            f"{where}: the table already has {len(lines):,} of these {len(repeated):,} rows, the first on "
            f"line {lines[0]}, and no transaction_id shows whether they are the same transactions. Use "
            "--repeated-rows skip if the files overlap, or --repeated-rows keep if they are new."
        )
    return repeated


def _without(batches: Iterable[pa.RecordBatch], unwanted: npt.NDArray[np.bool_]) -> Iterator[pa.RecordBatch]:
    start = 0
    for batch in batches:
        yield batch.filter(~unwanted[start : start + len(batch)])
        start += len(batch)


def _with_measure(connection: Connection, incoming: Spool, measure: str, where: str) -> pa.RecordBatch:
    """The triangles table, with another measure set beside the paid amounts that it has."""
    table = TABLES["triangles"]
    exists = source_tables.stored_schema(connection, table.name) is not None
    rows = [row for batch in _held(connection, table) for row in batch.to_pylist()] if exists else []
    by_key = {tuple(row[name] for name in table.key): row for row in rows}
    for cell in (cell for batch in incoming for cell in batch.to_pylist()):
        row = by_key.get(tuple(cell[name] for name in table.key))
        if row is None:
            raise InputError(
                f"{where}, line {cell[LINE]}: the table has no paid amount for segment {cell['segment']}, "
                f"origin {cell['origin']}, development {cell['development']}. Load the paid triangle first."
            )
        row[measure] = cell[measure]
    return pa.RecordBatch.from_pylist(rows, table.schema)
