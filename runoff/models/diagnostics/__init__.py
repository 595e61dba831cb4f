"""Tests of a method's assumptions and of its fit, as records to store and draw."""

from runoff.models.diagnostics.assumptions import AssumptionTest, chain_ladder_tests, rank_correlation
from runoff.models.diagnostics.refits import StabilityPoint, stability
from runoff.models.diagnostics.residuals import (
    CellComparison,
    PeriodComparison,
    QuantilePoint,
    actual_versus_expected,
    cell_comparisons,
    quantile_points,
    standardised_residuals,
)

__all__ = [
    "AssumptionTest",
    "CellComparison",
    "PeriodComparison",
    "QuantilePoint",
    "StabilityPoint",
    "actual_versus_expected",
    "cell_comparisons",
    "chain_ladder_tests",
    "quantile_points",
    "rank_correlation",
    "stability",
    "standardised_residuals",
]
