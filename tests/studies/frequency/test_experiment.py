from functools import cache

import numpy as np
import pytest

from runoff.studies.frequency.data_sets import from_cells, ppcf_data_sets
from runoff.studies.frequency.environments import ENVIRONMENTS
from runoff.studies.frequency.experiment import (
    ACCIDENT,
    BASIC,
    EARLY,
    FULL,
    PAYMENT,
    Case,
    mulquineys_study,
    study,
)
from runoff.studies.frequency.own_model import recommend
from runoff.studies.frequency.published import comparisons, conclusions
from runoff.synthetic.mulquiney import SMALL, log_normal


@cache
def flat(variation, count=1000):
    """Sixteen quarters of development, with 100 expected in every cell."""
    mean = np.full((20, 16), 100.0)
    data = from_cells(mean, (variation * mean) ** 2, 4, count, log_normal, np.random.default_rng(0))
    return study("flat", data, seed=0)


def test_with_no_noise_a_roll_forward_misses_by_the_years_inflation():
    results = flat(1e-3)
    assert results.rmsep[Case("flat", PAYMENT, "variable", BASIC)] == pytest.approx([0.064] * 5, rel=0.08)
    assert results.errors[EARLY, Case("flat", PAYMENT, "trend", BASIC)].mean == pytest.approx(0.05, abs=0.007)
    assert results.rmsep[Case("flat", PAYMENT, "trend", "adaptive_filter")][-1] < 0.001


def test_inflation_by_accident_quarter_reaches_the_latest_four():
    # They have taken 1 to 4 steps, and have 8 to 11 cells to be scored.
    mean = 0.0125 * np.average([1, 2, 3, 4], weights=[8, 9, 10, 11])
    assert flat(1e-3).errors[EARLY, Case("flat", ACCIDENT, "trend", BASIC)].mean == pytest.approx(
        mean, abs=0.005
    )


def test_the_filter_is_recommended_unless_noise_drowns_the_signal():
    assert recommend(flat(1e-3)).strategy == "adaptive_filter"
    assert recommend(flat(3.0, 200)).strategy == FULL


def test_three_in_four_years_of_jumps_move_by_one_jump_at_most():
    levels = ENVIRONMENTS["jump"].paths(20_000, 4, np.random.default_rng(0))
    # Four such steps are a binomial of eight, less four: (56 + 70 + 56) / 256.
    assert np.mean(np.abs(np.log(levels[:, -1])) < 0.026) == pytest.approx(182 / 256, abs=0.01)


def test_the_ppcfs_expected_liability_is_what_it_goes_on_to_pay():
    data = ppcf_data_sets(SMALL, 200, np.random.default_rng(0))
    expected = data.outlooks.sum(axis=(2, 3)).mean(axis=1)
    assert expected == pytest.approx([data.outcomes.sum(axis=1).mean()] * 5, rel=0.025)


def test_mulquineys_conclusions_hold_and_most_of_his_cells_agree():
    results = mulquineys_study(100, seed=0)
    assert all(conclusions(results).values())
    cells = comparisons(results)
    assert len(cells) == 416
    # The nine cells in ten that 1,000 data sets reach are measured in benchmarks/frequency.py.
    assert np.mean([cell.agrees for cell in cells]) > 0.8
