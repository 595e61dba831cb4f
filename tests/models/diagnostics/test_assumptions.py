import numpy as np
import pytest

from runoff.models.diagnostics import chain_ladder_tests, rank_correlation
from tests.ratio_cases import experience_of, rows_following

# Houltram (2003), Appendix A: the development factors of his fourth Process 2 triangle.
FACTORS = [
    [2.421, 1.216, 1.238, 1.401, 1.050, 1.030, 1.036, 1.008, 1.009],
    [2.954, 1.366, 1.239, 1.166, 1.060, 1.089, 1.054, 1.020],
    [1.778, 1.585, 1.103, 1.062, 1.117, 1.028, 1.026],
    [2.302, 1.350, 1.137, 1.134, 1.310, 1.035],
    [5.398, 1.538, 1.189, 1.215, 1.063],
    [3.776, 1.349, 1.201, 1.082],
    [3.563, 1.332, 1.359],
    [3.420, 1.403],
    [4.406],
    [],
]


def results(rows):
    return {test.name: test for test in chain_ladder_tests(experience_of(rows).paid)}


def cut(square):
    return [list(row[: len(square) - origin]) for origin, row in enumerate(square)]


def from_macks_model(rng, size=12):
    square = np.zeros((size, size))
    square[:, 0] = rng.uniform(500, 1500, size)
    for step in range(1, size):
        square[:, step] = rng.normal(square[:, step - 1] * (1 + 1 / step), 2 * np.sqrt(square[:, step - 1]))
    return square


def test_houltrams_worked_rank_correlation():
    first, second = np.array([row[:2] for row in FACTORS[:8]]).T
    squared_differences = 4 + 1 + 49 + 4 + 1 + 16 + 16 + 1
    assert rank_correlation(first, second) == pytest.approx(1 - 6 * squared_differences / (8 * 63))


def test_houltrams_table_of_large_and_small_factors():
    # The lesser of the counts of L and S on each diagonal of his table, from the second.
    lesser_counts = [0, 1, 1, 2, 2, 3, 3, 2]
    tests = results([list(np.cumprod([100, *row])) for row in FACTORS])
    assert tests["calendar_effect"].statistic == sum(lesser_counts)
    assert tests["correlation"].passed


def test_triangles_from_the_chain_ladders_own_model_fail_about_one_time_in_twenty():
    rng = np.random.default_rng(0)
    outcomes = [[test.passed for test in results(cut(from_macks_model(rng))).values()] for _ in range(300)]
    assert 1 - np.mean(outcomes, axis=0) == pytest.approx([0.05] * 3, abs=0.035)


def test_increments_that_ignore_the_amount_before_fail_the_test_of_form():
    increments = np.random.default_rng(0).normal(100, 3, (12, 12))
    increments[:, 0] = np.tile([50, 150, 400], 4)
    assert not results(cut(increments.cumsum(axis=1)))["form"].passed


def test_shocks_by_payment_period_fail_the_calendar_test():
    increments = np.diff(from_macks_model(np.random.default_rng(0)), axis=1, prepend=0)
    shocks = np.where(np.add.outer(range(12), range(12)) % 3 == 0, 1.8, 1)
    assert not results(cut((increments * shocks).cumsum(axis=1)))["calendar_effect"].passed


def test_origins_that_keep_developing_faster_fail_the_correlation_test():
    factors = 1.2 + np.random.default_rng(0).normal(0, 0.01, (12, 12)) + np.tile([0, 0.05, 0.1], 4)[:, None]
    test = results(cut(100 * factors.cumprod(axis=1)))["correlation"]
    assert not test.passed
    assert "are correlated" in test.message


@pytest.mark.parametrize(
    "rows",
    [
        [[5]],
        [[0, 0, 0], [0, 0], [0]],
        rows_following([2, 1.3, 1.1, 1.07, 1, 1], [10, 31, 17, 23, 41, 13, 19]),
    ],
    ids=["one cell", "zeros", "exact"],
)
def test_a_triangle_with_nothing_to_test_is_not_marked(rows):
    assert [(test.passed, test.p_value) for test in results(rows).values()] == [(True, None)] * 3
