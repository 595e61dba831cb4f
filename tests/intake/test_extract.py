"""The extract, on real SQLite, PostgreSQL and MariaDB databases with a schema of the user's own."""

from datetime import date
from decimal import Decimal

import pyarrow.parquet as pq
import pytest
from sqlalchemy import text

from runoff.connections import UnreachableError, open_engine, resolve_url
from runoff.errors import InputError
from runoff.intake import source as source_module
from runoff.intake.extract import cut_again, extract
from runoff.intake.snapshot import DamagedSnapshotError, Snapshot
from runoff.intake.source import open_source
from runoff.settings.input import InputSettings
from tests.snapshots import CLAIMS, QUARTERS, TRANSACTIONS, rows, take_snapshot

SCHEMA = [
    "CREATE TABLE files (ref VARCHAR(9), class VARCHAR(9), loss DATE, notified VARCHAR(20), claimant "
    "VARCHAR(20))",
    "CREATE TABLE cash (line INTEGER, ref VARCHAR(9), paid_on DATE, booked DATE, gross DECIMAL(14, 2))",
    "INSERT INTO files VALUES ('007', 'motor', '2019-01-05', '25/01/2019', 'private'),"
    " ('7', 'motor', '2019-02-05', '03/02/2020', 'private')",
    "INSERT INTO cash VALUES (1, '007', '2019-03-01', '2019-03-01', 100000000.01),"
    " (2, '007', '2019-12-30', '2020-01-02', 20), (3, '007', '2020-01-01', '2020-01-01', 300),"
    " (4, '007', '2019-06-01', NULL, 0.10)",
]
QUERIES = {
    "claims": "SELECT ref AS claim_id, class AS segment, loss AS accident_date, notified AS report_date,"
    " claimant FROM files WHERE class LIKE '%ot%' AND ref <> ':none';",
    "transactions": "SELECT line AS transaction_id, ref AS claim_id, paid_on AS transaction_date,"
    " booked AS booked_date, 'Payment' AS kind, gross AS amount FROM cash",
}
AS_AT = date(2019, 12, 31)


class Database:
    def __init__(self, url, folder):
        self.url, self.folder = resolve_url(url, folder, "url"), folder
        self.execute(*SCHEMA)

    def execute(self, *statements):
        with open_engine(self.url, "source", writable=True) as engine, engine.begin() as connection:
            results = [connection.execute(text(statement)) for statement in statements]
            return results[-1].scalar() if results[-1].returns_rows else None

    def extract(self, **queries):
        with (
            open_engine(self.url, "source", writable=False) as engine,
            open_source(engine, QUERIES | queries, InputSettings()) as source,
        ):
            return extract(source, AS_AT, QUARTERS, self.folder / "snapshots")


@pytest.fixture
def database(database_url, tmp_path):
    return Database(database_url, tmp_path)


@pytest.fixture
def sqlite(new_database, tmp_path):
    return Database(new_database("sqlite"), tmp_path)


def stored(snapshot, table):
    return pq.read_table(snapshot.folder / f"{table}.parquet").to_pydict()


def test_nothing_reported_dated_or_booked_after_the_date_is_kept_nor_any_personal_detail(
    database, monkeypatch
):
    monkeypatch.setattr(source_module, "BATCH_ROWS", 1)
    snapshot = database.extract()
    assert stored(snapshot, "claims") == {
        "claim_id": ["007"],
        "segment": ["motor"],
        "accident_date": [date(2019, 1, 5)],
        "report_date": [date(2019, 1, 25)],
        "finalised_date": [None],
    }
    assert stored(snapshot, "transactions")["amount"] == [Decimal("100000000.01"), Decimal("0.10")]


def test_the_hash_follows_the_content_and_not_the_database_or_the_order(new_database, tmp_path):
    first, *others = (Database(new_database(kind), tmp_path) for kind in ("sqlite", "postgresql", "mariadb"))
    reversed_rows = QUERIES["transactions"] + " ORDER BY line DESC"
    assert {other.extract(transactions=reversed_rows).hash for other in others} == {first.extract().hash}
    first.execute("UPDATE cash SET gross = 0.11 WHERE line = 4")
    assert first.extract().hash != others[0].extract().hash


@pytest.mark.parametrize("statement", ["DELETE FROM cash", "DROP TABLE cash"])
def test_a_query_cannot_change_the_source(database, statement):
    with pytest.raises(InputError, match="Cannot read the query for transactions"):
        database.extract(transactions=statement)
    assert database.execute("SELECT count(*) FROM cash") == 4


def test_rows_written_during_the_extract_are_not_seen(database, monkeypatch):
    if database.url.get_backend_name() == "sqlite":
        with open_engine(database.url, "source", writable=True) as engine:
            engine.raw_connection().cursor().execute("PRAGMA journal_mode = WAL")
    read = source_module.Source.batches

    def write_between_tables(source, name, spelling):
        yield from read(source, name, spelling)
        if name == "claims":
            database.execute("INSERT INTO cash VALUES (5, 'new', '2019-06-01', NULL, 1)")

    monkeypatch.setattr(source_module.Source, "batches", write_between_tables)
    assert stored(database.extract(), "transactions")["transaction_id"] == ["1", "4"]
    assert database.execute("SELECT count(*) FROM cash") == 5


def test_a_missing_table_or_column_is_named(database):
    with pytest.raises(InputError, match=r"query for claims.*no_such_table"):
        database.extract(claims="SELECT * FROM no_such_table")
    with pytest.raises(InputError, match="report_date"):
        database.extract(claims="SELECT ref AS claim_id, class AS segment, loss AS accident_date FROM files")
    with pytest.raises(InputError, match="no table named transactions"):
        database.extract(transactions="")
    assert list((database.folder / "snapshots").iterdir()) == []


def test_an_unreadable_amount_is_named_unless_it_is_after_the_date(sqlite):
    clean = sqlite.extract()
    sqlite.execute("UPDATE cash SET gross = 'n/k?' WHERE line = 3")
    assert sqlite.extract().hash == clean.hash
    sqlite.execute("UPDATE cash SET gross = 'n/k?' WHERE line = 4")
    with pytest.raises(InputError, match=r"transaction_id 4, claim_id 007.*n/k"):
        sqlite.extract()


def test_a_damaged_snapshot_is_refused_and_the_same_extract_mends_it(sqlite):
    snapshot = sqlite.extract()
    (snapshot.folder / "claims.parquet").write_bytes(b"damaged")
    with pytest.raises(DamagedSnapshotError, match=r"claims\.parquet has changed"):
        Snapshot.open(snapshot.folder)
    assert Snapshot.open(sqlite.extract().folder) == snapshot


def test_cutting_a_snapshot_again_gives_the_extract_of_that_date(tmp_path):
    tables = {
        "claims": rows(
            f"{CLAIMS},finalised_date", "A,s,2019-01-01,2019-01-01,2019-09-01\nB,s,2019-01-01,2019-08-01,"
        ),
        "transactions": rows(
            f"{TRANSACTIONS},booked_date", "A,2019-02-01,payment,1,\nA,2019-06-30,payment,2,2019-07-01"
        ),
    }
    earlier = take_snapshot(tmp_path, "2019-06-30", **tables)
    (tmp_path / "again").mkdir()
    again = cut_again(take_snapshot(tmp_path, "2019-12-31", **tables), earlier.as_at, tmp_path / "again")
    assert [stored(again, table) for table in tables] == [stored(earlier, table) for table in tables]
    assert stored(again, "transactions")["amount"] == [1]


@pytest.mark.parametrize("ending", ["", ", gross > 0 AS payment_type"], ids=["copied", "fetched"])
def test_postgresql_gives_awkward_values_as_they_are(new_database, tmp_path, ending):
    """A boolean column is one that COPY is not trusted with."""
    query = f"""
        SELECT line AS transaction_id, ref AS claim_id, paid_on::timestamp AS transaction_date,
            'payment' AS kind, gross AS amount, 1 AS twice, 2 AS twice{ending}
        FROM (VALUES
            (1.0, E'a,"b"\\nc', '2019-03-01 23:59', 1.2345678), (2.5, 'NULL', '2019-03-02', 'NaN'),
            (3, '', '2019-03-03', NULL)
        ) AS given (line, ref, paid_on, gross) -- a comment"""
    found = stored(Database(new_database("postgresql"), tmp_path).extract(transactions=query), "transactions")
    assert found["claim_id"] == ["NULL", 'a,"b"\nc', None]
    assert found["transaction_id"] == ["2.5", "1", "3"]
    assert found["transaction_date"] == [date(2019, 3, 2), date(2019, 3, 1), date(2019, 3, 3)]
    assert found["amount"] == [None, Decimal("1.234568"), None]


def test_a_query_that_fails_part_of_the_way_through_is_named(database, monkeypatch):
    monkeypatch.setattr(source_module, "BATCH_ROWS", 1)
    overflow = "abs(-9223372036854775804 - line)"  # fits in 64 bits until the fourth line
    with pytest.raises(InputError, match="Cannot read the query for transactions"):
        database.extract(transactions=QUERIES["transactions"].replace("line AS", f"{overflow} AS"))


def test_a_connection_lost_part_of_the_way_through_is_worth_another_try(new_database, tmp_path):
    hang_up = " WHERE CASE WHEN line < 4 THEN true ELSE pg_terminate_backend(pg_backend_pid()) END"
    with pytest.raises(UnreachableError, match="Cannot read the query for transactions"):
        Database(new_database("postgresql"), tmp_path).extract(transactions=QUERIES["transactions"] + hang_up)


def test_a_query_may_end_with_a_semicolon_and_comments(database):
    query = QUERIES["transactions"] + " -- it's; all\nWHERE ref <> '; -- none'"
    for ending in ("; -- the year's cash", " ;\n/* checked; twice */\n-- and again\n"):
        assert stored(database.extract(transactions=query + ending), "transactions")["transaction_id"] == [
            "1",
            "4",
        ]
