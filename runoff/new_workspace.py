"""Sets up a workspace: empty, or filled with the synthetic insurer."""

import logging
from importlib.resources import files
from pathlib import Path

import sqlalchemy as sa

from runoff.errors import InputError
from runoff.intake.load import create_source_tables, replace_table
from runoff.intake.snapshot import file_hash
from runoff.settings.root import Settings
from runoff.store.database import open_store
from runoff.store.history import list_runs
from runoff.synthetic.insurer import Insurer
from runoff.workspace import SETTINGS_FILE, Workspace

log = logging.getLogger("runoff")


def initialise(folder: Path, settings: str | None = None) -> Workspace:
    """Make whatever is missing. Nothing that exists is changed, and no server's source is written to."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        if not (folder / SETTINGS_FILE).exists():
            (folder / SETTINGS_FILE).write_text(settings or _template(), encoding="utf-8")
    except OSError as error:
        raise InputError(f"Cannot make a workspace in {folder}: {error.strerror}.") from None
    workspace = Workspace.open(folder)
    source = workspace.source_url
    if source.get_backend_name() == "sqlite" and not Path(source.database or "").exists():
        with workspace.source_engine(writable=True) as engine:
            create_source_tables(engine)
    with open_store(workspace.results_url):
        return workspace


def demo_workspace(folder: Path, insurer: Insurer) -> Workspace:
    """Fill a new or empty workspace. One that the demo filled before, and is unchanged, is used again."""
    exists = (folder / SETTINGS_FILE).exists()
    workspace = Workspace.open(folder) if exists else Workspace(folder.resolve(), Settings())
    source, marker = workspace.folder / "claims.db", workspace.scratch / "demo.sha256"
    _require(workspace, _uses_own_files(workspace))
    if exists and marker.is_file() and source.is_file() and marker.read_text() == file_hash(source):
        return workspace
    _require(workspace, _is_empty(workspace))
    named = _template().replace('# title = "Claims valuation"', 'title = "Synthetic insurer"')
    workspace = initialise(folder, named.replace('# currency = ""', 'currency = "$"'))
    log.info("Loading the synthetic insurer")
    with workspace.locked(), workspace.source_engine(writable=True) as engine:
        for table in insurer.tables:
            replace_table(engine, table, insurer.arrow(table))
        marker.write_text(file_hash(source))
    return workspace


def _template() -> str:
    return files("runoff.settings").joinpath("template.toml").read_text(encoding="utf-8")


def _require(workspace: Workspace, free: bool) -> None:
    if not free:
        raise InputError(
            f"The workspace {workspace.folder} holds other data, so the demo has left it alone. "
            "Give it a new folder: runoff demo --workspace demo"
        )


def _uses_own_files(workspace: Workspace) -> bool:
    defaults = Settings()
    return (workspace.settings.source, workspace.settings.results) == (defaults.source, defaults.results)


def _is_empty(workspace: Workspace) -> bool:
    if (workspace.folder / "claims.db").exists():
        with workspace.source_engine() as engine, engine.connect() as connection:
            for name in sa.inspect(connection).get_table_names():
                if connection.execute(sa.select(1).select_from(sa.table(name)).limit(1)).first():
                    return False
    if not (workspace.folder / "results.db").exists():
        return True
    with open_store(workspace.results_url) as store, store.reading() as connection:
        return all(run.status == "failed" for run in list_runs(store, connection))
