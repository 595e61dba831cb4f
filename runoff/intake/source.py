"""Reads the input tables from the user's database, in batches, inside one read-only transaction."""

import re
from collections.abc import Generator, Iterator, Mapping, Sequence
from contextlib import closing, contextmanager
from dataclasses import dataclass
from typing import Any

import pyarrow as pa
from sqlalchemy import Connection, Engine, inspect
from sqlalchemy.exc import DBAPIError, ResourceClosedError

from runoff.connections import UnreachableError, reason
from runoff.errors import InputError
from runoff.intake import bulk_select
from runoff.intake.load import made_by_runoff
from runoff.intake.tables import TABLES, InputTable
from runoff.intake.values import as_text, match_columns, typed_batches
from runoff.intake.values.names import simplified
from runoff.settings.input import InputSettings
from runoff.settings.section import unknown

BATCH_ROWS = 50_000
COVARIATE_PREFIX = "covariate_"
"""Keeps a covariate's column in the snapshot apart from those that the queries make."""

# In PostgreSQL's SQL: what may follow a statement's last word, or else a whole string, name or character.
_TOKEN = re.compile(
    r"(?P<filler>--[^\n]*|/\*.*?\*/|[;\s])"
    r"""|[eE]'(?:[^'\\]|\\.|'')*'|'[^']*'|"[^"]*"|(?P<tag>\$\w*\$).*?(?P=tag)|\w[\w$]*|.""",
    re.DOTALL,
)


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
        """A table that `load` made has the contract's names and codes: mapping it again would misread it."""
        loaded = name not in self.queries and made_by_runoff(self.connection, self.stored[name])
        return InputSettings() if loaded else self.settings

    def typed(self, name: str) -> Iterator[pa.RecordBatch]:
        """One input table with its values converted, or nothing if the source lacks it."""
        if self.has(name):
            spelling = self.spelling(name)
            yield from typed_batches(
                self.batches(name, spelling), TABLES[name], spelling, self.describe(name)
            )

    def describe(self, name: str) -> str:
        return f"the query for {name}" if name in self.queries else f"the source table {name}"

    def covariate_columns(self, name: str) -> dict[str, str]:
        """Each covariate of an input table, by its column in the snapshot."""
        named = self.covariates if name == "claims" else ()
        return {COVARIATE_PREFIX + covariate: covariate for covariate in sorted(named)}

    def batches(self, name: str, spelling: InputSettings) -> Generator[pa.RecordBatch, None, None]:
        """The contract's columns of one input table as the database gave them, then covariates as text."""
        try:
            with bulk_select.select(self.connection, self._query(name), BATCH_ROWS) as selection:
                yield from self._stream(selection, TABLES[name], spelling)
        except (DBAPIError, self.connection.dialect.loaded_dbapi.Error) as error:
            raise self._unreadable(name, error) from None
        except ResourceClosedError:
            raise InputError(f"Cannot read {self.describe(name)}: it is not a SELECT.") from None

    def _query(self, name: str) -> str:
        if name in self.queries:
            query = self.queries[name].strip().rstrip(";")
            return _to_last_word(query) if self.connection.dialect.name == "postgresql" else query
        return f"SELECT * FROM {self.connection.dialect.identifier_preparer.quote(self.stored[name])}"

    def _stream(
        self, selection: bulk_select.Selection, contract: InputTable, spelling: InputSettings
    ) -> Iterator[pa.RecordBatch]:
        positions = match_columns(selection.names, contract, spelling, self.describe(contract.name))
        covariates = self._covariate_positions(selection.names, contract.name)
        wanted = positions | covariates
        with closing(selection.batches(list(wanted.values()), BATCH_ROWS)) as batches:
            for arrays in batches:
                named = zip(wanted, arrays, strict=True)
                yield pa.record_batch(
                    {name: as_text(array) if name in covariates else array for name, array in named}
                )

    def _unreadable(self, name: str, error: Any) -> InputError:
        """Rows read from the driver itself fail with its own errors, which SQLAlchemy has not seen."""
        connection = self.connection
        if not isinstance(error, DBAPIError):
            if connection.dialect.is_disconnect(error, connection.connection.dbapi_connection, None):
                connection.invalidate()
            error = DBAPIError(None, None, error, connection_invalidated=connection.invalidated)
        kind = UnreachableError if error.connection_invalidated else InputError
        return kind(f"Cannot read {self.describe(name)}: {reason(error, connection.engine.url)}.")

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


def _to_last_word(query: str) -> str:
    """PostgreSQL is sent the query inside another, where a semicolon before a closing comment is an error."""
    ends = [token.end() for token in _TOKEN.finditer(query) if not token["filler"]]
    return query[: ends[-1]] if ends else query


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
