"""Unit records to triangles, on portfolios small enough to work by hand."""

from datetime import date, timedelta
from decimal import Decimal
from pathlib import Path
from tempfile import TemporaryDirectory

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from runoff.errors import InputError
from runoff.intake.economy import read_economies
from runoff.periods import MONTHS, Calendar
from runoff.settings.root import Settings
from tests.risk_cases import provided
from tests.snapshots import CLAIMS, TRANSACTIONS, YEARS, experiences_of, known_rows, rows, take_snapshot


@pytest.fixture(scope="module")
def motor(tmp_path_factory):
    """Three claims in 2019Q1, none in Q2, and one in Q3. Nothing at all happens in Q4."""
    claims = """
        A,motor,2019-01-10,2019-01-20,
        B,motor,2019-03-31,2019-04-01,
        C,motor,2019-02-01,2019-02-02,2019-08-15
        D,motor,2019-07-01,2019-07-02,2020-06-01
        E,motor,2019-12-01,2020-04-01,
    """
    transactions = """
        A,2019-01-20,case_estimate,500,9,
        A,2019-01-20,case_estimate,300,10,
        A,2019-03-31 23:59:00,payment,100,11,medical
        A,2019-04-01,payment,250,12,legal
        A,2019-04-01,case_estimate,0,13,
        A,2019-04-01,finalise,,14,
        A,2019-07-07,reopen,,15,
        A,2019-07-08,recovery,40,16,
        B,2019-04-01,case_estimate,900,17,
        B,2019-09-30,payment,60.01,18,medical
        D,2020-01-01,payment,7,19,medical
        D,2020-04-01,payment,1000000,20,medical
    """
    return take_snapshot(
        tmp_path_factory.mktemp("motor"),
        "2020-03-31",
        claims=rows(f"{CLAIMS},finalised_date", claims),
        transactions=rows(f"{TRANSACTIONS},transaction_id,payment_type", transactions),
    )


@pytest.fixture(scope="module")
def experience(motor):
    return experiences_of(motor, cap=320)["motor"]


@pytest.mark.parametrize(
    ("measure", "first_origin"),
    [
        ("paid", [100, 350, 410.01, 410.01, 410.01]),  # a payment at 23:59 on 31 March is in March
        ("recoveries", [0, 0, 40, 40, 40]),
        ("case_estimates", [300, 900, 900, 900, 900]),  # transaction 10 comes after 9
        ("incurred", [400, 1250, 1310.01, 1310.01, 1310.01]),
        ("reported", [2, 3, 3, 3, 3]),
        ("finalised", [0, 1, 1, 1, 1]),  # in Q3, A reopens and C closes by its finalised_date
        ("reopened", [0, 0, 1, 1, 1]),
        ("open", [2, 2, 2, 2, 2]),
        ("active", [1, 1, 1, 0, 0]),
        ("continuing", [0, 1, 0, 0, 0]),
        ("capped_paid", [100, 320, 380.01, 380.01, 380.01]),
        ("capped_incurred", [320, 640, 640, 640, 640]),
        ("large_claims", [1, 2, 2, 2, 2]),
    ],
)
def test_each_measure_matches_the_working(experience, measure, first_origin):
    assert known_rows(experience.triangles[measure])[0] == first_origin


def test_an_origin_with_no_claims_is_a_row_of_zeros_and_nothing_later_is_seen(experience):
    assert known_rows(experience.paid)[1:] == [[0, 0, 0, 0], [0, 0, 7], [0, 0], [0]]
    assert experience.triangles["reported"].latest.tolist() == [3, 0, 1, 0, 0]
    assert experience.triangles["finalised"].latest[2] == 0


def test_payment_types_split_paid(experience):
    split = {name: triangle.latest.sum() for name, triangle in experience.payment_types.items()}
    assert split == pytest.approx({"legal": 250, "medical": 167.01})


def test_a_measure_that_the_data_does_not_record_is_absent(experience):
    assert "reinsurance_recoveries" not in experience.triangles


def test_one_year_end_applies_to_claims_and_premiums(tmp_path):
    snapshot = take_snapshot(
        tmp_path,
        "2020-06-30",
        Calendar("year", 6),
        claims=rows(CLAIMS, "A,s,2019-06-30,2019-06-30\nB,s,2019-07-01,2019-07-01"),
        transactions=rows(
            TRANSACTIONS, "A,2019-06-30,payment,1\nA,2019-07-01,payment,2\nB,2020-06-30,payment,4"
        ),
        exposure=rows(
            "segment,period_end,earned_premium", "s,2019-06-30,10\ns,2019-12-31,20\ns,2020-06-30,30"
        ),
    )
    experience = experiences_of(snapshot)["s"]
    assert known_rows(experience.paid) == [[1, 3], [4]]
    assert experience.earned_premium.tolist() == [10, 50]


def test_at_mid_year_each_step_is_six_months_and_the_latest_year_has_half_its_premium(tmp_path):
    snapshot = take_snapshot(
        tmp_path,
        "2020-06-30",
        Calendar("half"),
        claims=rows(CLAIMS, "A,s,2019-02-01,2019-02-01"),
        transactions=rows(
            TRANSACTIONS, "A,2019-03-01,payment,1\nA,2019-09-01,payment,2\nA,2020-03-01,payment,4"
        ),
        exposure=rows(
            "segment,period_end,earned_premium",
            "s,2019-06-30,50\ns,2019-12-31,50\ns,2020-06-30,50\ns,2020-12-31,50",
        ),
    )
    experience = experiences_of(snapshot)["s"]
    assert known_rows(experience.paid)[0] == [1, 3, 7]
    assert experience.earned_premium.tolist() == [50, 50, 50]


def test_yearly_premium_and_index_are_spread_over_quarterly_origins(tmp_path):
    snapshot = take_snapshot(
        tmp_path,
        "2020-12-31",
        claims=rows(CLAIMS, "A,s,2019-02-01,2019-02-01"),
        transactions=rows(TRANSACTIONS, "A,2019-03-01,payment,1"),
        exposure=rows("segment,period_end,earned_premium", "s,2019-12-31,400\ns,2020-12-31,800"),
        inflation=rows("period_end,index", "2018-12-31,100\n2019-12-31,121\n2021-12-31,999"),
    )
    experience = experiences_of(snapshot)["s"]
    assert experience.earned_premium.tolist() == [100] * 4 + [200] * 4
    assert experience.inflation[[1, 3, 7]] == pytest.approx([110, 121, 146.41], rel=2e-3)


def test_yearly_premium_may_give_way_to_quarterly_and_only_a_balance_at_the_date_is_valued(tmp_path):
    years = [f"s,{year}-12-31,400," for year in (2017, 2018, 2019)]
    quarters = [f"s,2020-{day},50,70" for day in ("03-31", "06-30", "09-30")]
    snapshot = take_snapshot(
        tmp_path,
        "2020-12-31",
        claims=rows(CLAIMS, "A,s,2017-02-01,2017-02-01"),
        transactions=rows(TRANSACTIONS, "A,2017-03-01,payment,1"),
        exposure=rows("segment,period_end,earned_premium,unearned_premium", "\n".join(years + quarters)),
    )
    experience, economy = experiences_of(snapshot)["s"], read_economies(snapshot, ["s"], Settings())["s"]
    assert experience.earned_premium.tolist() == [100] * 12 + [50] * 3 + [0]
    (segment,) = provided([experience], economy=economy).segments
    assert (
        "The latest unearned premium is that of 2020-09-30, so no premium liability is set."
        in segment.warnings
    )


def test_identifiers_that_look_like_numbers_or_blanks_stay_distinct_text(tmp_path):
    snapshot = take_snapshot(
        tmp_path,
        "2019-03-31",
        claims=rows(CLAIMS, "007,NA,2019-01-01,2019-01-01\n7,null,2019-01-01,2019-01-01"),
        transactions=rows(TRANSACTIONS, "007,2019-02-01,payment,1\n7,2019-02-01,payment,2"),
    )
    assert {name: each.paid.latest.sum() for name, each in experiences_of(snapshot).items()} == {
        "NA": 1,
        "null": 2,
    }


def test_a_supplied_triangle_keeps_unknown_cells_and_is_cut_at_the_date(tmp_path):
    cells = "t,2001,1,,9\nt,2001,2,,9\nt,2001,3,222,9\nt,2002,1,0,8\nt,2002,2,50,8\n"
    cells += "t,2001,4,999,9\nt,2004,1,999,7"
    triangles = rows("segment,origin,development,paid,earned_premium", cells)
    experience = experiences_of(take_snapshot(tmp_path, "2003-12-31", YEARS, triangles=triangles))["t"]
    assert known_rows(experience.paid) == [[None, None, 222], [0, 50], []]
    assert experience.earned_premium.tolist() == [9, 8, 0]


@pytest.mark.parametrize(
    ("origins", "message"),
    [
        (["2001"], 'grain = "year"'),
        (["2001-01-01", "2002-01-01", "2003-01-01"], "12 months apart"),
        (["spring"], "spring"),
    ],
)
def test_origins_that_do_not_suit_the_declared_grain_are_refused(tmp_path, origins, message):
    triangles = rows("segment,origin,development,paid", "\n".join(f"t,{origin},1,5" for origin in origins))
    with pytest.raises(InputError, match=message):
        take_snapshot(tmp_path, "2003-12-31", triangles=triangles)


@settings(max_examples=8)
@given(
    st.builds(Calendar, st.sampled_from(list(MONTHS)), st.integers(1, 12)),
    st.lists(
        st.tuples(
            st.sampled_from("ab"), st.integers(0, 900), st.integers(0, 900), st.integers(-(10**9), 10**11)
        ),
        min_size=1,
        max_size=30,
    ),
)
def test_no_money_is_lost_between_file_and_triangle(calendar, payments):
    start, as_at = date(2017, 1, 1), calendar.end(calendar.period_of(date(2019, 1, 1)))
    claims, transactions, expected = [], [], {}
    for number, (segment, day, delay, cents) in enumerate([("a", 0, 0, 1), *payments]):
        accident, paid, amount = start + timedelta(day), start + timedelta(day + delay), Decimal(cents) / 100
        claims.append(f"{number},{segment},{accident},{accident}")
        transactions.append(f'{number},{paid},payment,"{amount:,.2f}"')
        if accident <= as_at:
            expected[segment] = expected.get(segment, 0) + (amount if paid <= as_at else 0)
    with TemporaryDirectory() as folder:
        tables = {
            "claims": rows(CLAIMS, "\n".join(claims)),
            "transactions": rows(TRANSACTIONS, "\n".join(transactions)),
        }
        found = experiences_of(take_snapshot(Path(folder), as_at.isoformat(), calendar, **tables))
    assert {name: round(Decimal(each.paid.latest.sum()), 2) for name, each in found.items()} == expected


def test_a_segment_for_every_claim_is_refused_before_any_triangle_is_built(tmp_path):
    claims = "\n".join(f"{number},{number},2019-01-01,2019-01-01" for number in range(5001))
    snapshot = take_snapshot(
        tmp_path,
        "2019-03-31",
        claims=rows(CLAIMS, claims),
        transactions=rows(TRANSACTIONS, "1,2019-02-01,payment,1"),
    )
    with pytest.raises(InputError, match="5,001 segments"):
        experiences_of(snapshot)
