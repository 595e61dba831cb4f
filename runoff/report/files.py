"""Writes a run's report beside any earlier ones, and enters it in the hash chain."""

import json
from hashlib import sha256
from pathlib import Path

from runoff.report.page import render_report
from runoff.store import chain
from runoff.store.database import Store
from runoff.store.history import open_run
from runoff.workspace import Workspace


def write_report(store: Store, name: str, workspace: Workspace) -> Path:
    with open_run(store, name) as run:
        run_id, edition = run.id, len(run.rows("reports")) + 1
        content = render_report(run).encode()
    path = workspace.reports / run_id / ("report.html" if edition == 1 else f"report-{edition}.html")
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = path.with_suffix(".partial")
    partial.write_bytes(content)
    partial.replace(path)
    files = {path.relative_to(workspace.folder).as_posix(): sha256(content).hexdigest()}
    with store.writing() as connection:
        chain.append(
            store,
            connection,
            run_id,
            "reported",
            {"reports": [{"path": str(path), "files": json.dumps(files)}]},
        )
    return path
