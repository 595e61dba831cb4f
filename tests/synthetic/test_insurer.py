from datetime import date

import pandas as pd
import pytest

from runoff.synthetic.insurer import simulate_insurer


@pytest.fixture(scope="module")
def insurer():
    return simulate_insurer()


@pytest.fixture(scope="module")
def events(insurer):
    return insurer.tables["transactions"].merge(insurer.tables["claims"], validate="m:1")


def test_the_seed_decides_everything():
    first, again, other = (simulate_insurer(seed, years=1).tables["transactions"] for seed in (0, 0, 1))
    pd.testing.assert_frame_equal(first, again)
    assert not first.equals(other)


def test_every_class_has_nil_claims_reopenings_and_recoveries(events):
    for _, own in events.groupby("segment"):
        assert {"reopen", "recovery"} <= set(own["kind"])
        assert (
            0.05 < 1 - own.query("kind == 'payment'")["claim_id"].nunique() / own["claim_id"].nunique() < 0.2
        )


def test_injury_claims_are_lump_sums_and_compensation_is_paid_along_the_way(events):
    payments = (
        events.query("kind == 'payment'").groupby(["segment", "claim_id"])["amount"].agg(["max", "sum"])
    )
    largest_share = payments["max"].groupby("segment").sum() / payments["sum"].groupby("segment").sum()
    assert largest_share["motor_injury"] > 0.8
    assert largest_share["workers_compensation"] < 0.2


def test_every_claim_runs_off_so_the_truth_is_known(insurer, events):
    assert (events[events["kind"] == "case_estimate"].groupby("claim_id")["amount"].last() == 0).all()
    ledger = insurer.tables["ledger"].query("measure == 'payment' and period_end > '2026-12-31'")
    assert insurer.paid_later(date(2026, 12, 31)) == pytest.approx(
        dict(ledger.groupby("segment")["amount"].sum())
    )
