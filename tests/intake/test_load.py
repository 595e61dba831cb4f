from datetime import date
from decimal import Decimal

import pyarrow as pa
import pytest
import sqlalchemy as sa

from runoff.errors import InputError
from runoff.intake import source_tables
from runoff.intake.load import create_source_tables, made_by_runoff, replace_table
from runoff.intake.tables import TABLES
from tests.loading import open_loader

CLAIMS = "claim_id,segment,accident_date,report_date{}\n{},motor,2019-01-01,2019-01-02{}\n"


def payments(*amounts, claim="A"):
    rows = "".join(f"{claim},2019-03-31,payment,{amount}\n" for amount in amounts)
    return f"claim_id,transaction_date,kind,amount\n{rows}"


def amounts(loader):
    return sorted(amount for (amount,) in loader.rows("transactions", "amount"))


@pytest.fixture
def source(tmp_path, database_url):
    with open_loader(tmp_path, database_url) as loader:
        yield loader


@pytest.fixture
def loader(tmp_path):
    with open_loader(tmp_path) as loader:
        yield loader


def test_tables_are_created_once_and_can_be_edited_with_plain_sql(source):
    create_source_tables(source.engine)
    assert set(sa.inspect(source.engine).get_table_names()) == set(TABLES)
    source.load("transactions", payments("0.1", "1234567890.12") + "a,2019-04-01,payment,5\n")
    source.load("inflation", "period_end,index\n2019-03-31,1.025\n")
    create_source_tables(source.engine)
    source.execute("UPDATE transactions SET amount = amount + 100 WHERE claim_id = 'a'")
    source.execute("DELETE FROM transactions WHERE transaction_date = '2019-03-31' AND amount < 1")
    assert amounts(source) == [105, Decimal("1234567890.12")]
    assert source.rows("inflation") == [(date(2019, 3, 31), Decimal("1.025"))]


def test_text_stays_text(source):
    name = 'O\'Neil "%s" :x \\N 漢😀\n\\.'
    source.load("claims", CLAIMS.format(",order; DROP%", '"' + name.replace('"', '""') + '"', ",NULL"))
    assert source.rows("claims", "claim_id", "order_drop") == [(name, "NULL")]


def test_appending_adds_only_what_the_table_lacks_now(source):
    source.load("transactions", payments(5, 5, "1234567890.123456"), append=True)
    assert source.load("transactions", payments("1234567890.123456", "5.00", 5), append=True).rows == 0
    assert source.load("transactions", payments(5, claim="a"), append=True).rows == 1
    source.execute("DELETE FROM transactions WHERE claim_id = 'a'")
    assert source.load("transactions", payments(5, claim="a"), append=True).rows == 1
    assert amounts(source)[:-1] == [5, 5, 5]


def test_covariates_come_and_go_with_the_file(source):
    source.load("claims", CLAIMS.format(",age", "A", ",33"))
    source.load("claims", CLAIMS.format(",region,AGE", "B", ",North,40"), append=True)
    assert sorted(source.rows("claims", "claim_id", "age", "region")) == [("A", 33, None), ("B", 40, "North")]
    with pytest.raises(InputError, match=r"line 2, column 5.*age 'old' is not a number"):
        source.load("claims", CLAIMS.format(",age", "C", ",old"), append=True)
    source.load("claims", CLAIMS.format("", "C", ""))
    assert source.rows("claims") == [("C", "motor", date(2019, 1, 1), date(2019, 1, 2), None)]
    assert sa.inspect(source.engine).get_table_names() == ["claims"]


@pytest.mark.parametrize(("covariate", "append"), [("", False), (",age", False), ("", True)])
def test_a_failure_while_writing_leaves_the_table_as_it_was(source, monkeypatch, covariate, append):
    source.load("claims", CLAIMS.format("", "A", ""))
    before = source.rows("claims")
    insert = source_tables.insert_batches

    def insert_then_fail(connection, name, batches):
        insert(connection, name, batches)
        connection.execute(sa.text("SELECT * FROM missing"))

    monkeypatch.setattr(source_tables, "insert_batches", insert_then_fail)
    with pytest.raises(InputError, match="refused to load claims"):
        source.load("claims", CLAIMS.format(covariate, "B", ""), append=append)
    assert source.rows("claims") == before
    assert sa.inspect(source.engine).get_table_names() == ["claims"]


def test_the_users_own_tables_and_views_are_left_alone(source):
    create_source_tables(source.engine)
    for statement in (
        "DROP TABLE transactions",
        "DROP TABLE claims",
        "CREATE TABLE transactions (amount INTEGER)",
        "INSERT INTO transactions VALUES (1)",
        "CREATE VIEW claims AS SELECT amount FROM transactions",
    ):
        source.execute(statement)
    create_source_tables(source.engine)
    for table, content in (("transactions", payments(5)), ("claims", CLAIMS.format("", "A", ""))):
        with pytest.raises(InputError, match="Runoff did not create"):
            source.load(table, content)
    assert amounts(source) == [1]
    with source.engine.connect() as connection:
        assert [made_by_runoff(connection, name) for name in ("ledger", "claims", "none")] == [
            True,
            False,
            False,
        ]


def test_a_view_on_a_loaded_table_survives_the_next_load(source):
    source.load("transactions", payments(5))
    source.execute("CREATE VIEW paid AS SELECT amount FROM transactions")
    source.load("transactions", payments(6))
    assert source.rows("paid") == [(6,)]


def test_a_table_in_memory_replaces_one_in_the_database(source):
    day = date(2019, 1, 1)
    data = {"claim_id": [7], "segment": ["a"], "accident_date": [day], "report_date": [day]}
    replace_table(source.engine, "claims", pa.table(data | {"age": [33.5], "legal": [True]}))
    assert source.rows("claims") == [("7", "a", day, day, None, Decimal("33.5"), "True")]


def test_rows_beyond_one_statement_all_arrive(source):
    source.load("transactions", payments(*range(1001)))
    assert amounts(source) == list(range(1001))


@pytest.mark.parametrize(("choice", "expected"), [("skip", [5, 5, 6, 7]), ("keep", [5, 5, 5, 6, 7])])
def test_a_partial_overlap_without_identifiers_is_the_users_to_settle(loader, choice, expected):
    loader.load("transactions", payments(5, 6))
    with pytest.raises(InputError, match=r"1 of these 3 rows, the first on line 3.*--repeated-rows"):
        loader.load("transactions", payments(7, 5, 5), append=True)
    loader.load("transactions", payments(7, 5, 5), append=True, repeated_rows=choice)
    assert amounts(loader) == expected


def test_identifiers_tell_a_repeat_from_a_second_payment(loader):
    header, row = "transaction_id,claim_id,transaction_date,kind,amount\n", "{},A,2019-03-31,payment,5\n"
    loader.load("transactions", header + row.format(1))
    loaded = loader.load("transactions", header + row.format(1) + row.format(2), append=True)
    assert (loaded.rows, loaded.repeated_rows, amounts(loader)) == (1, 1, [5, 5])
    assert loader.load("transactions", payments(5, 5), append=True).rows == 0


def test_an_amount_that_sqlite_would_round_is_refused(loader):
    with pytest.raises(InputError, match="more digits than SQLite keeps"):
        loader.load("transactions", payments("1234567890123456.78"))


@pytest.mark.parametrize(
    ("table", "options", "message"),
    [
        ("transaction", {}, "Did you mean 'transactions'"),
        ("transactions", {"incremental": True}, "only to triangles"),
        ("transactions", {"segment": "a"}, "has no segments"),
        ("transactions", {"sheet": "a"}, "not an Excel workbook"),
    ],
)
def test_an_option_that_would_do_nothing_is_refused(loader, table, options, message):
    with pytest.raises(InputError, match=message):
        loader.load(table, payments(5), **options)
