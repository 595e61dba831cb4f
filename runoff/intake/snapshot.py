"""A snapshot: the input tables as at one date, kept as Parquet in a folder named for their hash."""

import json
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from glob import escape
from hashlib import file_digest, sha256
from pathlib import Path
from weakref import finalize

import pyarrow.parquet as pq

from runoff.errors import InputError
from runoff.periods import Calendar
from runoff.queries import Queries, open_queries

MANIFEST = "manifest.json"
FORMAT = 1


class DamagedSnapshotError(InputError):
    """A snapshot is missing, or is not what its hash says."""


def file_hash(path: Path) -> str:
    with path.open("rb") as file:
        return file_digest(file, "sha256").hexdigest()


def write_manifest(folder: Path, as_at: date, calendar: Calendar, rows: Mapping[str, int]) -> str:
    """Describe the tables in `folder`, and give the snapshot's hash: the SHA-256 of that description."""
    tables = {
        name: {"rows": count, "sha256": file_hash(folder / f"{name}.parquet")} for name, count in rows.items()
    }
    manifest = {
        "format": FORMAT,
        "as_at": as_at.isoformat(),
        "grain": calendar.grain,
        "year_end_month": calendar.year_end_month,
        "tables": tables,
    }
    content = json.dumps(manifest, indent=2, sort_keys=True).encode()
    (folder / MANIFEST).write_bytes(content)
    return sha256(content).hexdigest()


@dataclass(frozen=True)
class Snapshot:
    folder: Path
    as_at: date
    calendar: Calendar
    rows: Mapping[str, int]

    @property
    def hash(self) -> str:
        return self.folder.name

    @classmethod
    def open(cls, folder: Path) -> "Snapshot":
        """Open a snapshot, having checked every file against its hash."""

        def require(name: str, expected: str) -> None:
            if not (folder / name).is_file():
                raise DamagedSnapshotError(f"The snapshot file {folder / name} is missing.")
            if file_hash(folder / name) != expected:
                raise DamagedSnapshotError(
                    f"The snapshot file {folder / name} has changed since it was written."
                )

        require(MANIFEST, folder.name)
        manifest = json.loads((folder / MANIFEST).read_bytes())
        if manifest["format"] > FORMAT:
            raise InputError(f"The snapshot {folder} was written by a newer Runoff. Upgrade to open it.")
        for name, entry in manifest["tables"].items():
            require(f"{name}.parquet", entry["sha256"])
        return cls(
            folder,
            date.fromisoformat(manifest["as_at"]),
            Calendar(manifest["grain"], manifest["year_end_month"]),
            {name: entry["rows"] for name, entry in manifest["tables"].items()},
        )

    def same_tables(self, other: "Snapshot") -> bool:
        files = [f"{name}.parquet" for name in self.rows]
        return self.rows == other.rows and all(
            file_hash(self.folder / file) == file_hash(other.folder / file) for file in files
        )

    def filled_rows(self, table: str) -> dict[str, int]:
        """How many rows have a value, by column, from the file's own statistics."""
        metadata = pq.read_metadata(self.folder / f"{table}.parquet")
        groups = [metadata.row_group(number) for number in range(metadata.num_row_groups)]
        return {
            name: sum(group.column(at).statistics.num_values for group in groups)
            for at, name in enumerate(metadata.schema.names)
        }

    @contextmanager
    def queries(self) -> Iterator[Queries]:
        """The block keeps this object alive, and so its database open."""
        with self._database.session() as queries:
            yield queries

    @cached_property
    def _database(self) -> Queries:
        """The derived tables are made once for all the stages, and last as long as this object."""
        with ExitStack() as stack:
            queries = stack.enter_context(open_queries(self.calendar, self.as_at))
            self.attach(queries)
            queries.run("prepare/movements")
            finalize(self, stack.pop_all().close)
        return queries

    def attach(self, queries: Queries) -> None:
        """Show each table, with its rows numbered from 1, and what sql/prepare derives from them."""
        for name in self.rows:
            path = escape(str(self.folder / f"{name}.parquet"))
            stored = queries.connection.read_parquet(path, file_row_number=True, hive_partitioning=False)
            stored.project("* EXCLUDE (file_row_number), file_row_number + 1 AS row").create_view(name)
        queries.run("prepare/tables")
