import numpy as np
import pytest

from runoff.models.diagnostics import actual_versus_expected, cell_comparisons, quantile_points
from runoff.models.interface import FittedCells
from tests.ratio_cases import experience_of

TRIANGLE = experience_of([[12, 17], [6]]).paid
CELLS = FittedCells(
    actual=np.array([[12.0, 5], [6, 99]]),
    expected=np.array([[10.0, 0], [9, 99]]),
    variance=np.array([[4.0, 0], [9, 99]]),
    used=TRIANGLE.known,
)


def test_used_cells_are_totalled_in_each_direction():
    totals = {(row.direction, row.label): row for row in actual_versus_expected(CELLS, TRIANGLE)}
    assert {key: (row.actual, row.expected) for key, row in totals.items()} == {
        ("accident", "2001"): (17, 10),
        ("accident", "2002"): (6, 9),
        ("development", "1"): (18, 19),
        ("development", "2"): (5, 0),
        ("payment", "2001"): (12, 10),
        ("payment", "2002"): (11, 9),
    }
    assert totals["development", "1"].residual == pytest.approx(-1 / np.sqrt(13))


def test_a_cell_with_nothing_expected_has_no_ratio():
    cells = [(c.origin, c.development, c.ratio, c.residual) for c in cell_comparisons(CELLS, TRIANGLE)]
    assert cells == [(2001, 1, 1.2, 1), (2001, 2, None, 0), (2002, 1, 6 / 9, -1)]


def test_two_residuals_stand_at_the_normal_quartiles():
    points = quantile_points(CELLS)
    assert [point.residual for point in points] == [-1, 1]
    assert [point.normal for point in points] == pytest.approx([-0.6745, 0.6745], abs=1e-4)


def test_thinning_keeps_the_extremes():
    actual, ones = np.arange(100.0).reshape(10, 10), np.ones((10, 10))
    points = quantile_points(FittedCells(actual, 0 * ones, ones, ones > 0), most=4)
    assert [point.residual for point in points] == [0, 33, 66, 99]
