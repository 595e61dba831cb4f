"""Simulate the outstanding claims."""

from collections.abc import Sequence

from runoff.models.segment import SegmentFits
from runoff.progress import counted
from runoff.risk.simulation import SegmentRisk, simulate_segment
from runoff.run import Run
from runoff.tasks.stage import stage


@stage("Simulating")
def simulate(run: Run, segments: Sequence[SegmentFits]) -> list[SegmentRisk]:
    return [simulate_segment(segment, run.settings.simulation) for segment in counted(segments, "segments")]
