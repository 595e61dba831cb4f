"""What the user declares about one file."""

from dataclasses import dataclass, field
from typing import Literal

from runoff.periods import Calendar

Development = Literal["from-1", "from-0", "months"]
Measure = Literal["paid", "incurred", "reported", "finalised"]
RepeatedRows = Literal["skip", "keep"]


@dataclass(frozen=True)
class LoadOptions:
    append: bool = False
    repeated_rows: RepeatedRows | None = None
    """Whether to append rows that the table already has. Needed only where the rows cannot show it."""
    sheet: str | None = None
    segment: str | None = None
    """The segment of every row, for a file that has no such column."""
    incremental: bool = False
    blanks_are_zero: bool = False
    development: Development | None = None
    measure: Measure = "paid"
    """What the cells of a wide triangle hold."""
    calendar: Calendar = field(default_factory=Calendar)
