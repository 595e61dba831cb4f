"""The manual's commands run, its settings are valid, and it leaves nothing out."""

import re
import shlex
import sqlite3
import typing
from contextlib import closing
from pathlib import Path

import pytest
from pydantic import BaseModel

from runoff.checks.catalogue import all_checks
from runoff.checks.suites import all_suites
from runoff.cli.main import build_parser
from runoff.settings.root import Settings
from tests.workspaces import QUICK, Project, small_insurer

ROOT = Path(__file__).parents[2]
PAGES = {
    path: path.read_text(encoding="utf-8") for path in (ROOT / "README.md", *sorted(ROOT.glob("docs/*.md")))
}
MANUAL = "\n".join(PAGES.values())
BLOCK = re.compile(r"^```(\w+) ?(\S*)\n(.*?)^```", re.MULTILINE | re.DOTALL)


def follow(heading, folder):
    """Save the section's files and type its commands. Only the number of draws and charts is cut."""
    section = PAGES[ROOT / "docs" / "own-data.md"].partition(f"## {heading}\n")[2].partition("\n## ")[0]
    project, printed = Project(folder), []
    for language, name, text in BLOCK.findall(section):
        if name:
            (folder / name).write_text(
                text + (QUICK[QUICK.index("[simulation]") :] if language == "toml" else "")
            )
        for line in text.splitlines() if language == "console" else ():
            outcome = project.runoff(*shlex.split(line.removeprefix("$ runoff ")))
            assert outcome.status == 0, line + outcome.err + outcome.out
            printed.append(outcome.out)
    return project, printed


def test_the_walk_from_a_spreadsheet(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    project, printed = follow("From a spreadsheet", tmp_path)
    assert "Report:" in printed[2]
    last, second, first = 2150 / 2100, 4500 / 3850, 6050 / 3350
    by_hand = 2400 * (last - 1) + 2200 * (second * last - 1) + 1300 * (first * second * last - 1)
    estimates = project.results("estimates").set_index(["segment", "method"])["outstanding"]
    assert estimates["motor", "chain_ladder"] == pytest.approx(by_hand)


def test_the_walk_from_a_database(tmp_path, monkeypatch):
    tables = small_insurer().tables
    codes = {"payment": "PAY", "recovery": "REC", "case_estimate": "EST", "finalise": "FIN", "reopen": "REO"}
    own_schema = {
        "claim_header": ("claims", ["claim_no", "class", "loss_date", "notified"]),
        "claim_movement": ("transactions", ["line_no", "claim_no", "processed", "code", "gross"]),
        "general_ledger": ("ledger", ["quarter_end", "class", "account", "balance"]),
    }
    with closing(sqlite3.connect(tmp_path / "insurer.db")) as connection:
        for name, (table, columns) in own_schema.items():
            tables[table].replace(codes).set_axis(columns, axis=1).to_sql(name, connection, index=False)
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("CLAIMS_URL", "sqlite:///insurer.db")
    project, printed = follow("From a database", tmp_path)
    assert "the run is reconciled" in printed[1]
    assert (tmp_path / "pack.zip").is_file()
    assert "Appointed actuary" in set(project.results("runs")["approved_by"])


def test_every_settings_example_is_valid():
    examples = [text for language, _, text in BLOCK.findall(MANUAL) if language == "toml"]
    assert examples
    for text in examples:
        Settings.from_toml(text)


def keys_of(annotation):
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        for name, field in annotation.model_fields.items():
            yield name
            yield from keys_of(field.annotation)
    for argument in typing.get_args(annotation):
        yield from keys_of(argument)


def missing(names):
    return sorted(name for name in set(names) if not re.search(rf"\b{re.escape(name)}\b", MANUAL))


def test_every_setting_command_check_and_table_is_in_the_manual(tmp_path):
    commands = re.findall(r"^ {4}(\w+)", build_parser().format_help(), re.MULTILINE)
    checks = [
        check.name
        for check in all_checks(all_suites({}))
        if not check.name.endswith(("_present", "_not_total"))
    ]
    tables = (
        Project.create(tmp_path, {})
        .results("sqlite_master")
        .query("type == 'table' and name != 'runoff_version'")
    )
    assert "value" in commands
    assert (
        missing(
            [*keys_of(Settings), *(f"runoff {command}" for command in commands), *checks, *tables["name"]]
        )
        == []
    )


def test_every_link_leads_to_a_file():
    links = [
        (page, link) for page, text in PAGES.items() for link in re.findall(r"\]\((?!http)([^)#]+)", text)
    ]
    assert [(page.name, link) for page, link in links if not (page.parent / link).exists()] == []
