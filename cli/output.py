"""Exit statuses, and printing for people and for programs."""

import json
from collections.abc import Mapping, Sequence

DONE, UNEXPECTED, BAD_INPUT, BLOCKED = 0, 1, 2, 3


def print_json(value: Mapping[str, object]) -> None:
    """Every command's object has these three keys, though not every command has a run or a report."""
    print(json.dumps({"run_id": None, "status": "done", "report_path": None, **value}, default=str))


def table(header: Sequence[str], rows: Sequence[Sequence[object]], right: Sequence[int] = ()) -> str:
    """Aligned columns. `right` lists those that hold numbers."""
    cells = [list(header), *([printable(cell) for cell in row] for row in rows)]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    lines = (
        "  ".join(
            cell.rjust(width) if at in right else cell.ljust(width)
            for at, (cell, width) in enumerate(zip(row, widths, strict=True))
        )
        for row in cells
    )
    return "\n".join(line.rstrip() for line in lines)


def printable(cell: object) -> str:
    """Users' text may hold control characters, which a terminal would act on."""
    return "" if cell is None else "".join(letter if letter.isprintable() else " " for letter in str(cell))
