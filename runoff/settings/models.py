"""[models], whose keys a [segments.NAME] table may override."""

from typing import Annotated, Literal, get_args

from pydantic import Field, PositiveFloat, field_validator

from runoff.settings.adaptive import AdaptiveSettings
from runoff.settings.glm import GlmSettings
from runoff.settings.judgement import (
    Adjustment,
    Averaging,
    Curve,
    Exclusion,
    Prior,
    SelectedFactor,
    TailChoice,
    Weighting,
)
from runoff.settings.section import Section, unknown

Volume = Literal["premium", "exposure", "claims"]


class ExpectedCostSettings(Section):
    """For Bornhuetter-Ferguson and Cape Cod."""

    volume: Literal["auto"] | Volume = "auto"
    decay: float = Field(0.75, ge=0, le=1)
    """Cape Cod's weight on an origin that is one year away. Gluck (1997) suggests 0.75."""
    trend: Literal["auto", "fitted"] | Annotated[float, Field(ge=-0.5, le=1)] = "auto"
    """Yearly growth in the cost for each unit of volume; "auto" follows the inflation index, if any."""


class ModelSettings(Section):
    methods: Literal["auto"] | tuple[str, ...] = "auto"
    tail: Literal["auto", "none"] | Curve | TailChoice = "auto"
    large_claim_cap: PositiveFloat | None = None
    adopt: Literal["blend", "lowest_cov"] = "blend"
    expected_cost: ExpectedCostSettings = ExpectedCostSettings()
    glm: GlmSettings = GlmSettings()
    adaptive: AdaptiveSettings = AdaptiveSettings()

    averaging: tuple[Averaging, ...] = ()
    exclusions: tuple[Exclusion, ...] = ()
    selected_factors: tuple[SelectedFactor, ...] = ()
    priors: tuple[Prior, ...] = ()
    weights: tuple[Weighting, ...] = ()
    adjustments: tuple[Adjustment, ...] = ()

    @field_validator("tail", mode="before")
    @classmethod
    def _read_tail(cls, given: object) -> object:
        """Check the form that was given, so that an error does not list the faults of every other form."""
        if isinstance(given, dict | TailChoice):
            return TailChoice.model_validate(given)
        if not isinstance(given, str):
            raise ValueError('a tail factor is a judgement. Write tail = { factor = 1.05, reason = "..." }')
        names = ["auto", "none", *get_args(Curve)]
        if given not in names:
            raise ValueError(unknown("tail", given, names))
        return given

    def without_judgement(self) -> "ModelSettings":
        """For valuing a past date: figures that the actuary chose today were chosen with hindsight."""
        tail = self.tail
        if isinstance(tail, TailChoice):
            tail = tail.curve or "auto"
        lists = ("exclusions", "selected_factors", "priors", "weights", "adjustments")
        return self.model_copy(
            update=dict.fromkeys(lists, ()) | {"tail": tail, "glm": without_inflation_judgement(self.glm)}
        )


def without_inflation_judgement(glm: GlmSettings) -> GlmSettings:
    judged = ("future_inflation", "superimposed_inflation", "superimposed_damping", "reason")
    return glm.model_copy(update={key: GlmSettings.model_fields[key].default for key in judged})
