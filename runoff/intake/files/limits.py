"""Sizes well above real use, beyond which a file is refused before it can fill the memory or the disk."""

from dataclasses import dataclass

from runoff.errors import InputError


@dataclass(frozen=True)
class Limit:
    most: int
    unit: str

    def enforce(self, size: int, where: str) -> None:
        if size > self.most:
            raise InputError(
                f"{where} is over the limit of {self.most:,} {self.unit}. Check that it is the right file; "
                "larger data can be read from your own database with a query under [source.queries]."
            )


FILE_BYTES = Limit(10_000_000_000, "bytes")
WORKBOOK_BYTES = Limit(2_000_000_000, "bytes in a workbook, unpacked")
ROWS = Limit(100_000_000, "rows")
SHEET_ROWS = Limit(1_048_576, "rows in a sheet")
COLUMNS = Limit(1_000, "columns")
COVARIATES = Limit(200, "covariates")
LINE_CHARACTERS = Limit(100_000, "characters in a line")
TRIANGLE_CELLS = Limit(1_000_000, "triangle cells")
DEVELOPMENT_PERIODS = Limit(2_400, "development periods")
