"""Fit every method to every segment and adopt an estimate, or roll the opening valuation forward."""

from collections.abc import Mapping, Sequence

from runoff.cycle.advance import Task, advance
from runoff.cycle.opening import Opening
from runoff.experience import Experience
from runoff.models.segment import SegmentFits
from runoff.monitoring.findings import Monitoring
from runoff.precedents import ROLL_FORWARD
from runoff.results.adaptive import previous_filters
from runoff.run import Run
from runoff.tasks.stage import stage


@stage("Fitting the models")
def fit(
    run: Run,
    experiences: Sequence[Experience],
    openings: Mapping[str, Opening],
    monitored: Mapping[str, Monitoring],
) -> list[SegmentFits]:
    settings, filters, rolling = run.settings, previous_filters(run), run.kind == ROLL_FORWARD
    settings.require_segments([experience.segment for experience in experiences])
    tasks = [
        Task(
            experience,
            settings.for_segment(experience.segment),
            settings.simulation.seed,
            rolling,
            openings.get(experience.segment) if rolling else None,
            monitored.get(experience.segment) if rolling else None,
            filters.get(experience.segment),
        )
        for experience in experiences
    ]
    return run.spread(advance, [(task,) for task in tasks], "segments")
