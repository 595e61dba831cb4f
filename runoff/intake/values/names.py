"""Column names and kind codes, in which case, spaces, hyphens and underscores do not matter."""

import re
import unicodedata
from collections.abc import Sequence

from runoff.errors import InputError
from runoff.intake.tables import KINDS, InputTable
from runoff.settings.input import InputSettings
from runoff.settings.section import unknown

_IGNORED = re.compile(r"[\s_\-\u200b\ufeff]+")
_NAMES_SHOWN = 20


def simplified(name: str) -> str:
    """The form in which two spellings of one name are equal."""
    return _IGNORED.sub("", unicodedata.normalize("NFKC", name)).casefold().replace("finaliz", "finalis")


def kind_codes(settings: InputSettings) -> dict[str, str]:
    """The contract's kind for each simplified code."""
    declared: dict[str, str] = {}
    for code, kind in settings.kinds.items():
        if declared.setdefault(simplified(code), kind) != kind:
            raise InputError(f"[input.kinds] gives two kinds to spellings of the code {code!r}. Keep one.")
    return {simplified(kind): kind for kind in KINDS} | declared


def find_columns(names: Sequence[str], table: InputTable, settings: InputSettings) -> dict[str, list[int]]:
    """Every position that answers to each contract column. The user's name for it comes before its own."""
    positions: dict[str, list[int]] = {}
    for position, name in enumerate(names):
        positions.setdefault(simplified(name), []).append(position)
    declared = _declared_names(table, settings)
    taken = {simplified(name) for name in declared.values()}
    found = {}
    for column in table.columns:
        own = simplified(column.name)
        if column.name in declared and simplified(declared[column.name]) in positions:
            found[column.name] = positions[simplified(declared[column.name])]
        elif own in positions and own not in taken:
            found[column.name] = positions[own]
    return found


def match_columns(
    names: Sequence[str], table: InputTable, settings: InputSettings, where: str
) -> dict[str, int]:
    """The position among `names` of each contract column that is there."""
    found = find_columns(names, table, settings)
    for column, positions in found.items():
        if len(positions) > 1:
            doubled = " and ".join(f"{names[position]!r} (column {position + 1})" for position in positions)
            raise InputError(f"{where} has the column {column} more than once: {doubled}. Keep one.")
    missing = [column.name for column in table.columns if column.required and column.name not in found]
    if missing:
        declared = _declared_names(table, settings)
        wanted = ", ".join(
            f"{name} (or {declared[name]!r})" if name in declared else name for name in missing
        )
        present = ", ".join(repr(name[:40]) for name in names[:_NAMES_SHOWN])
        raise InputError(
            f"{where} has no column {wanted}. It has {present}{', ...' * (len(names) > _NAMES_SHOWN)}. "
            f'Rename the column, or write {missing[0]} = "ITS NAME" under [input.columns.{table.name}] '
            "in runoff.toml."
        )
    return {column: positions[0] for column, positions in found.items()}


def _declared_names(table: InputTable, settings: InputSettings) -> dict[str, str]:
    declared = next((names for name, names in settings.columns.items() if name == table.name), {})
    for column in declared:
        if column not in table.schema.names:
            raise InputError(f"[input.columns.{table.name}]: {unknown('column', column, table.schema.names)}")
    return declared
