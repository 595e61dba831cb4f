"""A grid with a row for each record, as the contract's columns and types."""

from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc

from runoff.errors import InputError
from runoff.intake.files.data_rows import data_rows
from runoff.intake.files.grid import Grid
from runoff.intake.tables import InputTable
from runoff.intake.values import as_text, match_columns, typed_batches
from runoff.intake.values.conventions import LINE
from runoff.intake.values.conversion import PROBLEM
from runoff.intake.values.names import find_columns
from runoff.settings.input import InputSettings


def read_records(
    grid: Grid, table: InputTable, settings: InputSettings, segment: str | None
) -> Iterator[pa.RecordBatch]:
    """The table's columns and the line numbers; for claims, the other headed columns too, by position."""
    headings = grid.headings
    if segment is not None:
        refuse_second_segment(grid, find_columns(headings, table, settings))
        headings = [*headings, "segment"]
    positions = match_columns(headings, table, settings, grid.where)
    others = [position for position in range(len(headings)) if position not in positions.values()]
    kept = [str(position) for position in others if table.name == "claims" and headings[position]]
    ignored = [position for position in others if str(position) not in kept]
    anchor = next(column.name for column in table.columns if column.type == "date" or column.name == "origin")

    def raw() -> Iterator[pa.RecordBatch]:
        for batch in noting_ignored(grid, data_rows(grid, positions[anchor]), ignored):
            columns = {name: batch.column(position) for name, position in positions.items()}
            if segment is not None:
                columns["segment"] = pa.repeat(segment, len(batch))
            # `typed_batches` would turn a mix of text and numbers into text, so covariates go round it boxed.
            boxed = {name: pa.StructArray.from_arrays([batch[name]], ["cells"]) for name in kept}
            yield pa.RecordBatch.from_pydict(columns | {LINE: batch[LINE]} | boxed)

    return strictly_typed(raw(), table, settings, grid, lambda name, _: positions[name])


def strictly_typed(
    raw: Iterable[pa.RecordBatch],
    table: InputTable,
    settings: InputSettings,
    grid: Grid,
    position_of: Callable[[str, Mapping[str, Any]], int],
) -> Iterator[pa.RecordBatch]:
    """Stop at the first value that cannot be read. `position_of` finds a row's column in the file."""
    for batch in typed_batches(raw, table, settings, grid.where, usual_mark=grid.usual_mark):
        if batch[PROBLEM].null_count < len(batch):
            row = batch.filter(pc.is_valid(batch[PROBLEM])).slice(0, 1).to_pylist()[0]
            position = position_of(row[PROBLEM].split()[0], row)
            raise InputError(
                f"{grid.where}, line {row[LINE]}, column {position + 1} ({grid.headings[position]}): "
                f"{row[PROBLEM]} Nothing was loaded."
            )
        yield batch.drop_columns(PROBLEM)


def noting_ignored(
    grid: Grid, batches: Iterable[pa.RecordBatch], ignored: list[int]
) -> Iterator[pa.RecordBatch]:
    """Pass the batches on, then say which columns went unused, unless they had neither heading nor value."""
    reported = {position for position in ignored if grid.headings[position]}
    for batch in batches:
        for position in set(ignored) - reported:
            if as_text(batch.column(position)).null_count < len(batch):
                reported.add(position)
        yield batch
    names = [grid.headings[position] or f"{position + 1} (no heading)" for position in sorted(reported)]
    if names:
        grid.notes.append(f"Ignored the column{'s' * (len(names) > 1)} {', '.join(names)}.")


def refuse_second_segment(grid: Grid, columns: Collection[str]) -> None:
    if "segment" in columns:
        raise InputError(f"{grid.where} has a segment column, so --segment does not apply.")
