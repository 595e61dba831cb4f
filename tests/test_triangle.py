import numpy as np
import pytest

from runoff.periods import Calendar
from runoff.triangle import Triangle


def triangle(rows):
    return Triangle.from_rows(rows, Calendar("year"), 2001)


def test_an_increment_after_unknown_history_is_unknown():
    early = triangle([[None, None, 222], [100, 150], [0]])
    assert early.incremental_known.tolist() == [[False] * 3, [True, True, False], [True, False, False]]
    assert early.latest.tolist() == [222, 150, 0]


def test_cash_flows_fall_in_the_period_of_their_diagonal():
    increments = np.array([[1.0, 2, 3], [4, 5, 6], [7, 8, 9]])
    assert triangle([[1, 3, 6], [4, 9], [7]]).cash_flows(increments).tolist() == [[0, 0], [6, 0], [8, 9]]


def test_what_was_expected_after_the_data_stops_is_still_outstanding():
    stale = triangle([[1, 3, 6], [4], [7]])
    assert stale.cash_flows(np.array([[1.0, 2, 3], [4, 5, 6], [7, 8, 9]]))[1].tolist() == [5 + 6, 0]


def test_an_earlier_triangle_has_nothing_from_later_diagonals():
    assert triangle([[1, 3, 6], [4, 9], [7]]).as_at(2002).cumulative.tolist() == [[1, 3], [4, 0]]


def test_a_cell_after_the_as_at_date_cannot_be_known():
    with pytest.raises(ValueError, match="after its as-at date"):
        triangle([[1, 2], [3, 4]])
