"""The workbook agrees with the results tables, as written and when LibreOffice recalculates it."""

import re
from dataclasses import dataclass
from datetime import date, datetime
from pathlib import Path

import pandas as pd
import pytest
from openpyxl import load_workbook

from tests.workbooks import as_written, cells, exhibit, formulas, recalculated, text
from tests.workspaces import AS_AT, Project

CLAIMS = """
[models]
methods = ["chain_ladder"]
tail = "none"
[simulation]
draws = 200
[liabilities]
claims_handling_rate = 0.05
[report]
currency = "$"
detailed_segments = 1
diagnosed_methods = []
"""
TRIANGLES = """
[calendar]
grain = "year"
[models]
methods = ["chain_ladder"]
tail = "none"
[simulation]
draws = 200
[report]
title = "=2+2"
detailed_segments = 99
diagnosed_methods = []
"""
PLAIN = [[100, 150, 165], [120, 190], [130]]
SHAPES = {
    "=1+1": [[100, 150, 150], [0, 50], [10]],  # a zero is an observation: 200 / 100
    "<script>": [[100, 150, 180], [100, 0], [40]],  # 150 / 200, then 180 / 150
    "../x": [[None, None, 222, 230], [50, None, 90], [60, 90], [70]],  # 90 / 60, no pair, 230 / 222
    "O'Brien; --": [[0, 40, 50], [0, 30], [20]],  # nothing to develop from, so 1; then 50 / 40
    "<r>&</r>": [[-10, 20, 30], [5, 10], [8]],  # a negative base, so 1; then 30 / 20
    "bell\x07 and\ttab": [[100, 150, 165], [120, 190], []],  # in run-off
    "Motor": [[100, 150, 165, 170], [], [120, 190], [130]],  # an origin with no data
    "MOTOR": [[100, 150, 165, 170], [110, 160], [120, 190], [130]],  # an origin that stops early
    "long " * 100 + "name": PLAIN,
    "[a]:*?/\\ \U0001f697'": [[100]],
}
BY_HAND = {
    "=1+1": 10 * (2 - 1),
    "<script>": 40 * (0.75 * 1.2 - 1),
    "../x": 90 * 2 * (230 / 222 - 1) + 70 * (1.5 * 230 / 222 - 1),
    "O'Brien; --": (30 + 20) * 0.25,
    "<r>&</r>": (10 + 8) * 0.5,
}


@dataclass
class Valued:
    project: Project
    run: dict

    @property
    def id(self):
        return self.run["run_id"]

    @property
    def path(self):
        return Path(self.run["report_path"]).with_suffix(".xlsx")

    def results(self, table):
        return self.project.results(table, self.run)

    def amounts(self, table, column):
        return self.results(table).pivot(index="segment", columns=column, values="amount")


@pytest.fixture(scope="module")
def claims(tmp_path_factory):
    project = Project.create(tmp_path_factory.mktemp("claims"), settings=CLAIMS)
    project.value(date(2020, 9, 30))
    return Valued(project, project.value(AS_AT))


@pytest.fixture(scope="module")
def awkward(tmp_path_factory):
    rows = [
        (segment, str(2021 - len(shape) + origin), age, float(paid))
        for segment, shape in SHAPES.items()
        for origin, amounts in enumerate(shape)
        for age, paid in enumerate(amounts, 1)
        if paid is not None
    ]
    triangles = pd.DataFrame(rows, columns=["segment", "origin", "development", "paid"])
    project = Project.create(tmp_path_factory.mktemp("awkward"), {"triangles": triangles}, TRIANGLES)
    return Valued(project, project.value())


@pytest.fixture(scope="module")
def worked(claims, awkward, tmp_path_factory):
    """LibreOffice is slow to start, so it is given every workbook at once."""
    folder, changed = tmp_path_factory.mktemp("libreoffice"), load_workbook(awkward.path)
    (sheet,) = (sheet for sheet in changed if sheet["A1"].value == "Chain ladder: =1+1")
    assert (sheet["J4"].value, sheet["J6"].value) == (2, 50)
    sheet["J6"] = 150
    changed.save(folder / "edited.xlsx")
    return recalculated(
        {claims.id: claims.path, awkward.id: awkward.path, "changed": folder / "edited.xlsx"}, folder
    )


@pytest.fixture(params=["claims", "awkward"])
def valued(request):
    return request.getfixturevalue(request.param)


@pytest.fixture(params=["as written", "recalculated"])
def read(request):
    if request.param == "as written":
        return lambda valued: as_written(valued.path)
    return lambda valued: request.getfixturevalue("worked")[valued.id]


def by_segment(sheet):
    return exhibit(sheet).set_index("Segment").rename(index={"Total": "total"})


def chain_ladders(book):
    return {
        text(sheet["A1"].value).removeprefix("Chain ladder: "): exhibit(sheet).set_index("Origin")
        for sheet in book
        if re.match(r"CL\d", sheet.title)
    }


def test_recalculation_finds_no_error_and_gives_every_cached_value(valued, worked):
    written, worked = as_written(valued.path), worked[valued.id]
    assert [(sheet, cell.coordinate) for sheet, cell in cells(worked) if cell.data_type == "e"] == []
    places = formulas(valued.path)
    assert len(places) > 300
    for sheet, place in places:
        cached = written[sheet][place].value
        assert worked[sheet][place].value == pytest.approx(cached, rel=1e-9, abs=1e-6), (sheet, place)


def test_every_step_to_the_provision_is_the_stored_one(valued, read):
    stored, book = valued.amounts("liabilities", "item"), read(valued)
    for sheet, heading, item in [
        ("Summary", "Provision", "provision"),
        ("Summary", "Gross payments to come", "gross_undiscounted"),
        ("Liabilities", "Gross payments to come", "gross_undiscounted"),
        ("Liabilities", "Discount", "discount"),
        ("Liabilities", "Central estimate", "central_estimate"),
        ("Liabilities", "Risk margin", "risk_margin"),
        ("Liabilities", "Provision", "provision"),
    ]:
        assert by_segment(book[sheet])[heading].to_dict() == pytest.approx(stored[item].to_dict(), abs=1e-6)


def test_origin_years_and_cash_flows_add_up_to_the_stored_totals(valued, read):
    stored, book = valued.amounts("liabilities", "item").loc["total"], read(valued)
    for sheet, heading, item in [
        ("Origin years", "Outstanding", "gross_undiscounted"),
        ("Claims development", "Outstanding", "gross_undiscounted"),
        ("Cash flows", "Present value", "central_estimate"),
    ]:
        column = by_segment(book[sheet])[heading]
        assert column["total"] == pytest.approx(stored[item])
        assert column["All segments"].sum() == pytest.approx(stored[item])


def test_the_chain_ladders_formulas_give_the_stored_estimates(valued, read):
    stored = valued.results("estimates").query("method == 'chain_ladder'").set_index("segment")["outstanding"]
    sheets = chain_ladders(read(valued))
    assert len(sheets) in (1, len(SHAPES) - 1)  # as many as are detailed; one cell has no chain ladder
    for segment, sheet in sheets.items():
        assert sheet.loc["Total", "Outstanding"] == pytest.approx(stored[segment], abs=1e-6)
        assert set(sheet["Difference"].dropna()) == {0}


def test_the_chain_ladder_tells_a_zero_from_an_unknown_cell(awkward, read):
    sheets = chain_ladders(read(awkward))
    assert {name: sheets[name].loc["Total", "Outstanding"] for name in BY_HAND} == pytest.approx(BY_HAND)


def test_changing_a_cell_of_the_triangle_changes_the_outstanding_amount(worked):
    changed = chain_ladders(worked["changed"])["=1+1"]  # with 150 for 50, the factor is 300 / 100
    assert list(changed.loc["Total", ["Outstanding", "Difference"]]) == [20, 10]


def test_the_movement_and_hindsight_are_the_stored_ones(claims, read):
    book, stored = read(claims), claims.amounts("movements", "step")
    movement = by_segment(book["Movement"])
    assert len(movement.columns) == len(stored.columns)
    for heading in movement:
        step = heading.lower().replace(" ", "_")
        assert movement[heading].to_dict() == pytest.approx(stored[step].to_dict(), abs=0.005)
    hindsight = claims.results("experience_snapshots")["hindsight"].sum()
    assert by_segment(book["Snapshot"]).loc["total", "Hindsight"] == pytest.approx(hindsight)
    assert {"Monitoring", "Actual and expected", "Budget", "Control cycle"} <= set(book.sheetnames)


def test_methods_percentiles_and_the_ledger_are_the_stored_ones(claims, read):
    book = read(claims)
    for sheet, heading, stored in [
        ("Methods", "Outstanding", claims.results("estimates")["outstanding"]),
        ("Methods", "Standard error", claims.results("estimates")["standard_error"]),
        ("Uncertainty", "75%", claims.results("percentiles").query("probability == 0.75")["amount"]),
        ("Ledger lines", "Ledger", claims.results("reconciliations")["ledger_amount"]),
        ("Ledger lines", "Difference", claims.results("reconciliations")["difference"]),
    ]:
        assert sorted(exhibit(book[sheet])[heading]) == pytest.approx(sorted(stored), abs=1e-6)


def test_users_text_is_text_and_never_in_a_formula(awkward, read):
    book = read(awkward)
    assert set(by_segment(book["Summary"]).index) == {*SHAPES, "total"}
    assert book["Summary"]["A1"].value == "=2+2 as at 31 December 2020"
    only_references = r"=(\$?[A-Z]+\$?\d+|SUM(IF|PRODUCT)?|IF|ISNUMBER|ABS|MAX|INDEX|ROUND|[-+*/>(),:.\d])+"
    for formula in formulas(awkward.path).values():
        assert re.fullmatch(only_references, formula)
        assert re.search(r"[A-Z]\$?\d", formula)
    assert all(re.fullmatch(r"[\w ]{1,31}", name) for name in book.sheetnames)


def test_dates_are_dates_headings_are_frozen_and_every_sheet_is_listed(claims):
    book = load_workbook(claims.path)
    assert book["Origin years"]["B5"].value == datetime(2017, 12, 31)
    assert book["Origin years"]["C5"].number_format == "#,##0"
    assert {sheet.freeze_panes for sheet in book} == {"B5"}
    assert list(exhibit(book["Contents"])["Sheet"]) == [
        name for name in book.sheetnames if name != "Contents"
    ]
