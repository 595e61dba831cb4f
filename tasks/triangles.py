"""Build the triangles, and tie them back to the snapshot."""

from runoff.checks.tie_out import TieOut, tie_out
from runoff.errors import InputError
from runoff.experience import Experience
from runoff.intake.snapshot import Snapshot
from runoff.intake.triangles import build_experiences
from runoff.models.registry import check_methods
from runoff.run import Run
from runoff.tasks.stage import stage


@stage("Building triangles")
def build_triangles(run: Run, snapshot: Snapshot) -> tuple[list[Experience], list[TieOut]]:
    settings = run.settings
    with_claims = any(
        "adaptive_claim_size" in check_methods(models)
        for models in (settings.models, *settings.segments.values())
    )
    with snapshot.queries() as queries:
        experiences = build_experiences(snapshot, queries, settings.cap_of, with_claims)
        if not experiences:
            raise InputError("No claim has a place in a triangle. `runoff check` names the rows to mend.")
        return experiences, tie_out(queries, experiences)
