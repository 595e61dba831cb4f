import socket
from zipfile import ZipFile

import pytest
from sqlalchemy import make_url

from runoff.connections import resolve_url, shown
from tests.workspaces import AS_AT, QUICK, Project

PASSWORD = "s3cret/@:#word"


def test_a_password_from_the_environment_may_hold_any_character(monkeypatch, tmp_path):
    monkeypatch.setenv("PASSWORD", PASSWORD)
    url = resolve_url("postgresql://reader:${PASSWORD}@localhost/claims", tmp_path, "url")
    assert (url.password, url.host) == (PASSWORD, "localhost")


@pytest.mark.parametrize(
    "text",
    [
        "mysql://u:s3cret@h/d",
        "postgresql://u@h/d?password=s3cret",
        "mssql+pyodbc:///?odbc_connect=PWD%3Ds3cret",
        "mysql://u:a@s3cret@h/d",
    ],
)
def test_a_shown_url_has_no_password(text, tmp_path):
    assert "s3cret" not in shown(resolve_url(text, tmp_path, "url"))


def test_a_sqlite_path_starts_from_the_workspace(tmp_path):
    assert resolve_url("sqlite:///data/claims.db", tmp_path, "url").database == str(
        tmp_path / "data" / "claims.db"
    )


def test_a_password_reaches_no_output_result_report_or_pack(new_database, tmp_path, monkeypatch):
    url = make_url(new_database("postgresql"))
    password = url.password or PASSWORD  # a server that trusts its clients ignores it
    monkeypatch.setenv("SOURCE", url.set(password=password).render_as_string(hide_password=False))
    project = Project.create(tmp_path, settings=QUICK + '[source]\nurl = "${SOURCE}"')
    outcomes = [
        project.runoff("check", "--as-at", AS_AT, "--direct"),
        project.runoff("audit", "--export", tmp_path / "pack.zip"),
    ]
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        unreachable = url.set(password=password, host="127.0.0.1", port=closed.getsockname()[1])
        monkeypatch.setenv("SOURCE", unreachable.render_as_string(hide_password=False))
        outcomes.append(project.runoff("check", "--as-at", AS_AT, "--direct", "--json"))
    assert [outcome.status for outcome in outcomes] == [0, 0, 2]

    everything = [(outcome.out + outcome.err).encode() for outcome in outcomes]
    everything += [path.read_bytes() for path in tmp_path.rglob("*") if path.is_file()]
    with ZipFile(tmp_path / "pack.zip") as pack:
        everything += [pack.read(name) for name in pack.namelist()]
    assert any(url.database.encode() in content for content in everything)
    assert not any(password[:6].encode() in content for content in everything)
