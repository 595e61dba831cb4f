"""A back-test's scores."""

from collections.abc import Sequence

from runoff.periods import Calendar
from runoff.store.chain import Tables
from runoff.store.history import StoredRun
from runoff.studies.backtest import Backtest, Score


def backtest_tables(backtests: Sequence[Backtest], calendar: Calendar) -> Tables:
    return {
        "backtest_scores": [
            {
                name: getattr(score, name)
                for name in ("segment", "method", "outstanding", "expected", "actual", "error", "percentile")
            }
            | {"valued_at": calendar.end(score.period)}
            for backtest in backtests
            for score in backtest.scores
        ],
        "backtest_refusals": [
            {
                "segment": refusal.segment,
                "valued_at": calendar.end(refusal.period),
                "method": refusal.method,
                "reason": refusal.reason,
            }
            for backtest in backtests
            for refusal in backtest.declined
        ],
    }


def stored_scores(run: StoredRun) -> list[Score]:
    return [
        Score(
            row.segment,
            run.calendar.period_of(row.valued_at),
            row.method,
            row.outstanding,
            row.expected,
            row.actual,
            row.percentile,
        )
        for row in run.rows("backtest_scores")
    ]
