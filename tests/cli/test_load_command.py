import argparse
import json

import pytest

from runoff.cli import load
from runoff.errors import InputError
from tests.loading import open_loader

SETTINGS = '[input.columns.transactions]\nclaim_id = "Claim No"\n[input.kinds]\nPAY = "payment"\n'


@pytest.fixture
def runoff_load(tmp_path):
    (tmp_path / "runoff.toml").write_text(SETTINGS)
    file = tmp_path / "payments.csv"
    file.write_text("Claim No,transaction_date,kind,amount\n007,01/02/2019,pay,5\n")
    common = argparse.ArgumentParser(add_help=False)
    common.add_argument("--workspace", default=tmp_path)
    common.add_argument("--json", action="store_true")
    parser = argparse.ArgumentParser()
    load.add_parser(parser.add_subparsers(), common)

    def run(*options):
        arguments = parser.parse_args(["load", "transactions", str(file), *options])
        return arguments.run(arguments)

    return run


def test_settings_and_options_together_read_the_file(runoff_load, tmp_path, capsys):
    with pytest.raises(InputError, match="--date-order"):
        runoff_load()
    assert runoff_load("--date-order", "day-first") == 0
    assert capsys.readouterr().out == "Loaded 1 row into transactions from payments.csv.\n"
    with open_loader(tmp_path) as loader:
        assert loader.rows("transactions", "claim_id", "kind") == [("007", "payment")]

    runoff_load("--date-order", "day-first", "--append", "--json")
    printed = json.loads(capsys.readouterr().out)
    assert (printed["status"], printed["rows"], printed["repeated_rows"]) == ("loaded", 0, 1)


def test_a_table_read_by_the_users_own_query_is_refused(runoff_load, tmp_path):
    (tmp_path / "runoff.toml").write_text('[source.queries]\ntransactions = "SELECT * FROM payments"\n')
    with pytest.raises(InputError, match="your own query"):
        runoff_load()


def test_an_unknown_encoding_or_a_missing_file_is_bad_input(runoff_load, tmp_path):
    with pytest.raises(InputError, match="unknown encoding 'klingon'"):
        runoff_load("--encoding", "klingon")
    (tmp_path / "payments.csv").unlink()
    with pytest.raises(InputError, match=r"Cannot load .*payments.csv"):
        runoff_load()
