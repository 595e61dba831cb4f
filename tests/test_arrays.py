import numpy as np

from runoff.arrays import first_best


def test_scores_that_differ_only_by_rounding_go_to_the_first():
    assert first_best(np.array([-np.inf, 7.0, 7.0 + 1e-12, 6.0])) == 1
    assert first_best(np.array([7.0, 7.001])) == 1
    assert first_best(np.array([7.0, np.inf, np.inf])) == 1
