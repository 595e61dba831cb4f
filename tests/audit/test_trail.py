"""What was checked, what failed, who accepted it, and whether the same number comes out again."""

import io
import shutil
import sqlite3
from contextlib import closing
from hashlib import sha256
from pathlib import Path
from zipfile import ZipFile

import pandas as pd
import pytest

from tests.workspaces import NO_LEDGER, QUICK, Project, small_insurer

OWN_SUITE = """
expectations:
  - meta: {name: within_authority}
    type: expect_column_values_to_be_between
    kwargs: {column: amount, max_value: 200000}
    severity: warning
"""


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    """Two valuations a quarter apart, between which a claim moved its report date."""
    project = Project.create(tmp_path_factory.mktemp("trail"))
    (project.folder / "expectations").mkdir()
    (project.folder / "expectations" / "transactions.yml").write_text(OWN_SUITE)
    first = project.value("2020-09-30")
    project.change_source(
        "UPDATE claims SET report_date = accident_date WHERE claim_id = 'workers_compensation-000003'"
    )
    return project, first["run_id"], project.value()["run_id"]


@pytest.fixture
def project(original, tmp_path):
    """A copy in another place, as an auditor would be given."""
    return Project(Path(shutil.copytree(original[0].folder, tmp_path / "copy")))


@pytest.fixture
def second(original):
    return original[2]


def tamper(project, *statements):
    """As someone who owns the database could, by first dropping the triggers."""
    with closing(sqlite3.connect(project.folder / "results.db", isolation_level=None)) as connection:
        for (name,) in connection.execute("SELECT name FROM sqlite_master WHERE type = 'trigger'").fetchall():
            connection.execute(f"DROP TRIGGER {name}")
        for statement in statements:
            connection.execute(statement)


def test_audit_filters_checks_across_runs_and_shows_failing_rows(project, original):
    _, first, second = original
    own = project.runoff("audit", "--check", "authority", "--failed", "--json").json["checks"]
    assert [check["run_id"] for check in own] == [first, second]
    assert project.runoff("audit", "--failed", "--severity", "blocking").out == "No check matches.\n"
    shown = project.runoff("audit", second[-8:], "--check", "claims_not_changed", "--rows").out
    assert "workers_compensation-000003" in shown
    assert "report was" in shown


def test_audit_says_how_far_each_field_was_verified(project):
    fields = pd.DataFrame(project.runoff("audit", "--fields", "--json").json["fields"]).set_index(
        ["table_name", "field"]
    )
    assert fields.loc[("transactions", "amount"), "verification"] == "tied to the ledger"
    assert fields.loc[("claims", "accident_date"), "verification"] == "consistency only"
    assert ("transactions", "booked_date") not in fields.index


def test_the_sample_follows_its_seed_covers_each_segment_and_shows_true_amounts(project):
    def draw(seed):
        return project.runoff("audit", "--sample", 6, "--seed", seed, "--json").json["claims"]

    claims = draw(1)
    assert claims == draw(1) != draw(2)
    assert pd.DataFrame(claims)["segment"].value_counts().tolist() == [3, 3]
    payments = (
        small_insurer().tables["transactions"].query("kind == 'payment' and transaction_date <= '2020-12-31'")
    )
    for claim in claims:
        assert float(claim["paid"]) == pytest.approx(
            payments.loc[payments["claim_id"] == claim["claim_id"], "amount"].sum()
        )


def test_the_pack_holds_the_evidence_with_its_hashes(project, second, tmp_path):
    assert project.runoff("audit", second, "--export", tmp_path / "pack.zip").status == 0
    with ZipFile(tmp_path / "pack.zip") as pack:
        contents = {name: pack.read(name) for name in pack.namelist()}
    listed = dict(reversed(line.split("  ")) for line in contents.pop("SHA256SUMS").decode().splitlines())
    assert listed == {name: sha256(content).hexdigest() for name, content in contents.items()}
    assert {
        "report.html",
        "reconciliations.csv",
        "waivers.csv",
        "settings.json",
        "data_docs/index.html",
    } <= set(contents)
    assert (
        listed["snapshot_manifest.json"]
        == project.results("runs").set_index("run_id").loc[second, "snapshot_hash"]
    )
    assert "claims_not_changed" in set(pd.read_csv(io.BytesIO(contents["check_failures.csv"]))["check_name"])
    assert "already exists" in project.runoff("audit", second, "--export", tmp_path / "pack.zip").err


def test_a_run_reproduces_with_the_source_gone_and_the_settings_changed(project, second):
    (project.folder / "claims.db").unlink()
    shutil.rmtree(project.folder / "expectations")
    project.configure("[simulation]\nseed = 99")
    outcome = project.runoff("reproduce", second, "--json")
    assert (outcome.status, outcome.json["status"]) == (0, "identical")
    assert len(project.results("runs")) == 2


def test_reproduce_says_what_differs(project, second):
    tamper(
        project,
        "UPDATE estimates SET outstanding = outstanding + 0.01"
        f" WHERE segment = 'home' AND method = 'adopted' AND run_id = '{second}'",
    )
    outcome = project.runoff("reproduce", second, "--json")
    assert outcome.status == 3
    assert [(found["table"], found["rows"]) for found in outcome.json["differences"]] == [("estimates", 1)]


def test_approval_is_recorded_once_and_the_draft_report_is_kept(project, second):
    approved = project.runoff("approve", second, "--by", "Appointed actuary", "--json").json
    assert "Approved by Appointed actuary" in Path(approved["report_path"]).read_text()
    assert "Draft" in (project.folder / "reports" / second / "report.html").read_text()
    assert project.results("runs").set_index("run_id").loc[second, "approved_by"] == "Appointed actuary"
    assert "already approved" in project.runoff("approve", second).err
    assert project.runoff("verify").status == 0


def test_an_unreconciled_run_is_approved_only_with_a_waiver_and_a_rerun_overwrites_nothing(tmp_path):
    project = Project.create(
        tmp_path, {name: small_insurer().tables[name] for name in ("claims", "transactions")}
    )
    first = project.value()
    before = project.results("liabilities", first)
    refused = project.runoff("approve", first["run_id"])
    assert (refused.status, "unreconciled" in refused.err) == (2, True)
    project.configure(QUICK + NO_LEDGER)
    second = project.value()
    assert project.runoff("approve", second["run_id"]).status == 0
    assert second["report_path"] != first["report_path"]
    pd.testing.assert_frame_equal(project.results("liabilities", first), before)


@pytest.mark.parametrize(
    ("statement", "message"),
    [
        ("UPDATE liabilities SET amount = amount + 0.01 WHERE rowid = 1", "rows in liabilities have changed"),
        ("DELETE FROM check_failures", "rows in check_failures have changed"),
        ("UPDATE run_starts SET as_at = 'soon'", "rows in run_starts have changed"),
        (
            "INSERT INTO estimates VALUES ('other', 's', 'm', 1, 1)",
            "estimates has rows that Runoff did not store",
        ),
        (
            "INSERT INTO approvals SELECT run_id, 'x', started_at, 'x', '' FROM run_starts",
            "approvals has rows",
        ),
        ("DROP TABLE tie_outs", "rows in tie_outs have changed"),
        ("DELETE FROM audit_chain WHERE entry = 2", "chain is broken at entry 3"),
        ("DELETE FROM audit_chain WHERE entry > 3", "is not in the chain"),
    ],
)
def test_verify_detects_changed_results(project, statement, message):
    assert project.runoff("verify").status == 0
    tamper(project, statement)
    outcome = project.runoff("verify")
    assert outcome.status == 3
    assert message in outcome.out


@pytest.mark.parametrize(
    "pattern", ["snapshots/*/transactions.parquet", "snapshots/*/manifest.json", "reports/*/report.html"]
)
def test_verify_detects_a_changed_or_missing_file(project, pattern):
    path = next(project.folder.glob(pattern))
    path.write_bytes(path.read_bytes() + b" ")
    assert f"{path} has changed" in project.runoff("verify").out
    path.unlink()
    assert f"{path} is missing" in project.runoff("verify").out


def test_a_head_kept_elsewhere_detects_a_chain_cut_short(project, second):
    project.runoff("approve", second)
    head = project.runoff("verify", "--json").json["head"]
    assert project.runoff("verify", "--head", head).status == 0
    tamper(
        project,
        "DELETE FROM approvals",
        "DELETE FROM reports WHERE entry > 6",
        "DELETE FROM audit_chain WHERE entry > 6",
    )
    assert project.runoff("verify", "--head", head).status == 3


def test_a_run_that_does_not_verify_cannot_be_approved(project, second):
    tamper(project, "UPDATE liabilities SET amount = 1")
    assert "does not verify" in project.runoff("approve", second).err
