from datetime import date

import pyarrow as pa
import pytest
from hypothesis import given
from hypothesis import strategies as st

from runoff.intake.values.dates import date_readings, read_date
from runoff.intake.values.readers import read_dates

days = st.dates(date(1950, 1, 1), date(2049, 12, 31))
times = st.sampled_from(
    [
        "",
        " 23:59",
        "T23:59:59.999Z",
        "T00:00:00+10:00",
        " 11:59:00 PM",
        " 0:00",
        " 23:30:00-08",
        " 09:00 AEST",
    ]
)
SELF_EVIDENT = [
    "%Y-%m-%d",
    "%Y/%m/%d",
    "%Y%m%d",
    "%d-%b-%y",
    "%d %B %Y",
    "%b %d, %Y",
    "%d%b%Y",
    "%A, %d %B %Y",
]
ORDERED = {
    "%d/%m/%Y": "day-first",
    "%d.%m.%y": "day-first",
    "%d-%m-%y": "day-first",
    "%m/%d/%Y": "month-first",
    "%m/%d/%y": "month-first",
    "%y-%m-%d": "year-first",
}


@given(days, st.sampled_from(SELF_EVIDENT), times, st.sampled_from(["day-first", "month-first"]))
def test_a_self_evident_spelling_needs_no_order_and_keeps_its_written_day(day, spelling, time, order):
    assert read_dates(pa.array([day.strftime(spelling) + time]), order).to_pylist() == [day]


@given(days, st.sampled_from(list(ORDERED)), times)
def test_the_true_date_is_always_among_the_readings(day, spelling, time):
    assert date_readings(day.strftime(spelling) + time)[ORDERED[spelling]] == day


@given(days, st.sampled_from(["", ".0", ".99931", ",5"]))
def test_excel_serials(day, fraction):
    serial = 43831 + (day - date(2020, 1, 1)).days  # Excel's 43831 is 1 January 2020.
    assert read_date(f"{serial}{fraction}", "day-first") == day


@given(st.text("0123456789-/.: TZmar", max_size=22))
def test_a_column_reads_any_text_as_the_parser_does(text):
    assert read_dates(pa.array([text]), "day-first").to_pylist() == [read_date(text, "day-first")]


def test_an_impossible_iso_date_spoils_only_its_own_cell():
    for impossible in ("0000-01-01", "2019-02-29"):
        column = pa.array(["2019-03-31"] * 10 + ["", impossible])
        assert read_dates(column, "day-first").to_pylist() == [date(2019, 3, 31)] * 10 + [None, None]


@pytest.mark.parametrize("text", ["March 31st, 2019", "31MAR2019:23:59:00", "2019年3月31日", "31. 3. 2019"])
def test_other_spellings(text):
    assert read_date(text, "day-first") == date(2019, 3, 31)


@pytest.mark.parametrize(
    "text",
    ["2019-02-29", "31/04/2019", "2019", "0", "1/2", "1/2/201", "2019-03-31 25:00", "Mar 2019", "1553990400"],
)
def test_what_is_not_a_date_is_not_read(text):
    assert date_readings(text) == {}
