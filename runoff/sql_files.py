"""Finds the files in sql/."""

from functools import cache
from importlib.resources import files


@cache
def sql_text(name: str) -> str:
    return files("runoff.sql").joinpath(f"{name}.sql").read_text(encoding="utf-8")


def sql_names(folder: str) -> list[str]:
    """The queries in one folder of sql/, in order."""
    entries = files("runoff.sql").joinpath(folder).iterdir()
    return sorted(f"{folder}/{entry.name[:-4]}" for entry in entries if entry.name.endswith(".sql"))
