"""[cycle]: how a segment is valued between full valuations, and how its experience is monitored."""

from itertools import pairwise
from typing import Literal, Self

from pydantic import Field, model_validator

from runoff.settings.section import Section

Strategy = Literal[
    "basic_roll_forward", "full_roll_forward", "moving_average", "threshold", "adaptive_filter"
]


class CycleSettings(Section):
    strategy: Strategy = "full_roll_forward"
    average_years: int = Field(4, ge=1, le=20, strict=True)
    """The moving average's span, which the threshold strategy also remodels with."""
    threshold: float = Field(0.5, gt=0)
    """How far actual over expected may stray from 1 before a development period is remodelled."""
    filter_drift: float = Field(0.064, gt=0, le=1)
    """The standard deviation of a year's change in the level of payments that the filter allows for."""

    likely: float = Field(0.05, gt=0, lt=1)
    possible: float = Field(0.2, gt=0, lt=1)
    """Each is the chance, at most, that an unchanged segment gets that grade at one valuation."""
    on_drift: Literal["review", "refit"] = "review"
    bands: Literal["auto"] | tuple[int, ...] = "auto"
    """The first development period of each band."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.likely > self.possible:
            raise ValueError(f"likely ({self.likely}) must not be above possible ({self.possible})")
        if self.bands != "auto" and (
            self.bands[:1] != (1,) or any(later <= earlier for earlier, later in pairwise(self.bands))
        ):
            raise ValueError("bands must start at 1 and rise, as in [1, 2, 5, 9]")
        return self
