"""Set the new experience against what the opening valuation expected."""

from collections.abc import Mapping, Sequence

from runoff.cycle.opening import Opening, restore_opening
from runoff.experience import Experience
from runoff.intake.snapshot import Snapshot
from runoff.monitoring import monitor as monitoring
from runoff.monitoring.findings import Monitoring
from runoff.run import Run
from runoff.store.history import open_run
from runoff.tasks.stage import log, stage


@stage()
def recall_opening(run: Run, snapshot: Snapshot) -> dict[str, Opening]:
    if run.opening is None:
        return {}
    log.info("Recalling the valuation as at %s", run.opening.as_at)
    with open_run(run.store, run.opening.run_id) as stored:
        return restore_opening(stored, snapshot)


@stage("Monitoring the experience")
def monitor(
    run: Run, openings: Mapping[str, Opening], experiences: Sequence[Experience]
) -> dict[str, Monitoring]:
    calls = [
        (opening.fits, opening.experience, each, run.settings.for_segment(each.segment))
        for each in experiences
        if (opening := openings.get(each.segment))
    ]
    return {found.segment: found for found in run.spread(monitoring.monitor, calls, "segments")}
