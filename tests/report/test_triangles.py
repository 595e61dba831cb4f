from datetime import date
from types import SimpleNamespace

from runoff.periods import Calendar
from runoff.report.triangles import at_year_ends

HALVES = Calendar("half")
ROWS = {date(2019, 1, 1): [1, 2, 4], date(2019, 7, 1): [10, 20], date(2020, 1, 1): [100]}


def by_year(rows):
    cells = [
        SimpleNamespace(origin=origin, development=age, cumulative=value)
        for origin, row in rows.items()
        for age, value in enumerate(row, 1)
        if value is not None
    ]
    return at_year_ends(cells, HALVES, HALVES.period_of(date(2020, 6, 30))).rows


def test_a_year_is_added_up_at_its_year_ends_and_at_the_as_at_date():
    assert by_year(ROWS) == {"2019": [2 + 10, 4 + 20], "2020": [100]}


def test_a_year_with_an_unknown_part_is_unknown():
    assert by_year(ROWS | {date(2019, 7, 1): [None, 20]})["2019"] == [None, 24]
