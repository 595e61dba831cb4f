"""Cash that is booked in a later period than its own."""

from datetime import date

import numpy as np
import pytest

from runoff.cycle.bookings import late_bookings
from runoff.cycle.movement import Closing, movement
from runoff.cycle.opening import Position
from runoff.intake.economy import read_economies
from runoff.monitoring.to_date import to_date
from runoff.settings.root import Settings
from tests.cycle_cases import paid_only, settings
from tests.snapshots import CLAIMS, QUARTERS, TRANSACTIONS, experiences_of, rows, take_snapshot

MARCH = QUARTERS.period_of(date(2019, 3, 31))
CASH = """
    A,2019-02-01,payment,1,
    A,2019-03-25,payment,20,2019-04-04
    A,2019-03-26,payment,300,2019-07-04
    A,2019-03-27,recovery,7,2019-04-06
    A,2019-05-01,payment,4000,2019-05-11
    A,2019-09-25,payment,50000,2019-10-05
"""


@pytest.fixture(scope="module")
def snapshot(tmp_path_factory):
    return take_snapshot(
        tmp_path_factory.mktemp("booked"),
        "2019-09-30",
        claims=rows(CLAIMS, "A,s,2019-01-01,2019-01-01"),
        transactions=rows(f"{TRANSACTIONS},booked_date", CASH),
    )


def test_paid_to_an_earlier_date_is_what_had_been_booked_by_then(snapshot):
    paid, late = experiences_of(snapshot)["s"].paid, late_bookings(snapshot)["s"]["paid"]
    assert [to_date(paid, MARCH + ahead, late, {}).sum() for ahead in range(-1, 3)] == [0, 1, 4021, 4321]


def test_the_movements_payments_are_those_booked_since(snapshot):
    position = Position(experiences_of(snapshot)["s"], read_economies(snapshot, ["s"], Settings())["s"])
    closing = Closing(position, settings(), np.zeros((3, 1)), 0.0, 0.0, late_bookings(snapshot)["s"])
    assert movement(None, closing, 2, 0)["payments"] == -(20 + 300 + 4000 - 7)


def test_the_valuations_own_figure_stands_in_only_for_a_diagonal_that_the_data_lacks():
    paid = paid_only([[50], [None, None, 300], [110, 200], [100]]).paid
    assert to_date(paid, 2002, None, {2000: 99, 2001: 210, 2002: 100}).tolist() == [50, 210, 110, 0]
