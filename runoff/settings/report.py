"""[report]."""

from pydantic import NonNegativeInt

from runoff.settings.section import Section


class ReportSettings(Section):
    title: str = "Claims valuation"
    currency: str = ""
    """Shown beside amounts, as a sign or a code. Nothing is converted."""
    detailed_segments: NonNegativeInt = 12
    """How many segments, largest first, get charts and full triangles. All get their tables."""
