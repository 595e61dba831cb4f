"""[report]."""

from typing import Literal

from pydantic import NonNegativeInt

from runoff.settings.section import Section


class ReportSettings(Section):
    title: str = "Claims valuation"
    currency: str = ""
    """Shown beside amounts, as a sign or a code. Nothing is converted."""
    detailed_segments: NonNegativeInt = 12
    """How many segments, largest first, get diagnostics, charts and every triangle. All get tables."""
    diagnosed_methods: Literal["auto"] | tuple[str, ...] = "auto"
    """Those with residual plots and refits: by default the chain ladder and the three with most weight."""
