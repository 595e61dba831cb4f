import pytest

from runoff.errors import InputError
from runoff.settings.models import ModelSettings
from runoff.studies.backtest import Score, backtest, summarise
from tests.ratio_cases import HOULTRAM, experience_of

ROWS = [[100, 200, 220, 230], [100, 200, 230], [100, 180], [100]]


def scores(rows, period, **settings):
    result = backtest(experience_of(rows), [period], ModelSettings.model_validate(settings))
    return {score.method: score for score in result.scores}


def test_only_the_cells_observed_since_are_scored():
    score = scores(ROWS, 2003, tail="none")["chain_ladder"]
    # At the end of 2003 the factors were 2 and 1.1. The last origin's third year is still to come.
    assert (score.outstanding, score.expected, score.actual) == pytest.approx((20 + 120, 20 + 100, 30 + 80))
    assert score.error == pytest.approx(120 / 110 - 1)


def test_with_a_tail_payments_beyond_the_old_triangle_count():
    assert scores(ROWS, 2003)["adopted"].actual == 10 + 30 + 80


def test_later_data_and_todays_judgements_change_no_past_estimate():
    altered = [[*row[:-1], 2 * row[-1]] for row in HOULTRAM]
    hindsight = {
        "exclusions": [{"origin": 2009, "development": 1, "reason": "Later"}],
        "adjustments": [{"origin": 2005, "amount": 1e6, "reason": "Later"}],
        "tail": {"factor": 2, "reason": "Later"},
    }
    plain, changed = scores(HOULTRAM, 2008), scores(altered, 2008, **hindsight)
    assert [score.outstanding for score in changed.values()] == [
        score.outstanding for score in plain.values()
    ]
    assert changed["adopted"].actual > plain["adopted"].actual


def test_a_declined_method_is_kept_with_its_reason():
    result = backtest(experience_of(ROWS), [2003], ModelSettings(methods=("chain_ladder", "cape_cod")))
    assert [(refusal.method, refusal.period) for refusal in result.declined] == [("cape_cod", 2003)]


@pytest.mark.parametrize("period", [2000, 2004])
def test_a_date_with_no_past_or_no_future_is_refused(period):
    with pytest.raises(InputError, match="cannot be back-tested"):
        scores(ROWS, period)


def test_a_summary_leaves_out_dates_after_which_nothing_was_paid():
    outcomes = [(110, 100), (80, 100), (160, 100), (5, 0)]
    (summary,) = summarise(Score("motor", 2000, "ppci", 0, expected, actual) for expected, actual in outcomes)
    assert summary.valuations == 3
    assert (summary.mean_absolute_error, summary.median_absolute_error) == pytest.approx((0.3, 0.2))
    assert summary.median_error == pytest.approx(0.1)
