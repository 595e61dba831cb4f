from decimal import Decimal

import pyarrow as pa
import pytest
from hypothesis import given
from hypothesis import strategies as st

from runoff.intake.values import column_array
from runoff.intake.values.numbers import number_readings, read_number
from runoff.intake.values.readers import read_numbers

cents = st.integers(-(10**15) + 1, 10**15 - 1).map(lambda whole: Decimal(whole).scaleb(-2))
styles = st.tuples(
    st.sampled_from(["point", "comma"]),
    st.sampled_from(["", "other mark", " ", "\u00a0", "\u202f", "'"]),
    st.sampled_from(["{}", "${}", "£ {}", "{} €", "EUR {}", "{} kr.", "A${}", " {} "]),
    st.sampled_from(["-{}", "({})", "{}-", "\u2212{}"]),
)


def written(amount, style):
    mark, separator, currency, negative = style
    decimal, other = (".", ",") if mark == "point" else (",", ".")
    marks = {ord("."): decimal, ord(","): other if separator == "other mark" else separator}
    text = currency.format(f"{abs(amount):,.2f}".translate(marks))
    return negative.format(text) if amount < 0 else text


@given(st.lists(cents, max_size=8), styles)
def test_amounts_survive_any_way_of_writing_them(amounts, style):
    column = pa.array([written(amount, style) for amount in amounts], pa.string())
    assert read_numbers(column, style[0]).to_pylist() == amounts


@given(cents, styles)
def test_an_amount_with_cents_has_only_its_true_reading(amount, style):
    assert number_readings(written(amount, style)) == {style[0]: amount}


@given(st.lists(cents, max_size=8))
def test_floats_give_back_the_cents_that_were_stored(amounts):
    assert read_numbers(column_array([float(amount) for amount in amounts]), "comma").to_pylist() == amounts


@given(st.floats(-1e12, 1e12))
def test_a_float_rounds_as_its_text_does(number):
    expected = Decimal(repr(number)).quantize(Decimal("0.000001"))
    assert read_numbers(pa.array([number]), "point").to_pylist() == [expected]


@given(st.text("0123456789.,-+()eE $%'", max_size=12), st.sampled_from(["point", "comma"]))
def test_the_fast_path_agrees_with_the_parser_on_any_text(text, mark):
    assert read_numbers(pa.array([text]), mark).to_pylist() == [read_number(text, mark)]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("12,34,567.5", "1234567.5"),
        ("1.5E+03", "1500"),
        (".5", "0.5"),
        ("+7.", "7"),
        ("$(1,200)", "-1200"),
        ("-$5", "-5"),
        ("Rs. 500", "500"),
        (" $ -   ", "0"),
        ("\uff11\uff12\uff0e\uff15", "12.5"),
    ],
)
def test_other_spellings(text, expected):
    assert read_number(text, "point") == Decimal(expected)


@pytest.mark.parametrize(
    "text",
    [
        "5k",
        "100 CR",
        "1,23",
        "1.2.3",
        "1 2",
        "--5",
        "(5",
        "-(5)",
        "5%",
        "inf",
        "1e30",
        "#REF!",
        "$",
        "1-2",
        "R1",
    ],
)
def test_what_is_not_an_amount_is_not_read(text):
    assert read_number(text, "point") is None
