import numpy as np
import pytest

from runoff.monitoring.rules import Emergence, relativities
from runoff.settings.cycle import CycleSettings


def emergence(actual, variance=100.0):
    """Quarters in which 100 is expected in every cell."""
    actual = np.array(actual, dtype=float)
    hundreds = np.full(actual.shape, 100.0)
    return Emergence(actual, hundreds, np.full(actual.shape, variance), hundreds.reshape(-1)[:1], 4)


def under(strategy, news, **keys):
    return relativities(news, CycleSettings(strategy=strategy, **keys))


def test_the_average_gives_a_new_quarter_one_part_in_sixteen():
    assert under("moving_average", emergence([[260, 100, 20]])) == pytest.approx([1.1, 1, 0.95])


def test_a_quarter_drops_out_of_the_average():
    news = emergence([[900], [120], [120], [120], [120]])
    assert under("moving_average", news, average_years=1) == pytest.approx([1.2])


def test_the_tail_is_smoothed_over_seven_quarters():
    actual = np.full((1, 40), 100.0)
    actual[0, 30] += 7 * 16
    expected = np.where(np.abs(np.arange(40) - 30) <= 3, 1.01, 1)
    assert under("moving_average", emergence(actual)) == pytest.approx(expected)


def test_only_a_cell_past_the_threshold_is_remodelled_and_it_then_stays():
    news = emergence([[260, 140], [110, 140]])
    assert under("threshold", news) == pytest.approx([1.1, 1])
    assert under("threshold", news, threshold=0.3) == pytest.approx([1.1, 1.05])


def test_the_filter_gives_a_small_surprise_its_credibility():
    # A quarter's step has variance 0.01, and four cells with a CoV of 20% measure the level to 0.01.
    news = emergence([[101] * 4], variance=400)
    assert under("adaptive_filter", news, filter_drift=0.2) == pytest.approx([1.005] * 4, abs=1e-4)


@pytest.mark.parametrize("strategy", ["full_roll_forward", "moving_average", "threshold", "adaptive_filter"])
def test_a_batch_is_its_data_sets_one_at_a_time(strategy):
    actual = np.random.default_rng(0).gamma(2, 50, (3, 4, 30))
    alone = [under(strategy, emergence(each)) for each in actual]
    assert under(strategy, emergence(actual)) == pytest.approx(np.array(alone), rel=1e-5)
