"""[models], whose keys a [segments.NAME] table may override."""

from typing import Literal

from pydantic import PositiveFloat

from runoff.settings.section import Section


class ModelSettings(Section):
    methods: Literal["auto"] | tuple[str, ...] = "auto"
    tail: Literal["auto", "none"] = "auto"
    large_claim_cap: PositiveFloat | None = None
