import gzip
import io
import zipfile
from datetime import date
from decimal import Decimal

import openpyxl
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from runoff.errors import InputError
from runoff.intake.files import delimited, limits

HEADER = "claim_id,transaction_date,kind,amount\n"
ROW = "A,2019-03-31,payment,10\n"
SHEET = [HEADER.strip().split(","), ["A", date(2019, 3, 31), "payment", 10]]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (f"Title\n\n{HEADER}{ROW}\nA,2019-03-31,payment,ten\n", r"line 6, column 4 \(amount\): amount 'ten'"),
        (f'{HEADER}"A\nB",2019-03-31,payment,1\nA,2019-02-30,payment,1\n', "line 4, column 2"),
        (f"{HEADER}{ROW}A,2019-03-31,payment,1,234.50\n", "line 3, column 5: '234.50' lies beyond"),
        (f'{HEADER}"A,2019-03-31,payment,1\n{ROW}"B",2019-03-31,payment,1\n', "line 2: a quotation mark"),
        (f'{HEADER}{ROW}A,2019-03-31,payment,"1', "line 3: a quotation mark"),
        (f"{HEADER}{ROW}A,01/02/2019,payment,1\n", "line 3: transaction_date '01/02/2019' is ambiguous"),
        (f"{HEADER}A,2019-03-31,payment,1.234\n".replace(",", ";"), "line 2.*--decimal-mark"),
        (f"{HEADER}{ROW}Иванов,2019-03-31,payment,1\n".encode("cp1251"), "line 3.*--encoding"),
        (f"{HEADER}{ROW}Łódź,2019-03-31,payment,1\n".encode("cp1250"), "line 3.*--encoding"),
        (f"{HEADER}{ROW}A\0,2019-03-31,payment,1\n", "line 3 has a NUL"),
        ("Title\nclaim_id,date,kind,amount\n" + ROW, "no column transaction_date. It has 'claim_id', 'date'"),
        (HEADER, "no rows"),
        ("", "is empty"),
        (gzip.compress((HEADER + ROW * 99).encode(), mtime=0)[:-12], "cut short"),
        (b"PAR1 and no more", "damaged Parquet"),
        (b"PK\x03\x04 and no more", "damaged"),
        (b"\xd0\xcf\x11\xe0", "Save it as .xlsx"),
        ({"Data": [*SHEET, [], ["A", "soon", "payment", 1]]}, "sheet 'Data', line 4, column 2"),
        ({"Data": [*SHEET, ["A", date(2019, 3, 31), "payment", "=D2*2"]]}, "line 3, column 4: the formula"),
        ({"2018": SHEET, "2019": SHEET}, "more than one sheet: '2018', '2019'. Choose one with --sheet"),
    ],
    ids=lambda value: value[:30] if isinstance(value, str) and "\n" not in value else "",
)
def test_a_bad_file_names_its_fault_and_changes_nothing(loader, content, message):
    loader.load("transactions", HEADER + ROW)
    with pytest.raises(InputError, match=message):
        loader.load("transactions", content)
    assert loader.rows("transactions", "amount") == [(10,)]


def test_a_declared_encoding_is_used(loader):
    loader.load(
        "transactions", f"{HEADER}Łódź,2019-03-31,payment,1\n".encode("cp1250"), {"encoding": "cp1250"}
    )
    assert loader.rows("transactions", "claim_id") == [("Łódź",)]


def test_between_commas_the_point_is_the_decimal_mark(loader):
    loader.load("transactions", f'{HEADER}A,2019-03-31,payment,1.234\nA,2019-03-31,payment, "1,234"\n')
    assert loader.rows("transactions", "amount") == [(Decimal("1.234"),), (1234,)]


def test_whatever_is_left_out_is_reported(loader):
    header = HEADER.replace("\n", ",handler\n")
    loaded = loader.load("transactions", f"{header},,,$\n{ROW}{header}{ROW}Total,,,20\nExported by finance\n")
    assert loader.rows("transactions", "amount") == [(10,), (10,)]
    assert loaded.notes == (
        "Skipped a row of symbols on line 2.",
        "Skipped a repeat of the header on line 4.",
        "Skipped a total on line 6.",
        "Skipped a note on line 7.",
        "Ignored the column handler.",
    )


def test_bad_data_loads_so_that_the_checks_can_name_it(loader):
    loader.load("transactions", f"{HEADER}A,,payment,5\n,2019-03-31,Fee,6\nTotal,2019-03-31,payment,7\n")
    assert loader.rows("transactions", "claim_id", "kind", "amount") == [
        ("A", "payment", 5),
        (None, "Fee", 6),
        ("Total", "payment", 7),
    ]


@settings(suppress_health_check=[HealthCheck.function_scoped_fixture], max_examples=30)
@given(
    st.lists(
        st.tuples(st.text('a,"\n ', max_size=4), st.integers(-(10**9), 10**9), st.booleans()), min_size=1
    ),
    st.integers(1, 120),
)
def test_no_money_is_lost_wherever_the_blocks_end(loader, monkeypatch, rows, block):
    monkeypatch.setattr(delimited, "BLOCK_CHARACTERS", block)
    lines = [
        '"x{}x",2019-03-31,payment,{}\n{}'.format(
            name.replace('"', '""'), Decimal(cents).scaleb(-2), "\n" * gap
        )
        for name, cents, gap in rows
    ]
    content = HEADER + "".join(lines)
    loader.load("transactions", content)
    expected = [(f"x{name}x", Decimal(cents).scaleb(-2)) for name, cents, _ in rows]
    assert loader.rows("transactions", "claim_id", "amount") == expected
    last_line = content.count("\n") + 1
    with pytest.raises(InputError, match=f"line {last_line}, column 4"):
        loader.load("transactions", content + "A,2019-03-31,payment,ten")


def test_a_sheet_is_chosen_by_name_or_number_or_for_bearing_the_tables_name(loader):
    book = {"Old": SHEET, "Transactions": [*SHEET, SHEET[1]]}
    assert [loader.load("transactions", book, sheet=sheet).rows for sheet in ("old", "2", None)] == [1, 2, 2]
    with pytest.raises(InputError, match=r"unknown sheet 'Olde'. Did you mean 'Old'"):
        loader.load("transactions", book, sheet="Olde")


def test_an_identifier_formatted_with_leading_zeros_keeps_them(loader):
    book = openpyxl.Workbook()
    for row in (SHEET[0], [7, *SHEET[1][1:]], [7, *SHEET[1][1:]]):
        book.active.append(row)
    book.active["A2"].number_format = "000"
    book.save(stream := io.BytesIO())
    loader.load("transactions", stream.getvalue())
    assert loader.rows("transactions", "claim_id") == [("007",), ("7",)]


def test_a_formula_gives_its_saved_result(loader):
    loader.load("transactions", {"Data": [*SHEET, [*SHEET[1][:3], 20], SHEET[1]]})
    saved = io.BytesIO()
    with zipfile.ZipFile(loader.folder / "file") as plain, zipfile.ZipFile(saved, "w") as calculated:
        for name in plain.namelist():
            calculated.writestr(name, plain.read(name).replace(b"<v>20</v>", b"<f>D2*3</f><v>30</v>"))
    loader.load("transactions", saved.getvalue())
    assert loader.rows("transactions", "amount") == [(10,), (30,), (10,)]


def test_covariates_are_typed_only_when_every_value_agrees(loader):
    loaded = loader.load(
        "claims",
        "Claim No,Class,accident_date,report_date,Age (years),Postcode,Born,Grade,Segment\n"
        "A,motor,2019-01-01,2019-01-02,33,0800,13/01/1980,1,retail\n"
        "B,motor,2019-01-01,2019-01-02,NA,2000,01/02/1990,1a,fleet\n",
        {"columns": {"claims": {"claim_id": "claim no", "segment": "class"}}},
    )
    assert loaded.covariates == ("age_years", "postcode", "born", "grade", "segment_2")
    assert loader.rows("claims", "segment", *loaded.covariates) == [
        ("motor", 33, "0800", date(1980, 1, 13), "1", "retail"),
        ("motor", None, "2000", date(1990, 2, 1), "1a", "fleet"),
    ]


def test_sizes_beyond_the_limits_are_refused(loader, monkeypatch):
    with pytest.raises(InputError, match="line 2 is over the limit of 100,000 characters"):
        loader.load("transactions", gzip.compress(HEADER.encode() + b"x" * 1_000_000))
    with pytest.raises(InputError, match="1,000 columns"):
        loader.load("transactions", HEADER.strip() + ",x" * 1000)
    monkeypatch.setattr(limits, "ROWS", limits.Limit(2, "rows"))
    assert loader.load("transactions", HEADER + ROW * 2).rows == 2
    with pytest.raises(InputError, match="limit of 2 rows"):
        loader.load("transactions", HEADER + ROW * 3)
    monkeypatch.setattr(limits, "FILE_BYTES", limits.Limit(500, "bytes"))
    with pytest.raises(InputError, match="limit of 500 bytes"):
        loader.load("transactions", gzip.compress((HEADER + "A" * 500 + ROW).encode()))
