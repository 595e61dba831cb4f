"""A workspace: the folder that holds runoff.toml, the user's own suites, snapshots and reports."""

import logging
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryFile

from filelock import FileLock, Timeout
from sqlalchemy import URL, Engine

from runoff.connections import open_engine, resolve_url, shown, without_secrets
from runoff.errors import InputError
from runoff.periods import Calendar
from runoff.settings.root import Settings

SETTINGS_FILE = "runoff.toml"

log = logging.getLogger("runoff")


@dataclass(frozen=True, repr=False)
class Workspace:
    folder: Path
    settings: Settings

    @classmethod
    def open(cls, folder: Path | str) -> "Workspace":
        folder = Path(folder).resolve()
        if not (folder / SETTINGS_FILE).is_file():
            raise InputError(
                f"There is no {SETTINGS_FILE} in {folder}. Run `runoff init` there, or pass --workspace."
            )
        return cls(folder, Settings.from_toml(read_text(folder / SETTINGS_FILE)))

    @property
    def calendar(self) -> Calendar:
        return self.settings.calendar.calendar

    @property
    def snapshots(self) -> Path:
        return self.folder / "snapshots"

    @property
    def reports(self) -> Path:
        return self.folder / "reports"

    @property
    def scratch(self) -> Path:
        """Locks and Prefect's own files: nothing that needs keeping."""
        return self.folder / ".runoff"

    @property
    def source_url(self) -> URL:
        return resolve_url(self.settings.source.url, self.folder, "source.url")

    @property
    def results_url(self) -> URL:
        return resolve_url(self.settings.results.url, self.folder, "results.url")

    def source_engine(self, writable: bool = False) -> AbstractContextManager[Engine]:
        return open_engine(self.source_url, "source", writable)

    def queries(self) -> dict[str, str]:
        """The user's SELECT for each input table that has one, read from its file if need be."""
        return {
            table: read_text(self.folder / query.strip()) if _names_a_file(query) else query
            for table, query in self.settings.source.queries.items()
        }

    def suites(self) -> dict[str, str]:
        """The text of the user's own expectation suites, by file name."""
        files = sorted((self.folder / "expectations").glob("*"))
        return {file.name: read_text(file) for file in files if file.suffix in (".yml", ".yaml", ".json")}

    def recorded_settings(self) -> Settings:
        """The settings as a run stores them: queries written out, and no password."""
        source = self.settings.source.model_copy(
            update={"url": shown(self.source_url), "queries": self.queries()}
        )
        results = self.settings.results.model_copy(update={"url": shown(self.results_url)})
        webhook = self.settings.notifications.webhook  # its address is its password
        notifications = self.settings.notifications.model_copy(update={"webhook": webhook and "${HIDDEN}"})
        return self.settings.model_copy(
            update={"source": source, "results": results, "notifications": notifications}
        )

    def without_secrets(self, text: str) -> str:
        for url in (self.settings.source.url, self.settings.results.url):
            with suppress(InputError):
                text = without_secrets(text, resolve_url(url, self.folder, "url"))
        return text

    def make_scratch(self) -> None:
        try:
            self.scratch.mkdir(exist_ok=True)
            TemporaryFile(dir=self.scratch).close()
        except OSError as error:
            raise InputError(f"Cannot write in the workspace {self.folder}: {error.strerror}.") from None

    @contextmanager
    def locked(self, name: str = "run") -> Iterator[None]:
        """Wait until no other run has this workspace. The system frees the lock if its holder dies."""
        self.make_scratch()
        lock = FileLock(self.scratch / f"{name}.lock")
        try:
            lock.acquire(blocking=False)
        except Timeout:
            log.info("Waiting for another run in this workspace to finish")
            lock.acquire()
        try:
            yield
        finally:
            lock.release()


def _names_a_file(query: str) -> bool:
    return "\n" not in query.strip() and query.strip().lower().endswith(".sql")


def read_text(path: Path) -> str:
    """Read a file that a person typed, in the encodings that editors save."""
    try:
        content = path.read_bytes()
        return content.decode("utf-16" if content[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig")
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.") from None
    except UnicodeDecodeError:
        raise InputError(f"{path} is not UTF-8 text. Save it again as UTF-8.") from None
