"""Read the source once, into a snapshot."""

from runoff.intake import extract as intake
from runoff.intake.snapshot import Snapshot
from runoff.intake.source import open_source
from runoff.run import Run
from runoff.tasks.stage import RETRY_TRANSIENT, stage


@stage("Extracting the claims data", **RETRY_TRANSIENT)
def extract(run: Run) -> Snapshot:
    settings, workspace = run.settings, run.workspace
    covariates = [
        name
        for models in (settings.models, *settings.segments.values())
        for name in models.adaptive.covariates
    ]
    with (
        workspace.source_engine() as engine,
        open_source(engine, settings.source.queries, settings.input, covariates) as source,
    ):
        return intake.extract(source, run.as_at, workspace.calendar, workspace.snapshots)
