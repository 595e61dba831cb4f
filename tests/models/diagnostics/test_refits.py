import pytest

from runoff.models.chain_ladder import ChainLadder
from runoff.models.diagnostics import stability
from tests.ratio_cases import experience_of, rows_following


def test_a_method_that_fits_exactly_does_not_move():
    experience = experience_of(rows_following([2, 1.5, 1.2, 1.1, 1.05], [10, 20, 30, 40, 50, 60]))
    assert [point.change for point in stability(ChainLadder(), experience, 3)] == pytest.approx([0, 0, 0])


def test_refits_are_compared_on_the_same_origins_and_development_and_may_decline():
    first, second = stability(ChainLadder(), experience_of([[100, 200, 220], [100, 300], [100]]))
    # Without the last diagonal the factor is 2; in fact the second origin reached 300.
    assert (first.ultimate, first.full_ultimate, first.change) == pytest.approx((400, 500, -0.2))
    assert second.ultimate is None
    assert second.declined
