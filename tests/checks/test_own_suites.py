"""The user's own expectations."""

import pytest

from runoff.checks.expectations import run_suites
from runoff.checks.suites import all_suites
from runoff.errors import InputError
from tests.snapshots import CLAIMS, TRANSACTIONS, rows, take_snapshot

SUITE = """
expectations:
  - meta: {name: within_authority}
    type: expect_column_values_to_be_between
    kwargs: {column: amount, max_value: 100}
    severity: warning
  - meta: {name: since_migration}
    type: expect_column_values_to_be_between
    kwargs: {column: transaction_date, min_value: "2019-02-02"}
  - meta: {name: average}
    type: expect_column_mean_to_be_between
    kwargs: {column: amount, max_value: 10}
  - meta: {name: no_column}
    type: expect_column_values_to_not_be_null
    kwargs: {column: handler}
    severity: info
  - meta: {name: no_type}
    type: expect_miracles
    severity: info
"""


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    snapshot = take_snapshot(
        tmp_path_factory.mktemp("own"),
        "2019-03-31",
        claims=rows(CLAIMS, "A,s,2019-01-01,2019-01-01\nB,s,2019-01-01,2019-01-01"),
        transactions=rows(TRANSACTIONS, "A,2019-02-01,payment,50\nB,2019-03-01,payment,150"),
    )
    with snapshot.queries() as queries:
        found = run_suites(all_suites({"transactions.yml": SUITE})[-1:], queries, snapshot.rows)
    return {result.check.name: result for result in found}


def test_rows_are_named_with_the_suites_own_severity(results):
    assert (
        results["within_authority"].failures["claim_id"].tolist(),
        results["within_authority"].blocks,
    ) == (["B"], False)
    assert (results["since_migration"].failures["claim_id"].tolist(), results["since_migration"].blocks) == (
        ["A"],
        True,
    )


def test_an_expectation_on_a_whole_column_gives_what_it_observed(results):
    assert results["average"].failures["detail"].tolist() == ["observed: 100.0"]


@pytest.mark.parametrize(("name", "cause"), [("no_column", "handler"), ("no_type", "expect_miracles")])
def test_an_expectation_that_cannot_run_blocks_and_says_why(results, name, cause):
    assert results[name].blocks
    assert cause in results[name].error


@pytest.mark.parametrize(
    ("file", "text", "message"),
    [
        ("claim.yml", "expectations: []", "Did you mean 'claims'"),
        ("claims.yml", "expectations: [", "not valid YAML"),
        ("claims.yml", "- type: x", "needs a list under"),
        ("claims.yml", "expectations: [{type: x, severity: warn}]", "Did you mean 'warning'"),
    ],
)
def test_a_malformed_suite_is_refused(file, text, message):
    with pytest.raises(InputError, match=message):
        all_suites({file: text})
