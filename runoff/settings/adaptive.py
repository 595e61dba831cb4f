"""[models.adaptive], whose keys a [segments.NAME.adaptive] table may override."""

from typing import Annotated, Literal, get_args

from pydantic import Field, StringConstraints, field_validator

from runoff.settings.section import Section, unknown

Preset = Literal["auto", "none", "stable", "variable"]
AnnualStep = Annotated[float, Field(ge=0, le=1)] | None


class DriftSettings(Section):
    """The standard deviation of each random walk over a year. One that is not given is estimated."""

    payment_level: AnnualStep = None
    inflation_rate: AnnualStep = None
    accident_level: AnnualStep = None
    accident_shape: AnnualStep = None


class AdaptiveSettings(Section):
    drift: Preset | DriftSettings = "auto"
    """Of average payments and claim sizes. "stable" and "variable" are Mulquiney's environments."""
    closure_drift: Preset | DriftSettings = "auto"
    """Of the odds that a claim is finalised."""
    breaks: tuple[str, ...] = ()
    """The first origin under each change in the law."""
    power: float = Field(2.3, ge=1, le=3)
    """The variance of a claim's size grows as this power of its mean."""
    covariates: tuple[Annotated[str, StringConstraints(min_length=1, to_lower=True)], ...] = Field(
        (), max_length=10
    )
    """Columns of the claims table that bear on a claim's size."""

    @field_validator("drift", "closure_drift", mode="before")
    @classmethod
    def _read_drift(cls, given: object) -> object:
        if isinstance(given, dict | DriftSettings):
            return DriftSettings.model_validate(given)
        if given not in get_args(Preset):
            raise ValueError(unknown("drift", str(given), list(get_args(Preset))))
        return given

    @field_validator("breaks", mode="before")
    @classmethod
    def _read_years_as_labels(cls, given: object) -> object:
        return [str(label) for label in given] if isinstance(given, list) else given
