"""Simulate the outstanding claims."""

from collections.abc import Sequence

from runoff.intake.economy import read_economies
from runoff.intake.snapshot import Snapshot
from runoff.models.segment import SegmentFits
from runoff.risk.diversification import correlation_matrix
from runoff.risk.segment import SegmentRisk, simulate_segment
from runoff.run import Run
from runoff.tasks.stage import stage


@stage("Simulating")
def simulate(run: Run, snapshot: Snapshot, segments: Sequence[SegmentFits]) -> list[SegmentRisk]:
    settings, names = run.settings, [segment.experience.segment for segment in segments]
    correlation_matrix(names, settings.margin)  # refuses a bad matrix before the work is done
    economies = read_economies(snapshot, names, settings)
    calls = [
        (segment, economies[name], settings.for_segment(name), settings.simulation)
        for name, segment in zip(names, segments, strict=True)
    ]
    return run.spread(simulate_segment, calls, "segments")
