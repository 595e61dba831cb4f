"""The results database, on SQLite and PostgreSQL."""

import pytest
from sqlalchemy import inspect, text
from sqlalchemy.exc import DBAPIError

from runoff.connections import open_engine, resolve_url
from runoff.errors import InputError
from runoff.store import chain
from runoff.store.database import open_store, revisions
from runoff.store.names import TABLES

ROW = {"segment": "s", "item": "provision", "amount": 0.1 + 0.2}


@pytest.fixture
def url(results_url, tmp_path):
    return resolve_url(results_url, tmp_path, "results.url")


def test_every_table_is_append_only_and_keeps_every_bit(url):
    with open_store(url) as store:
        with store.writing() as connection:
            chain.append(store, connection, "run", "completed", {"liabilities": [ROW]})
        for statement in (
            "UPDATE liabilities SET amount = 1",
            "DELETE FROM liabilities",
            "DELETE FROM audit_chain",
        ):
            with pytest.raises(DBAPIError, match="append-only"), store.writing() as connection:
                connection.execute(text(statement))
        with store.reading() as connection:
            assert (
                connection.execute(store.table("liabilities", connection).select()).one().amount
                == ROW["amount"]
            )


def test_a_reader_sees_nothing_of_a_publication_until_it_is_whole(url):
    count = text("SELECT count(*) FROM liabilities")
    with open_store(url) as store:
        with store.writing() as writer:
            chain.append(store, writer, "run", "completed", {"liabilities": [ROW]})
            with open_store(url) as other, other.reading() as reader:
                assert reader.scalar(count) == 0
        with store.reading() as reader:
            assert reader.scalar(count) == 1
            if store.engine.name == "sqlite":
                assert reader.scalar(text("PRAGMA journal_mode")) == "wal"


def test_a_database_from_a_newer_version_is_refused_untouched(url):
    with open_store(url) as store, store.writing() as connection:
        assert connection.scalar(text("SELECT version_num FROM runoff_version")) == revisions()[-1]
        connection.execute(text("UPDATE runoff_version SET version_num = 'r9999'"))
    with pytest.raises(InputError, match="newer Runoff"), open_store(url):
        pass
    with open_engine(url, "results", writable=False) as engine, engine.connect() as connection:
        assert connection.scalar(text("SELECT version_num FROM runoff_version")) == "r9999"


def test_a_clash_with_the_users_own_table_changes_nothing(url):
    with open_engine(url, "results", writable=True) as engine:
        with engine.begin() as connection:
            connection.execute(text("CREATE TABLE estimates (mine INTEGER)"))
        with pytest.raises(InputError, match="estimates"), open_store(url):
            pass
        with pytest.raises(DBAPIError, match="run_starts"), engine.connect() as connection:
            connection.execute(text("SELECT * FROM run_starts"))


def test_runoff_knows_its_own_tables_from_the_users(url):
    with open_store(url) as store, store.writing() as connection:
        made = set(inspect(connection).get_table_names()) - {"runoff_version"}
        connection.execute(text("CREATE TABLE my_summary AS SELECT * FROM liabilities"))
        assert set(store.table_names(connection)) == made == TABLES
