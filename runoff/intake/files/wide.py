"""A triangle as kept in a spreadsheet: origins down the side, development periods along the top."""

from collections.abc import Iterator, Mapping
from typing import Any, get_args

import pyarrow as pa

from runoff.errors import InputError
from runoff.intake.files import limits
from runoff.intake.files.data_rows import data_rows
from runoff.intake.files.grid import Grid
from runoff.intake.files.header import development_headings
from runoff.intake.files.options import LoadOptions, Measure
from runoff.intake.files.records import noting_ignored, refuse_second_segment, strictly_typed
from runoff.intake.tables import TABLES
from runoff.intake.values import as_text
from runoff.intake.values.conventions import LINE
from runoff.intake.values.names import find_columns, simplified
from runoff.settings.input import InputSettings
from runoff.settings.section import unknown

Cell = dict[str, Any]
"""A row of the `triangles` table, with the line of the file that it came from."""

MEASURES: tuple[str, ...] = get_args(Measure)

_POSITION = "#position"


def read_wide(grid: Grid, settings: InputSettings, options: LoadOptions) -> list[Cell]:
    """A cell for each origin and heading that has a value. A blank is unknown, and makes no cell."""
    ages = development_headings(grid.headings)
    if len(set(ages.values())) < len(ages):
        raise InputError(
            f"{grid.where} has two columns for one development period. Keep one triangle a sheet."
        )
    side = _side_columns(grid, settings, options, min(ages))
    ignored = [position for position in range(len(grid.headings)) if position not in (*ages, *side.values())]

    def one_batch_a_heading() -> Iterator[pa.RecordBatch]:
        size = 0
        for batch in noting_ignored(grid, data_rows(grid, side["origin"]), ignored):
            size += len(batch) * len(ages)
            limits.TRIANGLE_CELLS.enforce(size, grid.where)
            shared = {name: batch.column(position) for name, position in side.items()} | {LINE: batch[LINE]}
            if "measure" in shared:
                shared["measure"] = as_text(shared["measure"])
            for position in ages:
                own = {"paid": batch.column(position), _POSITION: pa.repeat(position, len(batch))}
                yield pa.RecordBatch.from_pydict(shared | own)

    def position_of(name: str, row: Mapping[str, Any]) -> int:
        return side.get(name, row[_POSITION])

    typed = strictly_typed(one_batch_a_heading(), TABLES["triangles"], settings, grid, position_of)
    values = [row for batch in typed for row in batch.to_pylist() if row["paid"] is not None]
    cells: dict[tuple[object, ...], Cell] = {}
    for row in sorted(values, key=lambda row: (row[LINE], row[_POSITION])):
        measure = _measure(row, options, grid.where)
        row |= {"segment": options.segment or row["segment"], "development": ages[row[_POSITION]]}
        cell = cells.setdefault((row["segment"], row["origin"], row["development"]), row | {"paid": None})
        if cell[measure] is not None:
            raise InputError(
                f"{grid.where}, line {row[LINE]}: the origin {row['origin']} is also on line {cell[LINE]}. "
                "To keep several triangles in one sheet, tell them apart with a segment or a measure column."
            )
        cell[measure] = row["paid"]
    return list(cells.values())


def _side_columns(
    grid: Grid, settings: InputSettings, options: LoadOptions, first_age: int
) -> dict[str, int]:
    """The positions of the origin, and of any segment, measure and premium."""
    found = find_columns(grid.headings, TABLES["triangles"], settings)
    found["measure"] = [place for place, name in enumerate(grid.headings) if simplified(name) == "measure"]
    side = {}
    for name in ("segment", "origin", "measure", "earned_premium"):
        if len(found.get(name, ())) > 1:
            raise InputError(f"{grid.where} has the column {name} more than once. Keep one.")
        if found.get(name):
            side[name] = found[name][0]
    if "origin" not in side:
        spare = [position for position in range(first_age) if position not in side.values()]
        candidates = [position for position in spare if grid.headings[position]] or spare[-1:]
        if len(candidates) != 1:
            raise InputError(f"{grid.where} does not show which column holds the origins. Head it `origin`.")
        side["origin"] = candidates[0]
    if options.segment is not None:
        refuse_second_segment(grid, side)
    elif "segment" not in side:
        raise InputError(f"{grid.where} has no column segment. Name the triangle's segment with --segment.")
    return side


def _measure(row: Cell, options: LoadOptions, where: str) -> str:
    measure = simplified(row.get("measure", options.measure) or "")
    if measure not in MEASURES:
        raise InputError(f"{where}, line {row[LINE]}: {unknown('measure', measure, list(MEASURES))}")
    return measure
