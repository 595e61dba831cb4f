"""Explain the movement since the opening valuation, and look back on the earlier ones."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict

from runoff.cycle.bookings import late_bookings
from runoff.cycle.claims import largest_claims
from runoff.cycle.opening import Opening
from runoff.cycle.review import experience_exhibits, history, movements
from runoff.intake.snapshot import Snapshot
from runoff.liability.provision import Provision
from runoff.models.segment import SegmentFits
from runoff.monitoring.findings import Monitoring
from runoff.results.cycle import monitoring_tables, review_tables
from runoff.run import Run
from runoff.settings.changes import changes
from runoff.settings.root import Settings
from runoff.store.chain import Tables
from runoff.tasks.stage import stage


@stage("Analysing the movement")
def review(
    run: Run,
    snapshot: Snapshot,
    openings: Mapping[str, Opening],
    monitored: Mapping[str, Monitoring],
    fits: Sequence[SegmentFits],
    provision: Provision,
) -> Tables:
    late = late_bookings(snapshot) if run.previous else {}
    steps, exhibits = (
        movements(run, openings, fits, provision, late),
        experience_exhibits(run, openings, monitored, fits, late),
    )
    earlier = Settings.model_validate_json(run.opening.settings) if run.opening else run.settings
    return {
        "setting_changes": [asdict(change) for change in changes(earlier, run.settings)],
        **monitoring_tables(
            monitored.values(), largest_claims(snapshot, monitored.values()), snapshot.calendar
        ),
        **review_tables(steps, exhibits, history(run, fits, late), snapshot.calendar),
    }
