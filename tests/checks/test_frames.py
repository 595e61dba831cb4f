import gc
import weakref

import pytest

from runoff.checks import expectations, frames
from runoff.checks.suites import all_suites
from tests.snapshots import CLAIMS, TRANSACTIONS, rows, take_snapshot


@pytest.fixture(scope="module")
def snapshot(tmp_path_factory):
    """Seven transactions in parts of three. Each lacks its amount, and the first and last share a number."""
    transactions = "\n".join(f"A,2019-02-0{day},payment,,{day % 6}" for day in range(1, 8))
    return take_snapshot(
        tmp_path_factory.mktemp("parts"),
        "2019-03-31",
        claims=rows(CLAIMS, "A,s,2019-01-01,2019-01-01"),
        transactions=rows(f"{TRANSACTIONS},transaction_id", transactions),
    )


def check_in_parts(snapshot):
    suites = [suite for suite in all_suites({}) if suite.table == "transactions"]
    with snapshot.queries() as queries, pytest.MonkeyPatch.context() as patch:
        patch.setattr(expectations, "PART_ROWS", 3)
        patch.setattr(expectations, "KEPT_ROWS", 4)
        found = expectations.run_suites(suites, queries, snapshot.rows)
    return {result.check.name: result for result in found}


@pytest.fixture(scope="module")
def results(snapshot):
    return check_in_parts(snapshot)


def test_parts_do_not_wait_in_memory_for_the_garbage_collector(snapshot, monkeypatch):
    parts, held, parts_by_key = [], [], frames.parts_by_key

    def watched(*arguments):
        for part in parts_by_key(*arguments):
            held.append(sum(earlier() is not None for earlier in parts))
            parts.append(weakref.ref(part))
            yield part

    monkeypatch.setattr(frames, "parts_by_key", watched)
    gc.disable()
    try:
        check_in_parts(snapshot)
    finally:
        gc.enable()
    assert len(parts) == 3
    assert max(held) <= 1


def test_every_row_of_every_part_is_counted_and_the_first_are_kept(results):
    missing = results["transactions_amount_present"]
    assert (missing.failing_rows, missing.failures["row"].tolist()) == (7, [1, 2, 3, 4])


def test_copies_of_a_key_are_found_however_far_apart(results):
    assert results["transactions_transaction_id_unique"].failures["row"].tolist() == [1, 7]
