"""From estimates to the provision."""

from collections.abc import Sequence

from runoff.liability.provision import Liability, liabilities
from runoff.risk.simulation import SegmentRisk
from runoff.tasks.stage import stage


@stage("Setting the provision")
def provide(risks: Sequence[SegmentRisk]) -> list[Liability]:
    return liabilities(risks)
