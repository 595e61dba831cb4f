"""Fit every method to every segment, and adopt an estimate."""

from collections.abc import Sequence

from runoff.experience import Experience
from runoff.models.segment import SegmentFits, fit_segment
from runoff.progress import counted
from runoff.randomness import stream
from runoff.results.adaptive import previous_filters
from runoff.run import Run
from runoff.tasks.stage import stage


@stage("Fitting the models")
def fit(run: Run, experiences: Sequence[Experience]) -> list[SegmentFits]:
    settings = run.settings
    settings.require_segments([experience.segment for experience in experiences])
    previous = previous_filters(run)
    return [
        fit_segment(
            experience,
            settings.for_segment(experience.segment),
            stream(settings.simulation.seed, "fit", experience.segment),
            previous.get(experience.segment),
        )
        for experience in counted(experiences, "segments")
    ]
