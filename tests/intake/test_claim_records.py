"""Single claims, grouped for the model of claim sizes."""

import pytest

from runoff.models.adaptive.claims import paid_on_open_claims
from runoff.models.adaptive.resuming import experience_hash
from tests.snapshots import CLAIMS, TRANSACTIONS, experiences_of, rows, take_snapshot

FIRST = 2020 * 4
TABLES = {
    "claims": rows(
        CLAIMS,
        """
        reopened,motor,2020-01-10,2020-01-11
        nil,motor,2020-02-01,2020-02-02
        open,motor,2020-03-01,2020-04-02
        """,
    ),
    "transactions": rows(
        TRANSACTIONS,
        """
        reopened,2020-02-01,payment,60
        reopened,2020-04-05,finalise,
        reopened,2020-06-01,payment,40
        reopened,2020-08-01,reopen,
        reopened,2020-08-02,payment,30
        reopened,2020-11-02,payment,5
        reopened,2020-11-02,finalise,
        nil,2020-04-20,finalise,
        open,2020-05-01,payment,7
        open,2020-10-01,payment,200
        """,
    ),
}


def listed(groups):
    return list(zip(groups.period - FIRST, groups.claims, groups.amount, strict=True))


@pytest.mark.parametrize(("cap", "later", "on_open"), [(None, [30, 5], 207), (110, [10, 0], 110)])
def test_a_claim_counts_once_with_what_was_paid_by_the_period_it_first_closed(tmp_path, cap, later, on_open):
    motor = experiences_of(take_snapshot(tmp_path, "2020-12-31", **TABLES), cap)["motor"]
    assert listed(motor.claims.reported) == [(0, 2, 0), (1, 1, 0)]
    assert listed(motor.claims.finalised) == [(1, 1, 100), (1, 1, 0)]
    assert listed(motor.claims.paid_later) == [(2, 1, later[0]), (3, 1, later[1])]
    assert paid_on_open_claims(motor).tolist() == [on_open, 0, 0, 0]


def test_cutting_at_an_earlier_date_gives_what_an_extract_then_would_have(tmp_path):
    whole = experiences_of(take_snapshot(tmp_path, "2020-12-31", **TABLES))["motor"]
    for quarter, day in enumerate(("2020-03-31", "2020-06-30", "2020-09-30")):
        then = experiences_of(take_snapshot(tmp_path, day, **TABLES))["motor"]
        cut = whole.as_at(FIRST + quarter)
        for part in ("reported", "finalised", "paid_later"):
            assert listed(getattr(cut.claims, part)) == listed(getattr(then.claims, part))
        assert quarter == 0 or experience_hash(cut) == experience_hash(then)
