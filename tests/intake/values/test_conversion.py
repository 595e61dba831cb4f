from datetime import date, datetime, timedelta, timezone
from decimal import Decimal
from typing import get_args
from uuid import UUID

import pyarrow as pa
import pytest
from pydantic import ValidationError

from runoff.errors import InputError
from runoff.intake.tables import KINDS, TABLES
from runoff.intake.values import column_array, match_columns, typed_batches
from runoff.settings.input import InputSettings, Kind, TableName


def convert(*batches, table="transactions", **settings):
    raw = (
        pa.RecordBatch.from_pydict(
            {
                name: cells if isinstance(cells, pa.Array) else column_array(cells)
                for name, cells in batch.items()
            }
        )
        for batch in batches
    )
    typed = typed_batches(raw, TABLES[table], InputSettings(**settings), "the table")
    return pa.Table.from_batches(typed).to_pydict()


def test_the_settings_know_the_same_tables_and_kinds_as_the_contract():
    assert (get_args(TableName), get_args(Kind)) == (tuple(TABLES), KINDS)


def test_the_result_has_the_schema_then_problems_then_other_columns():
    result = convert({"note": [1], "amount": [2]})
    assert list(result) == [*TABLES["transactions"].schema.names, "problem", "note"]
    assert (result["note"], result["booked_date"]) == ([1], [None])


def test_identifiers_stay_text():
    identifiers = ["007", 7, 8.0, "NA", " x ", "", UUID(int=1), Decimal("12.0"), 10**30]
    expected = ["007", "7", "8", "NA", "x", None, str(UUID(int=1)), "12", "1" + "0" * 30]
    assert convert({"claim_id": identifiers})["claim_id"] == expected


def test_text_that_looks_the_same_is_the_same():
    spellings = ["Motor Zürich", "Motor\u00a0Zu\u0308rich", "\ufeffMotor Zürich"]
    assert set(convert({"segment": spellings}, table="claims")["segment"]) == {"Motor Zürich"}


def test_a_real_number_keeps_its_point_among_text_with_decimal_commas():
    amounts = convert({"amount": [1.234, Decimal("1.234"), "1.234", "0,5"]})["amount"]
    assert amounts == [Decimal("1.234"), Decimal("1.234"), 1234, Decimal("0.5")]


def test_a_later_batch_settles_the_order_of_earlier_ones():
    batches = [["01/02/2020"], [date(2020, 5, 6)], ["01/13/2020"], ["03/04/2020"]]
    days = convert(*({"transaction_date": batch} for batch in batches))["transaction_date"]
    assert days == [date(2020, 1, 2), date(2020, 5, 6), date(2020, 1, 13), date(2020, 3, 4)]


def test_a_neighbouring_column_settles_the_order():
    result = convert({"transaction_date": ["01/02/2020"], "booked_date": ["13/02/2020"]})
    assert result["transaction_date"] == [date(2020, 2, 1)]


@pytest.mark.parametrize(
    ("column", "text", "setting", "answer", "expected"),
    [
        ("transaction_date", "01/02/2020", "date_order", "month-first", date(2020, 1, 2)),
        ("transaction_date", "19-03-31", "date_order", "year-first", date(2019, 3, 31)),
        ("amount", "1.234", "decimal_mark", "comma", 1234),
        ("amount", "1,234", "decimal_mark", "comma", Decimal("1.234")),
    ],
)
def test_true_ambiguity_names_the_option_that_settles_it(column, text, setting, answer, expected):
    with pytest.raises(InputError, match=f"ambiguous.*--{setting.replace('_', '-')}.*{setting} ="):
        convert({column: [text]})
    assert convert({column: [text]}, **{setting: answer})[column] == [expected]


def test_one_slip_does_not_turn_thousands_into_fractions():
    with pytest.raises(InputError, match="ambiguous"):
        convert({"amount": [f"1,{number}" for number in range(100, 150)] + ["12,34"]})


def test_a_value_against_the_order_of_the_rest_is_the_problem():
    result = convert({"transaction_date": ["01/13/2020", "13/01/2020", "14/01/2020"]})
    assert result["transaction_date"] == [None, date(2020, 1, 13), date(2020, 1, 14)]
    assert "'01/13/2020' is not a date when read day-first" in result["problem"][0]


def test_unreadable_values_are_problems_and_blanks_are_not():
    result = convert(
        {"transaction_date": ["soon", " ", "NULL"], "amount": [float("inf"), None, float("nan")]}
    )
    assert result["amount"] == result["transaction_date"] == [None] * 3
    assert result["problem"] == [
        "transaction_date 'soon' is not a date. amount 'inf' is not a number.",
        None,
        None,
    ]


def test_a_moment_keeps_its_written_date_in_any_zone():
    late = datetime(2019, 3, 31, 23, 59, tzinfo=timezone(timedelta(hours=-8)))
    for cells in ([late], pa.array([late]), [late.isoformat()], [late, "2019-03-31"]):
        assert set(convert({"transaction_date": cells})["transaction_date"]) == {date(2019, 3, 31)}


def test_a_moment_before_1970_keeps_its_date():
    moments = pa.array([datetime(1965, 3, 31, 23, 59)])
    assert convert({"transaction_date": moments})["transaction_date"] == [date(1965, 3, 31)]


def test_kinds_are_mapped_and_unknown_ones_pass_as_written():
    result = convert(
        {"kind": ["Case Estimate", "pay", "FINALIZE", "Fee", 10]}, kinds={"PAY": "payment", "10": "reopen"}
    )
    assert result["kind"] == ["case_estimate", "payment", "finalise", "Fee", "reopen"]


def test_origins_keep_their_labels_and_dates_become_iso():
    origins = [2019, "2019.0", "2,019", "2019Q3", "2011-12", "31/03/2019", 43831, "Mar-19"]
    expected = ["2019", "2019", "2019", "2019Q3", "2011-12", "2019-03-31", "2020-01-01", "2019-03-31"]
    assert convert({"origin": origins}, table="triangles")["origin"] == expected


def test_rates_may_be_percentages_and_are_never_thousands():
    result = convert({"spot_rate": ["3%"], "term_years": ["1,125"]}, table="yield_curve")
    assert (result["spot_rate"], result["term_years"]) == ([Decimal("0.03")], [Decimal("1.125")])


def test_columns_match_whatever_their_case_and_through_the_settings():
    settings = InputSettings(columns={"inflation": {"index": "CPI"}})
    assert match_columns(["index", "cpi", " Period End"], TABLES["inflation"], settings, "x") == {
        "period_end": 2,
        "index": 1,
    }


@pytest.mark.parametrize(
    ("names", "columns", "message"),
    [
        (["period_end"], {}, r"x has no column index.*\[input.columns.inflation\]"),
        (["period_end", "index", "INDEX"], {}, "x has the column index more than once"),
        (["period_end", "index"], {"indx": "CPI"}, "Did you mean 'index'"),
    ],
)
def test_a_missing_doubled_or_misspelt_column_is_named(names, columns, message):
    with pytest.raises(InputError, match=message):
        match_columns(names, TABLES["inflation"], InputSettings(columns={"inflation": columns}), "x")


def test_an_unknown_encoding_is_a_bad_setting():
    with pytest.raises(ValidationError, match="unknown encoding 'base64'"):
        InputSettings(encoding="base64")


@pytest.mark.parametrize(
    ("amounts", "signs"),
    [
        (["$100", "5", "€500"], "$ and €"),
        (["€5", "JPY 500"], "€ and JPY"),
        (["$1", "USD 2", "A$3"], "$, USD and A$"),
        (["5kr.", "6 Fr."], "kr and Fr"),
        (["£5", "$6"], "£ and $"),
        (["$1", "US$2", "$3 USD", "4"], None),
        (["A$1", "($2)", "AUD 3"], None),
        (["1 kr.", "SEK 2"], None),
    ],
)
def test_a_second_currency_in_a_column_is_a_problem(amounts, signs):
    last = signs and f"amount has more than one currency: {signs}. Convert the amounts to one."
    expected = [None] * (len(amounts) - 1) + [last]
    assert convert({"amount": amounts})["problem"] == expected
    assert convert(*({"amount": [0.5, amount]} for amount in amounts))["problem"][1::2] == expected
