from decimal import Decimal

import pytest

from runoff.checks.reconciliation import reconcile
from runoff.errors import InputError
from runoff.settings.checks import ReconciliationSettings
from tests.snapshots import CLAIMS, LEDGER, QUARTERS, TRANSACTIONS, YEARS, rows, take_snapshot

TABLES = {
    "claims": rows(CLAIMS, "A,car,2018-01-01,2018-01-01\nB,van,2018-01-01,2018-01-01"),
    "transactions": rows(
        f"{TRANSACTIONS},booked_date",
        """
        A,2018-02-01,payment,0.1,
        A,2018-02-02,payment,0.2,
        A,2018-12-31,payment,1000,2019-01-02
        B,2019-08-01,payment,50,
        B,2020-02-01,payment,7,
        """,
    ),
}
QUARTERLY = "2018-03-31,car,payment,0.3\n2019-03-31,car,payment,1000\n2019-09-30,van,payment,50"
ANNUAL = "2018-12-31,car,payment,0.3\n2019-12-31,car,payment,1000\n2019-12-31,van,payment,50"


@pytest.fixture
def against(tmp_path):
    def run(ledger, as_at="2019-12-31", calendar=QUARTERS, tables=TABLES, **settings):
        snapshot = take_snapshot(
            tmp_path, as_at, calendar, **tables, **({"ledger": rows(LEDGER, ledger)} if ledger else {})
        )
        with snapshot.queries() as queries:
            return reconcile(snapshot, queries, ReconciliationSettings(**settings))

    return run


def differences(reconciliation):
    return {
        (line.segment, str(line.period_end)): line.difference
        for line in reconciliation.lines
        if not line.passed
    }


def test_decimals_are_exact_and_money_falls_where_it_was_booked(against):
    found = against(QUARTERLY, absolute_tolerance=0)
    assert found.status == "reconciled"
    assert [line.claims_amount for line in found.lines] == [Decimal("0.3"), 1000, 50]


@pytest.mark.parametrize(
    ("ledger", "settings", "passes"),
    [
        ("1001", {}, True),
        ("1001.01", {}, False),
        ("1010", {"relative_tolerance": 0.01}, True),
        ("1011", {"relative_tolerance": 0.01}, False),
    ],
)
def test_a_line_passes_within_either_tolerance(against, ledger, settings, passes):
    assert (differences(against(QUARTERLY.replace("1000", ledger), **settings)) == {}) is passes


def test_a_period_or_segment_that_only_one_side_has_fails(against):
    found = against("2018-03-31,car,payment,0.3\n2018-06-30,car,payment,9\n2018-06-30,bus,payment,8")
    assert differences(found) == {
        ("bus", "2018-06-30"): -8,
        ("car", "2018-06-30"): -9,
        ("car", "2019-03-31"): 1000,
        ("van", "2019-09-30"): 50,
    }
    assert "2019Q1 payment: the claims data has 1,000.00, the ledger nothing" in set(
        found.results[0].failures["detail"]
    )


def test_an_annual_ledger_reconciles_quarterly_data_and_discloses_the_part_year(against):
    assert against(ANNUAL).status == "reconciled"
    assert differences(against(ANNUAL.replace(",50", ",60"))) == {("van", "2019-12-31"): -10}
    assert against(ANNUAL, "2020-03-31").status == "partly reconciled"
    assert against(f"{ANNUAL}\n2020-03-31,van,payment,7", "2020-03-31").status == "reconciled"


def test_a_quarterly_ledger_that_lacks_the_latest_quarter_fails(against):
    assert differences(against(QUARTERLY, "2020-03-31")) == {("van", "2020-03-31"): 7}


def test_a_finer_ledger_is_reconciled_at_its_own_grain(against):
    monthly = "2018-02-28,car,payment,0.3\n2019-02-28,car,payment,1000\n2019-08-31,van,payment,50"
    assert differences(against(monthly, calendar=YEARS)) == {
        ("car", "2019-01-31"): 1000,
        ("car", "2019-02-28"): -1000,
    }


def test_a_ledger_may_be_coarser_than_the_segments(against):
    ledger = ANNUAL.replace("car", "motor").replace("van", "motor")
    found = against(ledger, ledger_segments={"motor": ["car", "van"]})
    assert [(line.segment, line.claims_amount, line.passed) for line in found.lines] == [
        ("motor", Decimal("0.3"), True),
        ("motor", 1050, True),
    ]


def test_a_named_adjustment_is_a_reconciling_item(against):
    journal = {
        "name": "J1",
        "segment": "van",
        "period_end": "2019-09-30",
        "amount": 25,
        "reason": "Ex gratia",
    }
    found = against(QUARTERLY.replace(",50", ",75"), adjustments=[journal])
    assert (found.status, found.lines[-1].adjustment, found.lines[-1].difference) == ("reconciled", 25, 0)
    with pytest.raises(InputError, match="'vann'"):
        against(QUARTERLY, adjustments=[journal | {"segment": "vann"}])


def test_case_estimates_are_closing_balances_carried_through_quiet_periods(against):
    events = """
        A,2019-02-01,case_estimate,80
        A,2019-08-01,case_estimate,30
        B,2019-02-01,case_estimate,5
        B,2019-03-01,case_estimate,0
    """
    tables = TABLES | {"transactions": rows(TRANSACTIONS, events)}
    ledger = "2019-03-31,car,case_estimate,80\n2019-09-30,car,case_estimate,30"
    assert differences(against(ledger, "2019-09-30", tables=tables)) == {("car", "2019-06-30"): 80}


def test_cash_missing_from_the_ledger_fails_but_missing_case_estimates_are_only_disclosed(against):
    def with_event(event):
        return TABLES | {"transactions": TABLES["transactions"] + event}

    assert (
        against(QUARTERLY, tables=with_event("A,2019-02-01,case_estimate,80,")).status == "partly reconciled"
    )
    recovered = with_event("A,2019-02-01,recovery,80,")
    assert differences(against(QUARTERLY, tables=recovered)) == {("car", "2019-03-31"): 80}
    assert against(QUARTERLY, tables=recovered, measures=["payment"]).status == "partly reconciled"


def test_periods_before_a_declared_start_are_disclosed(against):
    found = against("2019-06-30,van,payment,0\n2019-09-30,van,payment,50", start="2019-04-01")
    assert (found.status, differences(found)) == ("partly reconciled", {})


def test_a_supplied_triangle_is_reconciled_by_its_diagonals(against):
    tables = {"triangles": rows("segment,origin,development,paid", "t,2018,1,10\nt,2018,2,25\nt,2019,1,7")}
    ledger = "2018-12-31,t,payment,10\n2019-12-31,t,payment,32"
    assert differences(against(ledger, calendar=YEARS, tables=tables)) == {("t", "2019-12-31"): 15 + 7 - 32}


def test_without_a_ledger_the_run_is_unreconciled_and_not_blocked(against):
    found = against(None)
    assert found.status == "unreconciled"
    assert [(result.passed, result.blocks) for result in found.results] == [(False, False)]


def test_a_case_estimate_booked_after_a_later_one_never_stands_in_the_ledger(against):
    estimates = """
        A,2018-02-01,case_estimate,100,
        A,2018-03-01,case_estimate,900,2018-10-05
        A,2018-05-01,case_estimate,40,2018-07-01
    """
    tables = TABLES | {"transactions": rows(f"{TRANSACTIONS},booked_date", estimates)}
    found = against("2018-03-31,car,case_estimate,100", "2018-12-31", tables=tables)
    assert [line.claims_amount for line in found.lines] == [100, 100, 40, 40]
