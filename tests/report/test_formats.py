from hypothesis import given
from hypothesis import strategies as st

from runoff.report.formats import Money, number

THOUSANDS = Money("$", 1000, "thousands")


@given(st.lists(st.floats(-1e9, 1e9), min_size=1, max_size=30))
def test_rounded_parts_add_up_to_the_rounded_total_and_each_stays_within_one_unit(amounts):
    exact = [amount / 1000 for amount in amounts]
    whole = THOUSANDS.whole_units(amounts)
    assert sum(whole) == round(sum(exact))
    assert all(
        abs(shown - amount) <= 1 and (amount or not shown) for shown, amount in zip(whole, exact, strict=True)
    )


def test_amounts_in_a_sentence_are_rounded_to_what_a_reader_needs():
    spoken = [
        THOUSANDS.in_words(amount).replace("\N{NO-BREAK SPACE}", " ")
        for amount in (52_135.2, 940_987, 6_139_954, -1.2e10)
    ]
    assert spoken == ["$52,135", "$941,000", "$6.14 million", "\N{MINUS SIGN}$12.0 billion"]
    assert number(-0.2) == "0"
