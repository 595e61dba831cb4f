"""Actual against expected, standardised residuals and Q-Q points, from any `Fit.fitted`."""

from statistics import NormalDist
from typing import Literal

import numpy as np

from runoff.arrays import FloatArray, IntArray, ratio
from runoff.models.interface import FittedCells, Record
from runoff.triangle import Triangle

Direction = Literal["accident", "development", "payment"]


class Comparison(Record):
    actual: float
    expected: float
    ratio: float | None
    """Actual over expected; None where nothing was expected."""
    residual: float
    """Actual less expected, in standard deviations; 0 where there is no variance."""


class PeriodComparison(Comparison):
    direction: Direction
    period: int
    """The calendar's period number; for development, counted from 1."""
    label: str


class CellComparison(Comparison):
    origin: int
    """The calendar's period number."""
    development: int
    """From 1. The cell is paid in period origin + development - 1."""


class QuantilePoint(Record):
    normal: float
    residual: float


def actual_versus_expected(cells: FittedCells, triangle: Triangle) -> tuple[PeriodComparison, ...]:
    """Totals of the used cells by accident period, then development period, then payment period."""
    rows, columns = np.nonzero(cells.used)
    groups: dict[Direction, tuple[int, IntArray]] = {
        "accident": (triangle.first_origin, rows),
        "development": (1, columns),
        "payment": (triangle.first_origin, rows + columns),
    }
    comparisons = []
    for direction, (first, positions) in groups.items():
        actual, expected, variance = (
            np.bincount(positions, values[cells.used])
            for values in (cells.actual, cells.expected, cells.variance)
        )
        residuals = ratio(actual - expected, np.sqrt(variance))
        for position in np.unique(positions).tolist():
            period = first + position
            comparisons.append(
                PeriodComparison(
                    direction=direction,
                    period=period,
                    label=str(period) if direction == "development" else triangle.calendar.label(period),
                    actual=actual[position],
                    expected=expected[position],
                    ratio=_ratio(actual[position], expected[position]),
                    residual=residuals[position],
                )
            )
    return tuple(comparisons)


def cell_comparisons(cells: FittedCells, triangle: Triangle) -> tuple[CellComparison, ...]:
    """Every used cell, for a heat map of the ratios and for plots of the residuals."""
    residuals = standardised_residuals(cells)
    return tuple(
        CellComparison(
            origin=triangle.first_origin + row,
            development=column + 1,
            actual=cells.actual[row, column],
            expected=cells.expected[row, column],
            ratio=_ratio(cells.actual[row, column], cells.expected[row, column]),
            residual=residuals[row, column],
        )
        for row, column in np.argwhere(cells.used).tolist()
    )


def standardised_residuals(cells: FittedCells) -> FloatArray:
    """Pearson residuals, origin by development; 0 in a cell that is not used or has no variance."""
    return ratio(cells.actual - cells.expected, np.sqrt(np.where(cells.used, cells.variance, 0)))


def quantile_points(cells: FittedCells, most: int = 500) -> tuple[QuantilePoint, ...]:
    """Sorted residuals against normal quantiles, thinned evenly to `most` points with both ends kept."""
    residuals = np.sort(standardised_residuals(cells)[cells.used & (cells.variance > 0)])
    ranks = np.linspace(0, len(residuals) - 1, min(most, len(residuals))).round().astype(int)
    return tuple(
        QuantilePoint(normal=NormalDist().inv_cdf((rank + 0.5) / len(residuals)), residual=residuals[rank])
        for rank in ranks.tolist()
    )


def _ratio(actual: float, expected: float) -> float | None:
    return actual / expected if abs(expected) > 1e-12 * abs(actual) else None
