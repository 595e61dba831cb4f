"""From estimates to the provision."""

from collections.abc import Sequence

from runoff.liability.provision import Provision, provide_for
from runoff.risk.segment import SegmentRisk
from runoff.run import Run
from runoff.tasks.stage import stage


@stage("Setting the provision")
def provide(run: Run, risks: Sequence[SegmentRisk]) -> Provision:
    return provide_for(risks, run.settings)
