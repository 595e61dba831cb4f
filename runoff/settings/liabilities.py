"""[liabilities], [risk] and [margin]."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from runoff.settings.judgement import Origin
from runoff.settings.section import Section

Share = Annotated[float, Field(ge=0, le=1)]
Variation = Annotated[float, Field(ge=0, le=2)]
Amount = Annotated[float, Field(ge=0, le=1e18)]
Score = Annotated[float, Field(ge=1, le=5)]
Correlation = Annotated[float, Field(ge=-1, le=1)]


class Treaty(Section):
    """Reinsurance of a range of origins. The excess of loss applies first, then the quota share."""

    quota_share: Share = 0.0
    retention: Annotated[float, Field(gt=0, le=1e18)] | None = None
    limit: Amount | None = None
    """The most that is recovered on one claim."""
    first_origin: Origin | None = None
    last_origin: Origin | None = None

    @model_validator(mode="after")
    def _require_terms(self) -> Self:
        if self.limit is not None and self.retention is None:
            raise ValueError("a limit needs a retention")
        if self.retention is None and not self.quota_share:
            raise ValueError("a treaty needs a quota_share, a retention or both")
        return self


class PremiumSettings(Section):
    loss_ratio: Annotated[float, Field(ge=0, le=10)] | None = None
    """Gross and undiscounted; by default that of the last three years' origins."""
    unexpired_exposure: Amount | None = None
    """In the units of the exposure table. Where it is given, it replaces the unearned premium."""
    policy_months: int = Field(12, ge=1, le=120, strict=True)
    administration_rate: Share = 0.0
    """The cost of administering the policies, as a share of the unearned premium."""
    variation: Variation | None = None


class LiabilitySettings(Section):
    discount: bool = True
    discount_rate: Annotated[float, Field(ge=-0.1, le=0.9)] | None = None
    """One yearly rate, in place of the yield curve."""
    claims_handling_rate: Share = 0.0
    """A share of gross payments."""
    recoveries: Literal["history", "none"] = "history"
    reinsurance: Literal["history", "none"] | tuple[Treaty, ...] = "history"
    premium: PremiumSettings = PremiumSettings()

    @property
    def treaties(self) -> tuple[Treaty, ...]:
        return () if isinstance(self.reinsurance, str) else self.reinsurance

    @property
    def lowest_retention(self) -> float | None:
        return min((each.retention for each in self.treaties if each.retention is not None), default=None)


class Scorecard(Section):
    """From 1 (poor) to 5 (best practice), with 3 for the typical insurer."""

    specification: Score = 3
    parameter_selection: Score = 3
    data: Score = 3
    external: Score = 3


class Shocks(Section):
    """Future changes in the level of payments: each one's chance in a year, and its standard deviation."""

    permanent_chance: Share = 0.2
    permanent_size: Share = 0.1
    temporary_chance: Share = 0.2
    temporary_size: Share = 0.1
    trend_chance: Share = 0.1
    trend_size: Annotated[float, Field(ge=0, le=0.1)] = 0.03


class RiskSettings(Section):
    systemic: Literal["calibrated"] | Variation = "calibrated"
    """The coefficient of variation of systemic error."""
    scorecard: Scorecard | None = None
    shocks: Shocks | None = None
    total_variation: Variation | None = None
    """Scale every source of error so that gross payments have this coefficient of variation."""
    model_error: bool = True
    inflation_volatility: Annotated[float, Field(ge=0, le=0.05)] = 0.01
    inflation_persistence: Annotated[float, Field(ge=0, le=0.9)] = 0.6
    interest_volatility: Annotated[float, Field(ge=0, le=0.05)] = 0.01
    """Of a year's parallel move in the yield curve. It enters one-year risk only."""

    @model_validator(mode="after")
    def _one_way_to_systemic_error(self) -> Self:
        if (self.systemic != "calibrated") + (self.scorecard is not None) + (self.shocks is not None) > 1:
            raise ValueError("systemic error is set in one way: keep one of systemic, scorecard and shocks")
        return self


class CorrelationMatrix(Section):
    segments: tuple[str, ...]
    rows: tuple[tuple[Correlation, ...], ...]

    @model_validator(mode="after")
    def _require_a_correlation_matrix(self) -> Self:
        names, size = self.segments, len(self.segments)
        if len(set(names)) < size:
            raise ValueError("a segment is named twice")
        if len(self.rows) != size or any(len(row) != size for row in self.rows):
            raise ValueError(f"{size} segments need {size} rows of {size} correlations")
        for at, row in enumerate(self.rows):
            if row[at] != 1:
                raise ValueError(f"the correlation of {names[at]!r} with itself must be 1, not {row[at]}")
            for other in range(at):
                if row[other] != self.rows[other][at]:
                    raise ValueError(
                        f"the matrix is not symmetric: {names[at]!r} and {names[other]!r} have both "
                        f"{row[other]} and {self.rows[other][at]}"
                    )
        return self


class MarginSettings(Section):
    sufficiency: float = Field(0.75, gt=0, lt=1)
    floor: bool = True
    """Whether the margin is at least half a standard deviation."""
    tail_probability: float = Field(0.995, gt=0, lt=1)
    """Of the value at risk and the tail value at risk."""
    given_margin: Amount | None = None
    """A margin set by other means, whose confidence level is to be disclosed."""
    correlation: Correlation = 0.25
    """Between any two segments that are not both in the matrix."""
    matrix: CorrelationMatrix | None = None
    applies_to: Literal["total", "systemic"] = "total"
