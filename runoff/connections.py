"""Database URLs and engines, and keeping their passwords out of everything that is shown or stored."""

import os
import re
import sqlite3
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any
from urllib.parse import quote

from sqlalchemy import URL, Connection, Engine, create_engine, event, make_url
from sqlalchemy.exc import ArgumentError, DBAPIError

from runoff.errors import InputError

_VARIABLE = re.compile(r"\$\{(\w+)\}")
_PASSWORD = re.compile(r"(://[^:/@]*:)(.*)(@)")
_SECRET_OPTION = re.compile(r"pass|pwd|secret|token|key|odbc_connect", re.IGNORECASE)
_DRIVERS = {
    "postgres": "postgresql+psycopg",
    "postgresql": "postgresql+psycopg",
    "mysql": "mysql+pymysql",
    "mariadb": "mariadb+pymysql",
}
_WAIT_SECONDS = 60
_CONNECT_SECONDS = 15


class UnreachableError(InputError):
    """A database did not answer. Unlike other bad input, it may be worth another try."""


def from_environment(text: str, setting: str, escape: bool = False) -> str:
    """Fill in each `${NAME}`, percent-encoded if asked."""
    for name in _VARIABLE.findall(text):
        if name not in os.environ:
            raise InputError(f"{setting} reads the environment variable {name}, which is not set.")
    return _VARIABLE.sub(lambda m: quote(os.environ[m[1]], safe="") if escape else os.environ[m[1]], text)


def resolve_url(text: str, folder: Path, setting: str) -> URL:
    """Fill in `${NAME}` from the environment, choose an installed driver, and anchor a SQLite path."""

    def escape_password(match: re.Match[str]) -> str:
        return match[1] + from_environment(match[2], setting, escape=True).replace("@", "%40") + match[3]

    try:
        filled = from_environment(_PASSWORD.sub(escape_password, text), setting)
        url = make_url(_PASSWORD.sub(escape_password, filled))
    except (ArgumentError, ValueError):
        raise InputError(
            f"{setting} is not a database URL. Write it as sqlite:///claims.db or "
            "postgresql://user:${PASSWORD}@host/database."
        ) from None
    url = url.set(drivername=_DRIVERS.get(url.drivername, url.drivername))
    if url.get_backend_name() != "sqlite":
        return url
    if url.database in (None, "", ":memory:"):
        raise InputError(f"{setting} must name a file, as in sqlite:///claims.db.")
    return url.set(database=str(folder / Path(url.database or "").expanduser()))


def shown(url: URL) -> str:
    """The URL as it may be printed or stored."""
    if url.get_backend_name() == "sqlite":
        return f"sqlite:///{url.database}"
    hidden = [key for key in url.query if _SECRET_OPTION.search(key)]
    return url.difference_update_query(hidden).render_as_string(hide_password=True)


def without_secrets(text: str, url: URL) -> str:
    secrets = [url.password or ""]
    for key, values in url.normalized_query.items():
        secrets += values if _SECRET_OPTION.search(key) else ()
    for secret in filter(None, secrets):
        text = text.replace(secret, "***").replace(quote(secret, safe=""), "***")
    return text


def reason(error: DBAPIError, url: URL) -> str:
    """The first line of the driver's own message."""
    return without_secrets(str(error.orig).strip().partition("\n")[0], url).rstrip(".")


@contextmanager
def open_engine(url: URL, role: str, writable: bool) -> Iterator[Engine]:
    """An engine that has been seen to connect. One that is not writable reads a consistent, frozen view."""
    try:
        engine = (
            _sqlite_engine(url, role, writable)
            if url.get_backend_name() == "sqlite"
            else _server_engine(url, writable)
        )
    except (ArgumentError, ImportError) as error:
        raise InputError(
            f"The {role} database {shown(url)} needs a driver that is not installed: {error}."
        ) from None
    try:
        try:
            engine.connect().close()
        except DBAPIError as error:
            raise UnreachableError(
                f"Cannot open the {role} database {shown(url)}: {reason(error, url)}."
            ) from None
        yield engine
    finally:
        engine.dispose()


def _sqlite_engine(url: URL, role: str, writable: bool) -> Engine:
    path = Path(url.database or "")
    if not writable and not path.is_file():
        raise InputError(f"The {role} database {path} does not exist. Check its url, or run `runoff init`.")
    address = f"{path.absolute().as_uri()}?mode={'rwc' if writable else 'ro'}"

    def connect() -> sqlite3.Connection:
        # The driver begins no transaction for a SELECT or for DDL, so it is told to leave that to us.
        connection = sqlite3.connect(
            address, uri=True, timeout=_WAIT_SECONDS, isolation_level=None, check_same_thread=False
        )
        connection.execute("PRAGMA schema_version")  # fails at once on a file that is no database
        return connection

    engine = create_engine(url, creator=connect, hide_parameters=True)

    @event.listens_for(engine, "begin")
    def begin(connection: Connection) -> None:
        writing = writable and not connection.get_execution_options().get("reading")
        connection.exec_driver_sql("BEGIN IMMEDIATE" if writing else "BEGIN")

    return engine


def _server_engine(url: URL, writable: bool) -> Engine:
    backend = url.get_backend_name()
    options: dict[str, Any] = {"hide_parameters": True}
    if backend not in ("postgresql", "mysql", "mariadb"):
        return create_engine(url, **options, **({} if writable else {"isolation_level": "SERIALIZABLE"}))
    if "connect_timeout" not in url.query:
        options["connect_args"] = {"connect_timeout": _CONNECT_SECONDS}
    if writable:
        return create_engine(url, pool_pre_ping=True, **options)
    engine = create_engine(url, isolation_level="REPEATABLE READ", **options)
    if backend == "postgresql":
        return engine.execution_options(postgresql_readonly=True)

    @event.listens_for(engine, "begin")
    def begin(connection: Connection) -> None:
        # The session's setting also stops DDL, which would otherwise end the transaction and run.
        connection.exec_driver_sql("SET SESSION TRANSACTION READ ONLY")
        connection.exec_driver_sql("START TRANSACTION WITH CONSISTENT SNAPSHOT")

    return engine
