"""Reads expectation suites: Runoff's own from expectations/, and the user's from the workspace."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from importlib.resources import files
from pathlib import PurePath
from typing import Any

import yaml

from runoff.checks.result import Check
from runoff.errors import InputError
from runoff.intake.tables import TABLES
from runoff.settings.checks import Severity
from runoff.settings.section import unknown

_SEVERITIES: dict[str, Severity] = {
    "critical": "blocking",
    "blocking": "blocking",
    "warning": "warning",
    "info": "info",
}
_KEYS = ["type", "kwargs", "severity", "description", "meta", "notes", "id"]


@dataclass(frozen=True)
class Expectation:
    check: Check
    type: str
    arguments: Mapping[str, Any]

    @property
    def columns(self) -> list[str]:
        return _columns(self.arguments)

    @property
    def columns_read(self) -> list[str]:
        """With the column of a row condition, written as in Runoff's own suites."""
        condition = self.arguments.get("row_condition")
        return [*self.columns, condition["column"]["name"]] if condition else self.columns


@dataclass(frozen=True)
class Suite:
    table: str
    expectations: tuple[Expectation, ...]
    built_in: bool


def all_suites(own: Mapping[str, str]) -> list[Suite]:
    """`own` is the text of each of the user's suites, by file name."""
    folder = files("runoff.expectations")
    built_in = [
        _parse(f"{table}.yml", folder.joinpath(f"{table}.yml").read_text("utf-8"), True) for table in TABLES
    ]
    return built_in + [_parse(name, text, False) for name, text in own.items()]


@cache
def _parse(file_name: str, text: str, built_in: bool) -> Suite:
    where, table = f"expectations/{file_name}", PurePath(file_name).stem
    if table not in TABLES:
        raise InputError(f"{where} must be named for its table: {unknown('table', table, list(TABLES))}")
    try:
        document = yaml.safe_load(text)
    except (yaml.YAMLError, ValueError) as error:
        raise InputError(f"{where} is not valid YAML: {' '.join(str(error).split())}") from None
    entries = document.get("expectations") if isinstance(document, dict) else None
    if not isinstance(entries, list):
        raise InputError(f"{where} needs a list under the key `expectations`.")
    expectations = (
        _expectation(entry, table, number, f"{where}, expectation {number}")
        for number, entry in enumerate(entries, start=1)
    )
    return Suite(table, tuple(expectations), built_in)


def _expectation(entry: Any, table: str, number: int, where: str) -> Expectation:
    if not isinstance(entry, dict) or not isinstance(entry.get("type"), str):
        raise InputError(f"{where} needs a `type`, such as expect_column_values_to_be_between.")
    for key in entry.keys() - _KEYS:
        raise InputError(f"{where}: {unknown('key', str(key), _KEYS)}")
    arguments, meta = entry.get("kwargs") or {}, entry.get("meta") or {}
    if not isinstance(arguments, dict) or not isinstance(meta, dict):
        raise InputError(f"{where}: `kwargs` and `meta` must each hold keys and values.")
    severity = str(entry.get("severity", "critical"))
    if severity not in _SEVERITIES:
        raise InputError(f"{where}: {unknown('severity', severity, list(_SEVERITIES))}")
    columns = _columns(arguments)
    check = Check(
        name=str(meta.get("name", f"{table}_expectation_{number}")),
        description=str(entry.get("description") or f"{entry['type'].replace('_', ' ')}: {arguments}"),
        severity=_SEVERITIES[severity],
        group=table,
        fields=tuple(meta.get("fields") or (f"{table}.{column}" for column in columns)),
    )
    return Expectation(check, entry["type"], arguments)


def _columns(arguments: Mapping[str, Any]) -> list[str]:
    single = [arguments[key] for key in ("column", "column_A", "column_B") if key in arguments]
    return [str(column) for column in (*single, *(arguments.get("column_list") or ()))]
