"""The audit pack: one run's evidence in one zip file."""

import json
from collections.abc import Iterator
from dataclasses import asdict
from hashlib import sha256
from importlib.resources import files
from pathlib import Path
from tempfile import TemporaryDirectory
from zipfile import ZIP_DEFLATED, ZipFile

from runoff.audit.sample import draw_sample, snapshot_of
from runoff.audit.verify import verify
from runoff.checks.expectations import write_data_docs
from runoff.checks.suites import all_suites
from runoff.errors import InputError
from runoff.intake.snapshot import MANIFEST
from runoff.spreadsheet_text import csv_bytes
from runoff.store.history import StoredRun
from runoff.workspace import Workspace

_TABLES = (
    "check_results",
    "check_failures",
    "waivers",
    "reconciliations",
    "reconciling_items",
    "input_fields",
    "tie_outs",
    "liabilities",
    "estimates",
    "judgements",
    "movements",
    "approvals",
    "audit_chain",
)


def export_pack(run: StoredRun, workspace: Workspace, path: Path, sample_size: int, seed: int) -> None:
    if path.exists():
        raise InputError(f"{path} already exists. Name a new file for the pack.")
    contents = dict(_contents(run, workspace, sample_size, seed))
    sums = "".join(f"{sha256(content).hexdigest()}  {name}\n" for name, content in contents.items())
    try:
        with ZipFile(path, "x", ZIP_DEFLATED) as pack:
            for name, content in (contents | {"SHA256SUMS": sums.encode()}).items():
                pack.writestr(name, content)
    except OSError as error:
        raise InputError(f"Cannot write {path}: {error.strerror}.") from None


def _contents(
    run: StoredRun, workspace: Workspace, sample_size: int, seed: int
) -> Iterator[tuple[str, bytes]]:
    snapshot = snapshot_of(run, workspace)
    yield "README.txt", files("runoff.audit").joinpath("pack_readme.txt").read_bytes()
    for report in run.rows("reports")[-1:]:
        for path in (workspace.folder / name for name in json.loads(report.files)):
            if path.is_file():  # a missing one is named in verification.json
                yield f"report{path.suffix}", path.read_bytes()
    header = {
        name: value for name, value in run.header._asdict().items() if name not in ("settings", "suites")
    }
    yield "run.json", _json(header | {"packages": run.packages})
    yield "settings.json", _json(json.loads(run.header.settings))
    yield "verification.json", _json(asdict(verify(run.store, run.connection, workspace, only=run.id)))
    yield "snapshot_manifest.json", (snapshot.folder / MANIFEST).read_bytes()
    for name, text in run.suites.items():
        yield f"expectations/{name}", text.encode()
    for table in _TABLES:
        yield f"{table}.csv", csv_bytes(run.frame(table))
    sample = draw_sample(snapshot, sample_size, seed)
    yield "sample_claims.csv", csv_bytes(sample.claims.to_pandas())
    yield "sample_transactions.csv", csv_bytes(sample.transactions.to_pandas())
    with TemporaryDirectory(prefix="runoff-") as folder, snapshot.queries() as queries:
        write_data_docs(all_suites(run.suites), queries, snapshot.rows, Path(folder))
        for page in sorted(path for path in Path(folder).rglob("*") if path.is_file()):
            yield f"data_docs/{page.relative_to(folder).as_posix()}", page.read_bytes()


def _json(value: object) -> bytes:
    return json.dumps(value, indent=2, default=str, ensure_ascii=False).encode()
