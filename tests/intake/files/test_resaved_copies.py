"""A claims, a transactions, a ledger and a triangle file load to the same table however they are saved."""

import csv
import gzip
import io
from datetime import date, datetime, time
from decimal import Decimal

import pyarrow as pa
import pyarrow.parquet
import pytest

from runoff.intake.extract import extract
from runoff.intake.source import open_source
from runoff.intake.tables import KINDS
from runoff.periods import Calendar
from runoff.settings.input import InputSettings

TABLES = {
    "claims": [
        ("claim_id", "segment", "accident_date", "report_date", "finalised_date", "weekly_wage", "region"),
        ("007", "Zürich", date(2018, 1, 2), date(2018, 2, 3), date(2019, 3, 31), Decimal("1250.5"), "North"),
        ("7", "NA", date(2018, 5, 17), date(2018, 6, 20), None, None, 'South, "coast"; east'),
    ],
    "transactions": [
        ("claim_id", "transaction_date", "kind", "amount"),
        ("007", date(2018, 2, 3), "case_estimate", Decimal("1234567.89")),
        ("007", date(2018, 3, 31), "payment", Decimal("-1250.5")),
        ("7", date(2018, 7, 1), "reinsurance_recovery", Decimal(1000)),
    ],
    "ledger": [
        ("period_end", "segment", "measure", "amount"),
        (date(2018, 3, 31), "Zürich", "payment", Decimal("-1250.5")),
        (date(2018, 9, 30), "NA", "case_estimate", Decimal("0.07")),
    ],
    "triangles": [
        ("segment", "origin", "development", "paid", "incurred"),
        ("Zürich", "2017", 1, Decimal(357848), Decimal("400000.25")),
        ("Zürich", "2017", 2, Decimal(1124788), None),
        ("Zürich", "2018", 1, Decimal(0), Decimal(-20)),
    ],
}


def respelt(rows, day=str, amount=str, name=str):
    def spell(value):
        if isinstance(value, date | Decimal):
            return day(value) if isinstance(value, date) else amount(value)
        return name(value) if value in KINDS else value

    return [[name(heading) for heading in rows[0]], *([spell(value) for value in row] for row in rows[1:])]


def text(rows, **dialect):
    stream = io.StringIO()
    csv.writer(stream, **dialect).writerows(rows)
    return stream.getvalue()


def parquet(rows):
    stream = io.BytesIO()
    pyarrow.parquet.write_table(
        pa.table({name: list(cells) for name, *cells in zip(*rows, strict=True)}), stream
    )
    return stream.getvalue()


def titled(rows):
    return [
        ["Claims extract; as at 31 December"],
        [],
        rows[0],
        [],
        rows[1],
        [None] * len(rows[0]),
        *rows[2:],
        [],
    ]


def continental(amount):
    return f"{amount:,.2f} €".translate(str.maketrans(",.", ".,"))


def accounting(amount):
    return f"(${-amount:,.2f})" if amount < 0 else f" ${amount:,.2f} " if amount else " $-   "


def serial(day):
    return (day - date(1899, 12, 30)).days


def last_minute(day):
    return datetime.combine(day, time(23, 59))


FORMS = {
    "clean": text,
    "gzip": lambda rows: gzip.compress(text(rows).encode()),
    "tabs": lambda rows: text(rows, delimiter="\t"),
    "pipes": lambda rows: text(rows, delimiter="|"),
    "declared delimiter": lambda rows: "sep=;\n" + text(rows, delimiter=";"),
    "all quoted": lambda rows: text(rows, quoting=csv.QUOTE_ALL),
    "carriage returns": lambda rows: text(rows, lineterminator="\r"),
    "byte-order mark": lambda rows: text(rows).encode("utf-8-sig"),
    "utf-16": lambda rows: text(rows, delimiter="\t").encode("utf-16"),
    "unmarked utf-16": lambda rows: text(rows).encode("utf-16-be"),
    "windows-1252": lambda rows: text(rows).encode("cp1252"),
    "continental": lambda rows: text(respelt(rows, "{:%d.%m.%Y}".format, continental), delimiter=";").encode(
        "cp1252"
    ),
    "accounting": lambda rows: text(respelt(rows, "{:%m/%d/%Y}".format, accounting)),
    "title and blank rows": lambda rows: text(titled(rows)),
    "trailing delimiters": lambda rows: text([[*row, None, None] for row in rows]),
    "serials": lambda rows: text(respelt(rows, serial)),
    "times of day": lambda rows: text(respelt(rows, "{}T23:59:00-08:00".format)),
    "month names": lambda rows: text(respelt(rows, "{:%d-%b-%y}".format)),
    "names in capitals": lambda rows: text(respelt(rows, name=lambda name: name.upper().replace("_", " "))),
    "excel": lambda rows: {"Sheet1": respelt(rows, last_minute, float)},
    "excel serials": lambda rows: {"Sheet1": respelt(rows, serial, float)},
    "excel text": lambda rows: {"Sheet1": respelt(rows, "{:%d/%m/%Y}".format, accounting)},
    "excel second sheet": lambda rows: {"Notes": [["Prepared for audit"]], "Data": titled(rows)},
    "parquet": parquet,
    "parquet floats and timestamps": lambda rows: parquet(respelt(rows, last_minute, float)),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_values_that_were_saved(loader, form):
    for table, rows in TABLES.items():
        loader.load(table, FORMS[form](rows))
        assert loader.rows(table, *rows[0]) == rows[1:]


def test_no_form_adds_anything_when_appended_to_the_clean_file(loader):
    rows = TABLES["transactions"]
    loader.load("transactions", text(rows))
    for save in FORMS.values():
        loaded = loader.load("transactions", save(rows), append=True)
        assert (loaded.rows, loaded.repeated_rows) == (0, 3)
    assert loader.rows("transactions", *rows[0]) == rows[1:]


def test_every_form_gives_the_same_snapshot_and_so_the_same_valuation(loader):
    hashes = set()
    for save in FORMS.values():
        for table, rows in TABLES.items():
            loader.load(table, save(rows))
        with open_source(loader.engine, {}, InputSettings()) as source:
            snapshot = extract(source, date(2018, 12, 31), Calendar("year"), loader.folder / "snapshots")
        hashes.add(snapshot.hash)
    assert [snapshot.rows[table] for table in TABLES] == [len(rows) - 1 for rows in TABLES.values()]
    assert len(hashes) == 1


def test_a_loaded_table_is_not_mapped_a_second_time_by_the_extract(loader):
    spelling = {"kinds": {"payment": "recovery", "recovery": "payment"}}
    loader.load("claims", text(TABLES["claims"]))
    loader.load("transactions", "claim_id,transaction_date,kind,amount\n7,2018-07-01,recovery,5", spelling)
    with open_source(loader.engine, {}, InputSettings(**spelling)) as source:
        assert [batch["kind"].to_pylist() for batch in source.typed("transactions")] == [["payment"]]
