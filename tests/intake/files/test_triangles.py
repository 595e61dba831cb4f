import pytest

from runoff.errors import InputError
from runoff.periods import Calendar

YEARS = Calendar("year")
CELLS = [
    ("2017", 1, 100),
    ("2017", 2, 150),
    ("2017", 3, 150),
    ("2018", 1, 0),
    ("2018", 2, 50),
    ("2019", 1, 70),
]
CUMULATIVE = "2017,100,150,150\n2018,0,50,\n2019,70,,\n"


def load(loader, content, **options):
    return loader.load("triangles", content, **{"segment": "motor", "calendar": YEARS} | options)


def cells(loader, measure="paid"):
    return loader.rows("triangles", "origin", "development", measure)


def long(ages):
    return "origin,development,paid\n" + "".join(
        f"{year},{ages[age - 1]},{paid}\n" for year, age, paid in CELLS
    )


@pytest.mark.parametrize(
    "header",
    [
        "origin,1,2,3",
        ",0,1,2",
        "Accident year,12,24,36",
        "AY,Dev 1,Dev 2,Dev 3",
        "AY,12 months,24 months,36 months",
    ],
)
def test_wide_triangles_load_under_any_evident_heading(loader, header):
    load(loader, f"Paid claims\n,Development\n{header}\n{CUMULATIVE}Total,170,200,150\n")
    assert cells(loader) == CELLS


def test_a_wide_triangle_loads_from_the_middle_of_a_sheet(loader):
    rows = [
        [],
        [None, "Year", 12, 24, 36, "Ultimate"],
        [None, 2017, 100, 150, 150.0, 150],
        [None, 2018, 0, 50],
    ]
    loaded = load(loader, {"Paid": [*rows, [None, 2019, 70]]})
    assert cells(loader) == CELLS
    assert "Ignored the column Ultimate." in loaded.notes


@pytest.mark.parametrize("ages", [(1, 2, 3), (0, 1, 2), (12, 24, 36)])
def test_long_triangles_are_renumbered_from_one_and_say_so(loader, ages):
    loaded = load(loader, long(ages))
    assert cells(loader) == CELLS
    assert len(loaded.notes) == (ages != (1, 2, 3))


def test_a_total_that_sums_the_origins_is_not_a_cell(loader):
    load(loader, "segment,origin,development,paid\na,2017,1,5\na,2018,1,6\nTotal,4035,2,11\n", segment=None)
    assert cells(loader) == [("2017", 1, 5), ("2018", 1, 6)]


@pytest.mark.parametrize(
    ("content", "options"),
    [
        ("origin,1,2,3\n2017,100,50,0\n2018,0,50\n2019,70\n", {}),
        ("origin,1,2,3\n2017,100,50,\n2018,,50\n2019,70\n", {"blanks_are_zero": True}),
        (
            "origin,development,paid\n2017,3,0\n2017,2,50\n2017,1,100\n2018,2,50\n2019,1,70\n",
            {"blanks_are_zero": True},
        ),
    ],
)
def test_increments_are_added_up(loader, content, options):
    load(loader, content, incremental=True, **options)
    assert cells(loader) == CELLS


def test_increments_loaded_as_cumulative_draw_a_note(loader):
    assert "--incremental" in load(loader, "origin,1,2,3\n2017,100,50,10\n2018,90,40\n").notes[0]


def test_unknown_early_history_stays_unknown(loader):
    load(loader, "origin,1,2,3\n2017,,,222\n2018,5,6\n")
    assert cells(loader) == [("2017", 3, 222), ("2018", 1, 5), ("2018", 2, 6)]


def test_a_blank_first_column_still_shows_the_numbering(loader):
    load(loader, "origin,0,1,2\n2017,,5,6\n")
    assert cells(loader) == [("2017", 2, 5), ("2017", 3, 6)]


def test_declared_numbering_settles_headings_that_start_late(loader):
    load(loader, "origin,24,36\n2017,5,6\n", development="months")
    assert cells(loader) == [("2017", 2, 5), ("2017", 3, 6)]


def test_another_measure_joins_the_paid_cells(loader):
    load(loader, "origin,1,2,3\n" + CUMULATIVE)
    for _ in range(2):
        load(loader, "origin,1,2\n2018,80,90\n", measure="incurred", append=True)
    assert cells(loader) == CELLS
    assert [value for *_, value in cells(loader, "incurred")] == [None, None, None, 80, 90, None]


def test_one_sheet_may_hold_segments_measures_and_premiums(loader):
    content = "segment,measure,origin,earned premium,1,2\n"
    content += "a,Paid,2018,9,1,2\na,Incurred,2018,9,3,4\nb,paid,2018,8,5\n"
    load(loader, content, segment=None)
    assert loader.rows("triangles", "segment", "development", "paid", "incurred", "earned_premium") == [
        ("a", 1, 1, 3, 9),
        ("a", 2, 2, 4, 9),
        ("b", 1, 5, None, 8),
    ]


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        ("origin,2,3,4\n" + CUMULATIVE, {}, "2, 3, 4, which is ambiguous.*--development"),
        ("origin,6,18,30\n" + CUMULATIVE, {}, "in months, but with grain year it must run 12, 24, 36"),
        (long((1, 2, 3)) + "2019,0,5\n", {}, "ambiguous"),
        ("origin,12,24,36\n" + CUMULATIVE, {"calendar": Calendar("quarter")}, 'Set grain = "year"'),
        ("origin,3,6,9\n" + CUMULATIVE, {"calendar": Calendar("quarter")}, "names a year"),
        ("origin,1,2,3\n" + CUMULATIVE, {"segment": None}, "--segment"),
        ("origin,1,2,3\n" + CUMULATIVE * 2, {}, "line 5: the origin 2017 is also on line 2"),
        ("origin,1,2,3\n2017,1,x,3\n", {}, r"line 2, column 3 \(2\): paid 'x' is not a number"),
        ("origin,1,2,3\n2017,1,,3\n", {"incremental": True}, "line 2.*period 2.*--blanks-are-zero"),
        ("origin,development,paid\n2017,1,1\n2017,999999999,1\n", {"incremental": True}, "over the limit"),
        ("origin,1,2\n2017,1,2\n", {"measure": "incurred", "append": True}, "Load the paid triangle first"),
        ("origin,lag,paid\n2017,1,2\n", {}, "no column development"),
    ],
)
def test_what_cannot_be_known_is_refused(loader, content, options, message):
    with pytest.raises(InputError, match=message):
        load(loader, content, **options)
