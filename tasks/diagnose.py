"""Test the methods' assumptions and fit."""

from collections.abc import Sequence

from runoff.models.segment import SegmentFits
from runoff.run import Run
from runoff.studies import diagnosis
from runoff.tasks.stage import stage


@stage("Testing the fit")
def diagnose(run: Run, segments: Sequence[SegmentFits]) -> list[diagnosis.Diagnosis]:
    return diagnosis.diagnose(segments, run.settings)
