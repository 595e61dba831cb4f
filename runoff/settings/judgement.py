"""The actuary's departures from the defaults. Each carries its reason, and a run stores its effect."""

from datetime import date
from typing import Annotated, Literal, Self

from pydantic import Field, NonNegativeFloat, PositiveFloat, PositiveInt, StringConstraints, model_validator

from runoff.settings.section import Section

Basis = Literal["paid", "incurred"]
Curve = Literal["exponential", "inverse_power", "weibull"]
Origin = int | date | str
"""A year, a label such as 2019Q3, or any date in the period. A year stands for each period in it."""


class Judgement(Section):
    reason: Annotated[str, StringConstraints(strip_whitespace=True, min_length=1)]


class Averaging(Judgement):
    """How link ratios are averaged into factors."""

    basis: Basis = "paid"
    average: Literal["volume", "simple"] = "volume"
    last: PositiveInt | None = None


class Exclusion(Judgement):
    """The link ratio from `development` to the next period is left out of the average."""

    origin: Origin
    development: PositiveInt
    basis: Basis = "paid"


class SelectedFactor(Judgement):
    """The factor from `development` to the next period."""

    development: PositiveInt
    factor: float = Field(gt=0, le=1e6)
    basis: Basis = "paid"


class TailChoice(Judgement):
    """A curve through the paid factors, or a given factor."""

    curve: Curve | None = None
    factor: float | None = Field(None, ge=1, le=100)
    standard_error: NonNegativeFloat | None = None
    """Of a given factor. By default, half of its excess over 1."""
    fit_from: PositiveInt = 1
    years: int = Field(30, ge=1, le=100)

    @model_validator(mode="after")
    def _curve_or_factor(self) -> Self:
        if (self.curve is None) == (self.factor is None):
            raise ValueError("a tail needs either a curve or a factor, and not both")
        if self.curve is not None and self.standard_error is not None:
            raise ValueError("standard_error belongs to a given factor; a curve's error comes from its fit")
        return self


class OriginRange(Judgement):
    """From the first origin to the last, unless it is narrowed."""

    first_origin: Origin | None = None
    last_origin: Origin | None = None


class Prior(OriginRange):
    """Bornhuetter-Ferguson's expected cost for each unit of volume: with premium, a loss ratio."""

    ratio: PositiveFloat


class Weighting(OriginRange):
    """The adopted estimate's weights, in proportion."""

    methods: dict[str, NonNegativeFloat]

    @model_validator(mode="after")
    def _some_weight(self) -> Self:
        if not any(self.methods.values()):
            raise ValueError("at least one method must have a weight above zero")
        return self


class Adjustment(Judgement):
    """An amount added to the adopted estimate."""

    origin: Origin
    amount: float = Field(ge=-1e15, le=1e15)
