from datetime import UTC, date, datetime
from types import SimpleNamespace

import pytest

from runoff.errors import InputError
from runoff.operation.schedule import Schedule
from runoff.settings.root import Settings


def schedule(text=""):
    return Schedule.of(Settings.from_toml(text))


def run(as_at, status="completed", kind="full"):
    started_at = datetime(2026, 12, 1)
    return SimpleNamespace(as_at=date.fromisoformat(as_at), status=status, kind=kind, started_at=started_at)


def test_a_run_dated_in_the_future_does_not_stop_the_schedule():
    missed = schedule().outstanding([run("2026-03-31"), run("2027-06-30")], date(2026, 9, 30))
    assert missed == [date(2026, 6, 30), date(2026, 9, 30)]


@pytest.mark.parametrize(
    ("settings", "lines"),
    [
        ("", ["0 6 10 1,4,7,10 *"]),
        ("[schedule]\ndays_after_period_end = 45\ntime = 07:30:00", ["30 7 15 5 *", "30 7 14 2,8,11 *"]),
        ('[calendar]\ngrain = "year"\nyear_end_month = 6', ["0 6 10 7 *"]),
    ],
)
def test_cron_lines_fall_the_set_number_of_days_after_each_period_end(settings, lines):
    assert schedule(settings).cron_lines() == lines


def test_the_as_at_date_comes_from_the_scheduled_time_in_the_local_zone():
    sydney = schedule('[schedule]\ndays_after_period_end = 1\ntime_zone = "Australia/Sydney"')
    still_june_in_utc = datetime(2025, 6, 30, 20, tzinfo=UTC)
    assert sydney.due(date(2025, 6, 30)) == still_june_in_utc
    assert sydney.as_at_for(still_june_in_utc) == date(2025, 6, 30)
    assert schedule().as_at_for(still_june_in_utc) == date(2025, 3, 31)


def test_a_period_is_not_missed_until_it_falls_due():
    assert schedule().last_due(datetime(2025, 7, 10, 5, 59, tzinfo=UTC)) == date(2025, 3, 31)
    assert schedule().last_due(datetime(2025, 7, 10, 6, 0, tzinfo=UTC)) == date(2025, 6, 30)


def test_missed_periods_come_in_order_and_a_blocked_one_is_not_tried_again():
    history = [
        run("2024-09-30"),
        run("2024-12-31", "blocked"),
        run("2025-03-31", "failed"),
        run("2025-06-30", kind="check"),
    ]
    assert schedule().outstanding(history, date(2025, 6, 30)) == [date(2025, 3, 31), date(2025, 6, 30)]
    assert schedule().outstanding(history, date(2024, 12, 31)) == []
    assert schedule().outstanding([], date(2025, 6, 30)) == [date(2025, 6, 30)]


def test_an_unknown_time_zone_is_refused():
    with pytest.raises(InputError, match="unknown time zone 'Sydney'"):
        schedule('[schedule]\ntime_zone = "Sydney"')
