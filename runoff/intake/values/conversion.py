"""Batches of text or typed values to batches of the contract's types."""

from collections.abc import Iterable, Iterator, Mapping
from typing import cast

import pyarrow as pa
import pyarrow.compute as pc

from runoff.intake.tables import ARROW_TYPES, Column, InputTable
from runoff.intake.values import readers
from runoff.intake.values.columns import MIXED, NO_TEXT, as_text, plain
from runoff.intake.values.conventions import Conventions
from runoff.intake.values.currencies import Currency
from runoff.intake.values.dates import date_readings
from runoff.intake.values.names import kind_codes
from runoff.intake.values.numbers import number_readings
from runoff.intake.values.spool import Spool
from runoff.settings.input import DateOrder, DecimalMark, InputSettings

PROBLEM = "problem"

# What R, pandas and database exports write for a missing date or number. In a text column these are text.
_MISSING = pa.array(["na", "n/a", "nan", "nat", "none", "null", "\\n", "-", "0000-00-00"])
_PERIOD_ENDS = ("period_end", "as_at")
_EXPECTED = {"date": "a date", "number": "a number", "integer": "a whole number"}
_CHARACTERS_SHOWN = 60


def typed_batches(
    raw: Iterable[pa.RecordBatch],
    table: InputTable,
    settings: InputSettings,
    where: str,
    *,
    usual_mark: DecimalMark | None = None,
) -> Iterator[pa.RecordBatch]:
    """The table's schema, then `problem`, then the other columns of `raw`, with the rows in their order.

    A value that cannot be read is null, and `problem` says so, as it does of an amount in a second currency.
    Batches wait on disk while a date order or decimal mark is in doubt. `usual_mark` is the one that the
    file's format implies, if no value shows it.
    """
    conventions = Conventions(table, settings)
    codes = kind_codes(settings)
    currencies = {column.name: Currency(column.name) for column in table.columns if column.type == "number"}
    contract = table.schema.names
    with Spool() as waiting:
        for given in raw:
            names = given.schema.names
            arrays = [plain(given[name]) if name in contract else given[name] for name in names]
            batch = pa.RecordBatch.from_arrays(arrays, names)
            conventions.observe(batch)
            if conventions.in_doubt:
                waiting.append(batch)
                continue
            for earlier in waiting.drain():
                yield _typed(earlier, table, conventions, codes, currencies)
            yield _typed(batch, table, conventions, codes, currencies)
        conventions.settle(where, usual_mark)
        for earlier in waiting:
            yield _typed(earlier, table, conventions, codes, currencies)


def _typed(
    batch: pa.RecordBatch,
    table: InputTable,
    conventions: Conventions,
    codes: Mapping[str, str],
    currencies: Mapping[str, Currency],
) -> pa.RecordBatch:
    arrays = []
    problems = pa.nulls(len(batch), pa.string())
    for column in table.columns:
        if column.name not in batch.schema.names:
            arrays.append(pa.nulls(len(batch), ARROW_TYPES[column.type]))
            continue
        given, convention = batch[column.name], conventions.answer(column.name)
        typed = _read(given, column, convention, codes)
        arrays.append(typed)
        if column.type in _EXPECTED and typed.null_count > given.null_count:
            problems = _joined(problems, _problems(given, typed, column, convention))
        if column.name in currencies and (clashes := currencies[column.name].clashes(given, typed)):
            problems = _joined(problems, clashes)
    others = [name for name in batch.schema.names if name not in table.schema.names]
    passed = [as_text(batch[name]) if batch[name].type == MIXED else batch[name] for name in others]
    return pa.RecordBatch.from_arrays([*arrays, problems, *passed], [*table.schema.names, PROBLEM, *others])


def _joined(problems: pa.Array, more: pa.Array) -> pa.Array:
    return pc.coalesce(pc.binary_join_element_wise(problems, more, " "), problems, more)


def _read(array: pa.Array, column: Column, convention: str, codes: Mapping[str, str]) -> pa.Array:
    order, mark = cast(DateOrder, convention), cast(DecimalMark, convention)
    match column.type:
        case "number":
            return readers.read_numbers(array, mark, percentages=column.name in readers.RATIOS)
        case "integer":
            return readers.read_integers(array, mark)
        case "date":
            return readers.read_dates(array, order, months=column.name in _PERIOD_ENDS)
        case "code":
            return readers.read_codes(array, codes)
        case "text":
            return readers.read_origins(array, order) if column.name == "origin" else readers.read_text(array)


def _problems(given: pa.Array, typed: pa.Array, column: Column, convention: str) -> pa.Array:
    unread = pc.if_else(pc.is_null(typed), as_text(given), NO_TEXT)
    unread = pc.if_else(pc.is_in(pc.utf8_lower(unread), _MISSING), NO_TEXT, unread).dictionary_encode()
    sentences = [_sentence(column, value, convention) for value in unread.dictionary.to_pylist()]
    return pa.array(sentences, pa.string()).take(unread.indices)


def _sentence(column: Column, value: str, convention: str) -> str:
    sentence = f"{column.name} {value[:_CHARACTERS_SHOWN]!r} is not {_EXPECTED[column.type]}"
    if len(value) > readers.LONGEST_VALUE:
        return f"{sentence}."
    if column.type == "date" and date_readings(value):
        return f"{sentence} when read {convention}, like the rest of the column."
    if column.type == "number" and "%" not in value and number_readings(value):
        return f"{sentence} when read with a decimal {convention}, like the rest of the column."
    return f"{sentence}."
