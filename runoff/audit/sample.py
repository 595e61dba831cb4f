"""A seeded sample of claims, to walk through against the claim files (Houltram 2003, section 2.4)."""

from dataclasses import dataclass

import pyarrow as pa

from runoff.errors import InputError
from runoff.intake.snapshot import Snapshot
from runoff.store.history import StoredRun
from runoff.workspace import Workspace


@dataclass(frozen=True, eq=False)
class Sample:
    claims: pa.Table
    transactions: pa.Table


def snapshot_of(run: StoredRun, workspace: Workspace) -> Snapshot:
    if run.header.snapshot_hash is None:
        raise InputError(
            f"Run {run.id} ({run.header.kind}, {run.header.status}) has no snapshot of claims data."
        )
    return Snapshot.open(workspace.snapshots / run.header.snapshot_hash)


def draw_sample(snapshot: Snapshot, size: int, seed: int) -> Sample:
    with snapshot.queries() as queries:
        queries.run("prepare/positions")
        claims = queries.table("audit/sample", seed=str(seed), size=size)
        transactions = queries.table("audit/sample_transactions", claims=claims["claim_id"].to_pylist())
    return Sample(claims, transactions)
