"""Reads a workbook as it was written, and as LibreOffice works it out again."""

import re
import shutil
import subprocess
from functools import cache
from zipfile import ZipFile

import pandas as pd
import pytest
from openpyxl import load_workbook
from openpyxl.utils.escape import unescape

HEADING_ROW = 4


@cache
def as_written(path):
    return load_workbook(path, data_only=True)


def recalculated(paths, folder):
    """Every cached result is removed first, so any number that comes back was worked out by LibreOffice."""
    soffice = shutil.which("soffice")
    if soffice is None:
        pytest.skip("LibreOffice's soffice is not on the PATH")
    bare = {name: folder / f"{name}.xlsx" for name in paths}
    for name, path in paths.items():
        with ZipFile(path) as source, ZipFile(bare[name], "w") as target:
            for part in source.namelist():
                emptied = re.sub(rb"</f><v>[^<]*</v>", b"</f>", source.read(part))
                assert not re.search(rb"</f>\s*<v>", emptied)
                target.writestr(part, emptied)
    profile = f"-env:UserInstallation={(folder / 'profile').as_uri()}"
    command = [soffice, profile, "--headless", "--convert-to", "xlsx", "--outdir", folder / "done"]
    subprocess.run([*command, *bare.values()], check=True, capture_output=True, timeout=300)
    return {name: as_written(folder / "done" / path.name) for name, path in bare.items()}


def cells(book):
    return ((sheet.title, cell) for sheet in book for row in sheet.iter_rows() for cell in row)


@cache
def formulas(path):
    """By sheet and cell."""
    return {
        (sheet, cell.coordinate): cell.value
        for sheet, cell in cells(load_workbook(path))
        if cell.data_type == "f"
    }


def text(value):
    return unescape(value) if isinstance(value, str) else value


def exhibit(sheet):
    """A sheet's table, under its headings."""
    headings, *rows = sheet.iter_rows(min_row=HEADING_ROW, values_only=True)
    return pd.DataFrame([map(text, row) for row in rows], columns=headings)
