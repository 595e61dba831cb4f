"""Loading files in tests, and reading back what the database then holds."""

from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import openpyxl
import sqlalchemy as sa

from runoff.connections import open_engine, resolve_url
from runoff.intake.load import LoadOptions, load_file
from runoff.settings.input import InputSettings


@dataclass
class Loader:
    engine: sa.Engine
    folder: Path

    def load(self, table, content, settings=None, **options):
        """Load text, bytes, or a workbook given as rows by sheet."""
        path = self.folder / "file"
        if isinstance(content, dict):
            book = openpyxl.Workbook()
            book.remove(book.active)
            for title, rows in content.items():
                sheet = book.create_sheet(title)
                for row in rows:
                    sheet.append(row)
            book.save(path)
        else:
            path.write_bytes(content.encode() if isinstance(content, str) else content)
        return load_file(self.engine, table, path, InputSettings(**settings or {}), LoadOptions(**options))

    def rows(self, table, *columns):
        with self.engine.connect() as connection:
            stored = sa.Table(table, sa.MetaData(), autoload_with=connection)
            return [
                tuple(row) for row in connection.execute(sa.select(stored.c[columns] if columns else stored))
            ]

    def execute(self, statement):
        with self.engine.begin() as connection:
            connection.execute(sa.text(statement))


@contextmanager
def open_loader(folder, url="sqlite:///claims.db"):
    with open_engine(resolve_url(url, folder, "url"), "source", writable=True) as engine:
        yield Loader(engine, folder)
