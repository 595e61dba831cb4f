"""The extra columns of a claims file: their names in the database, and their types."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import pyarrow as pa
import pyarrow.compute as pc

from runoff.errors import InputError
from runoff.intake.files import limits
from runoff.intake.files.grid import Grid
from runoff.intake.files.records import strictly_typed
from runoff.intake.tables import ARROW_TYPES, TABLES, Column, ColumnType, InputTable
from runoff.intake.values import as_text
from runoff.intake.values.conventions import LINE
from runoff.intake.values.conversion import PROBLEM
from runoff.intake.values.names import simplified
from runoff.intake.values.readers import read_text
from runoff.intake.values.spool import Spool
from runoff.settings.input import InputSettings

_NAME_BYTES = 56
# A leading zero, or more digits than a float keeps, marks a postcode or a policy number.
# A dash is zero in a column of money, but may mean anything here.
_ONLY_TEXT = r"^0\d+$|^\d{14,}$|^-$"
_COLUMN_TYPES: dict[pa.DataType, ColumnType] = {ARROW_TYPES[name]: name for name in ("number", "date")}


@dataclass(frozen=True)
class Covariates:
    """Reads the covariates of claims that `read_records` has left in a spool."""

    claims: Spool
    grid: Grid
    settings: InputSettings

    def columns(self, stored: pa.Schema | None) -> dict[int, Column]:
        """By position in the file. Those that the table being appended to has keep its name and type."""
        contract = TABLES["claims"].schema.names
        positions = [int(name) for name in next(iter(self.claims)).schema.names if name.isdigit()]
        limits.COVARIATES.enforce(len(positions), self.grid.where)
        existing = {simplified(field.name): field for field in stored or ()}
        taken = {simplified(name) for name in (*contract, PROBLEM)}
        columns = {}
        for position in positions:
            name = _database_name(self.grid.headings[position], taken)
            taken.add(simplified(name))
            if field := existing.get(simplified(name)):
                columns[position] = Column(field.name, _COLUMN_TYPES.get(field.type, "text"))
            else:
                columns[position] = Column(name, self._type(position, name))
        return columns

    def arrays(self, position: int, column: Column) -> Iterator[pa.Array]:
        """One covariate's values, an array for each batch of the claims."""
        if column.type == "text":
            return map(read_text, self._cells(position))
        raw = (
            pa.RecordBatch.from_arrays([batch[str(position)].field(0), batch[LINE]], [column.name, LINE])
            for batch in self.claims
        )
        table = InputTable("claims", (column,), ())
        typed = strictly_typed(raw, table, self.settings, self.grid, lambda *_: position)
        return (batch[column.name] for batch in typed)

    def _cells(self, position: int) -> Iterable[pa.Array]:
        return (batch[str(position)].field(0) for batch in self.claims)

    def _type(self, position: int, name: str) -> ColumnType:
        """Number or date if every value is unambiguously one. Otherwise it stays text, as written."""
        if any(
            pc.match_substring_regex(as_text(cells), _ONLY_TEXT).true_count for cells in self._cells(position)
        ):
            return "text"
        for candidate in _COLUMN_TYPES.values():
            try:
                filled = sum(
                    len(part) - part.null_count for part in self.arrays(position, Column(name, candidate))
                )
            except InputError:
                continue
            if filled:
                return candidate
        return "text"


def _database_name(heading: str, taken: set[str]) -> str:
    """Lower case with underscores, so that it needs no quoting and is the same however the file is saved."""
    words = re.sub(r"\W+", "_", heading.lower()).strip("_") or "covariate"
    stem = name = words.encode()[:_NAME_BYTES].decode(errors="ignore")
    copies = 1
    while simplified(name) in taken:
        copies += 1
        name = f"{stem}_{copies}"
    return name
