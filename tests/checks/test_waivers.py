from datetime import date

import pandas as pd
import pytest

from runoff.checks.result import Check
from runoff.checks.verdict import judge
from runoff.settings.root import Settings

CHECK = Check("orphans", "None.", "blocking", "transactions")
FAILED = CHECK.found(
    pd.DataFrame(
        {
            "segment": ["car", "van"],
            "claim_id": ["A", "B"],
            "period_end": ["2019-03-31", "2019-06-30"],
            "amount": [60, -40],
        }
    )
)
TODAY = date(2020, 1, 31)


def verdict(*waivers, result=FAILED, **settings):
    terms = {"check": "orphans", "person": "Finance", "reason": "Migration", "expires": TODAY}
    return judge([result], Settings(waivers=[terms | waiver for waiver in waivers], **settings), TODAY)


@pytest.mark.parametrize(
    ("waiver", "status", "blocked"),
    [
        ({"max_rows": 2}, "applied", False),
        ({"max_amount": 100}, "applied", False),
        ({"max_rows": 1}, "over its limit", True),
        ({"max_amount": 99.99}, "over its limit", True),  # opposite errors do not cancel
        ({"max_rows": 2, "expires": date(2020, 1, 30)}, "expired", True),
        ({"max_rows": 9, "segments": ["car"]}, "applied", True),  # the van's row is still unaccepted
        ({"max_rows": 9, "segments": ["car"], "claim_ids": ["B"]}, "not needed", True),
    ],
)
def test_a_waiver_holds_only_within_its_scope_limit_and_time(waiver, status, blocked):
    found = verdict(waiver)
    assert (found.waivers[0].status, bool(found.blocked_by)) == (status, blocked)
    assert not found.results[0].passed


def test_waivers_may_share_a_check_between_them():
    found = verdict(
        {"max_rows": 1, "claim_ids": ["A"]}, {"max_amount": 40, "period_ends": [date(2019, 6, 30)]}
    )
    assert found.blocked_by == []


def test_a_limit_on_money_does_not_cover_rows_without_any():
    assert verdict({"max_amount": 1}, result=CHECK.found(pd.DataFrame({"claim_id": ["A"]}))).blocked_by == [
        "orphans"
    ]


def test_the_user_may_change_a_severity():
    assert verdict(checks={"severities": {"orphans": "warning"}}).blocked_by == []


def test_a_check_that_could_not_run_blocks_whatever_the_settings_say():
    found = verdict(
        {"max_rows": 9}, result=CHECK.could_not_run("no column"), checks={"severities": {"orphans": "info"}}
    )
    assert found.blocked_by == ["orphans"]
