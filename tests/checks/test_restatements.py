"""One snapshot against the one before it."""

import shutil

import pytest

from runoff.checks.rules import run_restatement_rules
from tests.snapshots import CLAIMS, TRANSACTIONS, experiences_of, known_rows, rows, take_snapshot

CLAIMS_BEFORE = """
    kept,motor,2019-01-01,2019-01-05,
    vanishes,motor,2019-01-01,2019-01-05,
    moves,motor,2019-01-01,2019-01-05,
    redated,motor,2019-01-01,2019-04-05,
    wiped,motor,2019-01-01,2019-01-05,2019-03-01
    reopened,motor,2019-01-01,2019-01-05,2019-03-01
"""
CLAIMS_NOW = """
    kept,motor,2019-01-01,2019-01-05,
    moves,home,2019-01-01,2019-01-05,
    redated,motor,2019-04-01,2019-04-05,
    wiped,motor,2019-01-01,2019-01-05,
    reopened,motor,2019-01-01,2019-01-05,
    backdated,motor,2019-01-01,2019-02-05,
    new,motor,2019-01-01,2019-08-05,
"""
UNCHANGED = """
    moves,2019-02-01,payment,20,2
    redated,2019-05-01,payment,300,3
    wiped,2019-02-01,payment,9,8
    reopened,2019-03-01,finalise,,7
"""
TRANSACTIONS_BEFORE = f"""{UNCHANGED}
    vanishes,2019-02-01,payment,1,1
    kept,2019-02-01,payment,4000,4
    kept,2019-02-02,payment,50000,5
    kept,2019-02-03,payment,7,6
"""
TRANSACTIONS_NOW = f"""{UNCHANGED}
    kept,2019-02-01,payment,4100,4
    kept,2019-02-03,payment,7,6
    kept,2019-02-03,payment,7,9
    reopened,2019-08-01,reopen,,10
    new,2019-08-06,payment,5,11
"""


def snapshot(folder, as_at, claims, transactions):
    return take_snapshot(
        folder,
        as_at,
        claims=rows(f"{CLAIMS},finalised_date", claims),
        transactions=rows(f"{TRANSACTIONS},transaction_id", transactions),
    )


def compare(now, before):
    with now.queries() as queries:
        results = run_restatement_rules(queries, now, before.hash)
    assert [result.error for result in results if result.error] == []
    return {result.check.name: result.failures for result in results if not result.passed}


@pytest.fixture(scope="module")
def snapshots(tmp_path_factory):
    folder = tmp_path_factory.mktemp("restated")
    return snapshot(folder, "2019-09-30", CLAIMS_NOW, TRANSACTIONS_NOW), snapshot(
        folder, "2019-06-30", CLAIMS_BEFORE, TRANSACTIONS_BEFORE
    )


@pytest.fixture(scope="module")
def failures(snapshots):
    return compare(*snapshots)


@pytest.mark.parametrize(
    ("check", "key", "money"),
    [
        ("claims_not_vanished", "claim_id", {"vanishes": -1}),
        ("claims_not_backdated", "claim_id", {"backdated": 0}),
        ("claims_not_changed", "claim_id", {"moves": 20, "redated": 300}),
        ("finalisation_dates_not_wiped", "claim_id", {"wiped": 9, "reopened": 0}),
        ("transactions_not_altered", "transaction_id", {"4": 100}),
        ("transactions_not_removed", "transaction_id", {"5": -50_000}),
        ("transactions_not_backdated", "transaction_id", {"9": 7}),
    ],
)
def test_each_restatement_is_named_with_the_money_it_moved(failures, check, key, money):
    assert dict(zip(failures[check][key], failures[check]["amount"], strict=True)) == money


def test_the_change_in_each_earlier_cell_is_given(failures):
    moved = failures["paid_history_not_restated"]
    assert sorted(zip(moved["segment"], moved["period_end"].dt.quarter, moved["amount"], strict=True)) == [
        ("home", 1, 20),
        ("motor", 1, -1 - 20 + 100 - 50_000 + 7),
        ("motor", 2, -300),
        ("motor", 2, 300),
    ]
    assert failures["segments_as_before"][["segment", "detail"]].to_numpy().tolist() == [
        ["home", "new segment"]
    ]


def test_counts_follow_the_events_when_a_finalisation_date_is_wiped(snapshots, failures):
    now, before = (known_rows(experiences_of(each)["motor"].triangles["finalised"])[0] for each in snapshots)
    assert (before, now) == ([2, 2], [1, 1, 0])
    details = failures["finalisation_dates_not_wiped"].set_index("claim_id")["detail"]
    assert "has left that diagonal" in details["wiped"]
    assert "keeps that diagonal" in details["reopened"]


def test_new_business_and_renumbering_are_not_restatements(tmp_path):
    before = snapshot(tmp_path, "2019-03-31", "A,s,2019-01-01,2019-01-01,", "A,2019-02-01,payment,5,1")
    claims = "A,s,2019-01-01,2019-01-01,2019-05-01\nB,s,2019-01-01,2019-04-01,"
    now = snapshot(tmp_path, "2019-06-30", claims, "A,2019-02-01,payment,5,77\nB,2019-04-01,payment,6,1")
    assert compare(now, before) == {}
    shutil.rmtree(before.folder)
    assert list(compare(now, before)) == ["previous_snapshot_intact"]


def test_a_transaction_booked_after_the_previous_date_is_no_restatement(tmp_path):
    def taken(as_at, transactions):
        claims = rows(CLAIMS, "A,s,2019-01-01,2019-01-01")
        return take_snapshot(
            tmp_path, as_at, claims=claims, transactions=rows(f"{TRANSACTIONS},booked_date", transactions)
        )

    lagged = "A,2019-02-01,payment,5,\nA,2019-03-25,payment,60,2019-04-04"
    before = taken("2019-03-31", lagged)
    assert compare(taken("2019-06-30", lagged), before) == {}
    failures = compare(taken("2019-06-30", f"{lagged}\nA,2019-03-01,payment,700,2019-03-31"), before)
    assert {name: found["amount"].tolist() for name, found in failures.items()} == {
        "paid_history_not_restated": [700],
        "transactions_not_backdated": [700],
    }
