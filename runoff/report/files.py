"""Writes a run's report and workbook beside any earlier ones, and enters them in the hash chain."""

import json
from hashlib import sha256
from pathlib import Path

from runoff.errors import InputError
from runoff.precedents import CHECK, VALUATIONS
from runoff.report.index import render_index
from runoff.report.page import render_report
from runoff.report.workbook.book import render_workbook
from runoff.spreading import Spread, in_turn
from runoff.store import chain
from runoff.store.database import Store
from runoff.store.history import StoredRun, open_run
from runoff.workspace import Workspace

INDEX = "index.html"


def write_report(store: Store, name: str, workspace: Workspace, spread: Spread = in_turn) -> Path:
    """Give the page's path. The caller holds the workspace's lock."""
    with open_run(store, name) as run:
        require_reportable(run)
        page = _next_edition(run, workspace)
        contents = {page: render_report(run, spread).encode()}
        if run.header.kind in (CHECK, *VALUATIONS) or run.header.status == "blocked":
            contents[page.with_suffix(".xlsx")] = render_workbook(run)
    files = {}
    for path, content in contents.items():
        _write_whole(path, content)
        files[path.relative_to(workspace.folder).as_posix()] = sha256(content).hexdigest()
    with store.writing() as connection:
        report = {"path": str(page), "files": json.dumps(files)}
        chain.append(store, connection, run.id, "reported", {"reports": [report]})
    _write_whole(workspace.reports / INDEX, render_index(store, workspace).encode())
    return page


def require_reportable(run: StoredRun) -> None:
    if run.header.status == "running":
        raise InputError(f"Run {run.id} has not ended, so it has no results to report yet.")
    if run.header.status == "failed":
        raise InputError(
            f"Run {run.id} failed, so it has no results to report. {run.header.message or ''}".strip()
        )


def _next_edition(run: StoredRun, workspace: Workspace) -> Path:
    """A file that the chain does not know, such as a reviewer's copy, is not overwritten either."""
    edition = len(run.rows("reports")) + 1
    recorded = {Path(name).name for report in run.rows("reports") for name in json.loads(report.files)}
    while True:
        page = workspace.reports / run.id / ("report.html" if edition == 1 else f"report-{edition}.html")
        if not (page.name in recorded or page.exists() or page.with_suffix(".xlsx").exists()):
            return page
        edition += 1


def _write_whole(path: Path, content: bytes) -> None:
    partial = path.with_suffix(".partial")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        partial.write_bytes(content)
        partial.replace(path)
    except OSError as error:
        raise InputError(f"Cannot write {path}: {error.strerror}.") from None
