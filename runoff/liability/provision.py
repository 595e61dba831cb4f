"""The provision: the central estimate of gross payments, nominal and undiscounted, plus the risk margin."""

from collections.abc import Sequence
from dataclasses import dataclass

from runoff.arrays import FloatArray
from runoff.experience import TOTAL
from runoff.models.adopted import ADOPTED
from runoff.risk.margin import risk_margin
from runoff.risk.simulation import SegmentRisk, portfolio_draws


@dataclass(frozen=True, eq=False)
class Liability:
    segment: str
    central_estimate: float
    draws: FloatArray

    @property
    def items(self) -> dict[str, float]:
        margin = risk_margin(self.draws)
        return {
            "central_estimate": self.central_estimate,
            "risk_margin": margin,
            "provision": self.central_estimate + margin,
        }


def liabilities(segments: Sequence[SegmentRisk]) -> list[Liability]:
    """Each segment's, then the portfolio's."""
    each = [
        Liability(risk.experience.segment, risk.estimates[ADOPTED].outstanding, risk.draws)
        for risk in segments
    ]
    return [*each, Liability(TOTAL, sum(part.central_estimate for part in each), portfolio_draws(segments))]
