"""Reads the input tables from the user's database, in batches, inside one read-only transaction."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import pyarrow as pa
from sqlalchemy import Connection, CursorResult, Engine, Select, inspect, literal_column, select, table
from sqlalchemy.exc import DBAPIError, ResourceClosedError

from runoff.connections import UnreachableError, reason
from runoff.errors import InputError
from runoff.intake.load import made_by_runoff
from runoff.intake.tables import TABLES, InputTable
from runoff.intake.values import as_text, column_array, match_columns, typed_batches
from runoff.intake.values.names import simplified
from runoff.settings.input import InputSettings
from runoff.settings.section import unknown

Watcher = Callable[[Iterator[pa.RecordBatch]], Iterator[pa.RecordBatch]]

BATCH_ROWS = 50_000
COVARIATE_PREFIX = "covariate_"
"""Keeps a covariate's column in the snapshot apart from those that the queries make."""


@dataclass(frozen=True)
class Source:
    connection: Connection
    queries: Mapping[str, str]
    settings: InputSettings
    stored: Mapping[str, str]
    """The database's own tables and views, by their names in lower case."""
    covariates: Sequence[str] = ()
    """The claims' other columns that a model names. No more are read, since they may be personal."""

    def has(self, name: str) -> bool:
        return bool(self.queries[name].strip()) if name in self.queries else name in self.stored

    def spelling(self, name: str) -> InputSettings:
        """A table that `load` made has the contract's names and codes already: mapping it again would misread it."""
        loaded = name not in self.queries and made_by_runoff(self.connection, self.stored[name])
        return InputSettings() if loaded else self.settings

    def typed(self, name: str, watch: Watcher = iter) -> Iterator[pa.RecordBatch]:
        """One input table with its values converted, or nothing if the source lacks it."""
        if self.has(name):
            spelling = self.spelling(
                name
            )  # asked first, as a connection that is streaming can do nothing else
            yield from typed_batches(
                watch(self.batches(name, spelling)), TABLES[name], spelling, self.describe(name)
            )

    def describe(self, name: str) -> str:
        return f"the query for {name}" if name in self.queries else f"the source table {name}"

    def covariate_columns(self, name: str) -> dict[str, str]:
        """Each covariate of an input table, by its column in the snapshot."""
        named = self.covariates if name == "claims" else ()
        return {COVARIATE_PREFIX + covariate: covariate for covariate in sorted(named)}

    def batches(self, name: str, spelling: InputSettings) -> Iterator[pa.RecordBatch]:
        """The contract's columns of one input table as the database gave them, then covariates as text."""
        try:
            with self._select(name) as result:
                yield from self._stream(result, TABLES[name], spelling)
        except DBAPIError as error:
            kind = UnreachableError if error.connection_invalidated else InputError
            cause = reason(error, self.connection.engine.url)
            raise kind(f"Cannot read {self.describe(name)}: {cause}.") from None
        except ResourceClosedError:
            raise InputError(f"Cannot read {self.describe(name)}: it is not a SELECT.") from None

    def _select(self, name: str) -> CursorResult[*tuple[object, ...]]:
        options = {"stream_results": True, "max_row_buffer": BATCH_ROWS, "no_parameters": True}
        if name in self.queries:
            # Sent as typed, so that a percent sign or colon in it is not taken for a parameter.
            query = self.queries[name].strip().rstrip(";")
            return self.connection.exec_driver_sql(query, execution_options=options)
        everything: Select[Any] = select(literal_column("*")).select_from(table(self.stored[name]))
        return self.connection.execute(everything, execution_options=options)

    def _stream(
        self, result: CursorResult[*tuple[object, ...]], contract: InputTable, spelling: InputSettings
    ) -> Iterator[pa.RecordBatch]:
        positions = match_columns(list(result.keys()), contract, spelling, self.describe(contract.name))
        covariates = self._covariate_positions(list(result.keys()), contract.name)
        for rows in result.partitions(BATCH_ROWS):
            columns: list[Sequence[object]] = list(zip(*rows, strict=True))
            yield pa.record_batch(
                {name: column_array(columns[at]) for name, at in positions.items()}
                | {name: as_text(column_array(columns[at])) for name, at in covariates.items()}
            )

    def _covariate_positions(self, names: list[str], table_name: str) -> dict[str, int]:
        present, positions = [simplified(name) for name in names], {}
        for column, covariate in self.covariate_columns(table_name).items():
            if simplified(covariate) not in present:
                raise InputError(
                    f"The setting adaptive.covariates names a column that {self.describe(table_name)} "
                    f"lacks: {unknown('column', covariate, names)}"
                )
            positions[column] = present.index(simplified(covariate))
        return positions


@contextmanager
def open_source(
    engine: Engine, queries: Mapping[str, str], settings: InputSettings, covariates: Sequence[str] = ()
) -> Iterator[Source]:
    """Leaving the block rolls the transaction back."""
    with engine.connect() as connection:
        try:
            inspector = inspect(connection)
            names = inspector.get_table_names() + inspector.get_view_names()
        except DBAPIError as error:
            raise UnreachableError(f"Cannot list the source's tables: {reason(error, engine.url)}.") from None
        source = Source(
            connection, queries, settings, {name.lower(): name for name in sorted(names)}, covariates
        )
        _require_claims_data(source)
        yield source


def _require_claims_data(source: Source) -> None:
    missing = [name for name in ("claims", "transactions") if not source.has(name)]
    if len(missing) == 1 or (missing and not source.has("triangles")):
        raise InputError(
            f"The source database has no table named {' or '.join(missing)}. Load one with `runoff load "
            f"{missing[0]} FILE`, or give your own SELECT under [source.queries] in runoff.toml."
        )
    if missing and source.covariates:
        raise InputError(
            f"The setting adaptive.covariates names {source.covariates[0]!r}, but the source has no claims."
        )
