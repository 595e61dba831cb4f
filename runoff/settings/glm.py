"""[models.glm], whose keys a [segments.NAME.glm] table may override."""

from typing import Annotated, Literal, Self

from pydantic import Field, ValidationInfo, field_validator, model_validator

from runoff.errors import InputError
from runoff.settings.formula import VARIABLES, parse_formula
from runoff.settings.section import Section

DEFAULT_DAMPING = 0.9

AnnualRate = Annotated[float, Field(ge=-0.5, le=1.0)]
RatePath = AnnualRate | Annotated[tuple[AnnualRate, ...], Field(min_length=1)]
"""One annual rate, or one for each future year, the last of which continues."""


class SubModelSettings(Section):
    """One regression. With no formula, its form is chosen from the data."""

    formula: str | None = None
    errors: Literal["auto", "odp", "gamma", "tweedie", "binomial"] = "auto"
    power: Annotated[float, Field(gt=1, lt=2)] = 1.5
    """The variance power of Tweedie errors."""


class GlmSettings(Section):
    payments: SubModelSettings = SubModelSettings()
    """The general `glm` method."""
    claim_numbers: SubModelSettings = SubModelSettings()
    ppci: SubModelSettings = SubModelSettings()
    finalisation_rates: SubModelSettings = SubModelSettings()
    ppcf: SubModelSettings = SubModelSettings()
    new_active_claims: SubModelSettings = SubModelSettings()
    continuance_rates: SubModelSettings = SubModelSettings()
    ppac: SubModelSettings = SubModelSettings()

    by_payment_type: bool = True
    taylor_xu_weights: Literal["auto"] | bool = "auto"
    """Whether PPCF gives little weight to operational times from 0.92; "auto" asks the residuals."""

    future_inflation: RatePath | None = None
    """Economic inflation; by default the index's average over its last five years."""
    superimposed_inflation: RatePath | None = None
    """Replaces the estimated trend after the as-at date."""
    superimposed_damping: Annotated[float, Field(ge=0, le=1)] = DEFAULT_DAMPING
    """The share of the estimated rate that is left after each future year."""
    reason: str = ""

    @field_validator("*")
    @classmethod
    def _check_sub_model(cls, given: object, info: ValidationInfo) -> object:
        if not isinstance(given, SubModelSettings):
            return given
        is_proportion = info.field_name in ("finalisation_rates", "continuance_rates")
        if given.errors != "auto" and (given.errors == "binomial") != is_proportion:
            suitable = "binomial" if is_proportion else "odp, gamma or tweedie"
            raise ValueError(f"{given.errors} errors do not suit {info.field_name}. Use {suitable}.")
        if given.formula is not None:
            extra = ("operational_time",) if info.field_name == "ppcf" else ()
            try:
                parse_formula(given.formula, VARIABLES + extra)
            except InputError as error:
                # As a ValueError it is reported with its place in the settings file.
                raise ValueError(str(error)) from error
        return given

    @model_validator(mode="after")
    def _require_a_reason(self) -> Self:
        is_judged = (
            self.future_inflation is not None
            or self.superimposed_inflation is not None
            or self.superimposed_damping != DEFAULT_DAMPING
        )
        if is_judged and not self.reason.strip():
            raise ValueError('an inflation assumption is a judgement. Add reason = "..." beside it.')
        return self
