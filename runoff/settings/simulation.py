"""[simulation]."""

from pydantic import Field

from runoff.settings.section import Section


class SimulationSettings(Section):
    draws: int = Field(10_000, ge=10, le=1_000_000, strict=True)
    seed: int = Field(0, ge=0, lt=2**63, strict=True)
