from datetime import date, timedelta

import pytest
from hypothesis import given
from hypothesis import strategies as st

from runoff.errors import InputError
from runoff.periods import MONTHS, Calendar
from runoff.queries import open_queries

calendars = st.builds(Calendar, st.sampled_from(list(MONTHS)), st.integers(1, 12))
days = st.dates(date(1901, 1, 1), date(2199, 1, 1))


@given(calendars, days)
def test_periods_tile_the_calendar_and_labels_name_them(calendar, day):
    period = calendar.period_of(day)
    assert calendar.start(period) <= day <= calendar.end(period)
    assert calendar.end(period) + timedelta(days=1) == calendar.start(period + 1)
    assert calendar.period_named(calendar.label(period)) == period


@pytest.mark.parametrize("calendar", [Calendar("quarter", 12), Calendar("year", 6), Calendar("half", 1)])
def test_sql_numbers_periods_as_python_does(calendar):
    sample = [date(2019, 1, 1) + timedelta(days=offset) for offset in range(0, 800, 7)]
    with open_queries(calendar, date(2021, 12, 31)) as queries:
        found = queries.connection.execute(
            "SELECT period_of(day), period_end_of(day) FROM (SELECT unnest(?) AS day)", [sample]
        ).fetchall()
    assert found == [(calendar.period_of(day), calendar.end(calendar.period_of(day))) for day in sample]


def test_a_financial_year_is_named_for_the_year_in_which_it_ends():
    quarters = Calendar("quarter", 6)
    assert quarters.label(quarters.period_of(date(2019, 8, 1))) == "FY2020Q1"
    years = Calendar("year", 6)
    assert years.start(years.period_named("2020")) == date(2019, 7, 1)


def test_a_day_inside_a_period_is_refused_with_the_nearest_ends():
    with pytest.raises(InputError, match="the nearest are 2019-09-30 and 2019-12-31"):
        Calendar().period_ending(date(2019, 11, 15))


def test_yearly_origins_are_not_valued_at_mid_year_but_a_grain_that_can_be_is_named():
    with pytest.raises(InputError, match='set grain = "half"'):
        Calendar("year").period_ending(date(2019, 6, 30))


def test_a_label_of_another_grain_is_refused():
    with pytest.raises(InputError, match='Set grain = "year"'):
        Calendar().period_named("2019")
