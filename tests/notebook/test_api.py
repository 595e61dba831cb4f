"""The Python API: its names, its manual, and its figures against published ones."""

import inspect
import re
import subprocess
import sys
from datetime import date
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import runoff
from runoff import InputError, Triangles
from tests.workspaces import QUICK, Project

YEARLY = {"grain": "year", "as_at": "2020-12-31", "cumulative": True}
WIDE = pd.DataFrame({1: [100, 0, 130], 2: [150, 50, None], 3: [165, None, None]}, index=[2018, 2019, 2020])
LONG = WIDE.rename_axis(index="origin", columns="development").stack().dropna().reset_index(name="paid")


def rows(triangles, measure="paid"):
    return triangles.to_frame(measure).astype(object).replace(np.nan, None).to_numpy().tolist()


def test_the_public_names_and_their_arguments_do_not_change():
    def public(owner):
        return {name for name in dir(owner) if not name.startswith("_")}

    assert public(runoff) == {"DeclinedError", "Estimate", "InputError", "Triangles", "fit", "read_results"}
    assert all(getattr(runoff, name).__name__ == name for name in runoff.__all__)
    assert public(Triangles) == {"from_long", "from_wide", "to_frame"}
    figures = {"outstanding", "standard_error", "warnings"}
    assert public(runoff.Estimate) == figures | {"summary", "cash_flows", "simulate", "plot"}
    for function, arguments in {
        Triangles.from_long: "frame grain as_at cumulative year_end_month",
        Triangles.from_wide: "frame grain as_at cumulative year_end_month",
        runoff.fit: "triangles method settings",
        runoff.read_results: "table run workspace",
    }.items():
        assert list(inspect.signature(function).parameters) == arguments.split()


def test_importing_is_light_and_the_api_needs_neither_prefect_nor_great_expectations():
    script = (
        "import sys, runoff; assert not {'numpy', 'pandas', 'pydantic'} & set(sys.modules); "
        "from runoff import *; assert not {'prefect', 'great_expectations'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", script], check=True)


def test_the_manuals_code_runs_and_prints_what_it_says(tmp_path, monkeypatch, capsys):
    tables = {"triangles": LONG.astype({"origin": str}).assign(segment="motor")}
    Project.create(tmp_path / "demo", tables, QUICK + '[calendar]\ngrain = "year"').value()
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("MPLBACKEND", "agg")
    manual = (Path(__file__).parents[2] / "docs" / "python.md").read_text(encoding="utf-8")
    code, names = "".join(re.findall(r"```python\n(.*?)```", manual, re.DOTALL)), {}
    exec(code, names)
    assert capsys.readouterr().out.splitlines()[0] == re.search(r"print\(.*\)  # (.*)", code)[1]
    assert "provision" in set(names["liabilities"]["item"])
    assert all(name in manual for name in runoff.__all__)


def test_the_chain_ladder_gives_macks_figures_for_taylor_and_ashe(shared_data):
    frame = pd.read_csv(shared_data / "triangles" / "taylor-ashe.csv")
    triangles = Triangles.from_long(frame, **YEARLY | {"as_at": date(frame["origin"].max(), 12, 31)})
    estimate = runoff.fit(triangles, "chain_ladder")
    assert (round(estimate.outstanding, -3), round(estimate.standard_error, -3)) == (18_681_000, 2_447_000)
    draws = estimate.simulate()
    assert len(draws) == 10_000
    assert draws.mean() == pytest.approx(18_681_000, abs=4 * 2_447_000 / 100)
    assert draws.std() == pytest.approx(2_447_000, rel=0.04)


def test_the_summary_cash_flows_and_plot_show_the_arithmetic():
    estimate = runoff.fit(Triangles.from_wide(WIDE, **YEARLY), "chain_ladder")  # factors 200 / 100 and 1.1
    summary = estimate.summary()
    assert summary["outstanding"].to_dict() == pytest.approx(
        {"2018": 0, "2019": 5, "2020": 156, "total": 161}
    )
    assert summary.loc["total", "ultimate"] == pytest.approx(165 + 50 + 130 + 161)
    assert estimate.cash_flows().sum().to_dict() == pytest.approx({"2021": 5 + 130, "2022": 26})
    assert [bar.get_height() for bar in estimate.plot().patches] == pytest.approx([165, 50, 130, 0, 5, 156])


def test_settings_apply_and_the_seed_fixes_the_draws():
    triangles = Triangles.from_wide(WIDE.replace(0, 40), **YEARLY)
    tail = '[models]\ntail = { factor = 1.1, reason = "Latent claims" }\n'
    ultimates = 1.1 * (165 + 50 * 1.1 + 130 * 200 / 140 * 1.1)
    assert runoff.fit(triangles, "selected_chain_ladder", tail).outstanding == pytest.approx(ultimates - 345)
    first, again, other = (
        runoff.fit(triangles, "chain_ladder", f"[simulation]\ndraws = 50\nseed = {seed}").simulate()
        for seed in (0, 0, 1)
    )
    assert list(first) == list(again) != list(other)


@pytest.mark.parametrize(
    "origins",
    [
        ["2018", "2019", "AY2020"],
        [2018.0, 2019.0, 2020.0],
        pd.period_range("2018", periods=3, freq="Y"),
        pd.to_datetime(["2018-01-01", "2019-06-30", "2020-12-31"]),
    ],
)
def test_origins_may_be_labels_periods_or_dates(origins):
    triangles = Triangles.from_wide(WIDE.set_axis(origins), **YEARLY)
    assert rows(triangles) == [[100, 150, 165], [0, 50, None], [130, None, None]]


def test_increments_are_added_up_and_nothing_after_the_as_at_date_is_seen():
    triangles = Triangles.from_long(LONG, grain="year", as_at=pd.Timestamp("2019-12-31"), cumulative=False)
    assert rows(triangles) == [[100, 250], [0, None]]


def test_a_missing_origin_or_cell_is_unknown_and_the_year_end_is_declared():
    frame = LONG.query("origin != 2019 and paid != 100").assign(incurred=200)
    triangles = Triangles.from_long(frame, **YEARLY | {"as_at": "2020-06-30", "year_end_month": 6})
    assert list(triangles.to_frame().index) == ["FY2018", "FY2019", "FY2020"]
    assert rows(triangles, "case_estimates") == [[None, 50, 35], [None] * 3, [70, None, None]]


@pytest.mark.parametrize(
    ("frame", "declared", "message"),
    [
        (LONG.drop(columns="paid"), {}, "no column paid"),
        (LONG.iloc[:0], {}, "no paid amount"),
        (pd.concat([LONG, LONG.tail(1)]), {}, "2020 has development period 1 more than once"),
        (LONG.assign(segment=list("aaabbb")), {}, "2 segments"),
        (LONG.assign(development=LONG["development"] * 12), {}, "include 12, 24, 36"),
        (LONG.assign(development=LONG["development"] - 1), {}, "include 0, 1, 2"),
        (LONG.assign(development=None), {}, "must be counted 1, 2, 3"),
        (LONG.replace(150, "1,50"), {}, "origin 2018, paid is '1,50'"),
        (LONG.replace(150, np.inf), {}, "paid is 'inf'"),
        (LONG.assign(origin="soon"), {}, "'soon' is not a year"),
        (LONG.query("paid != 150"), {"cumulative": False}, "no paid increment in development period 2"),
        (LONG, {"grain": "quarter"}, 'Set grain = "year".'),
        (LONG, {"grain": "yearly"}, "Did you mean 'year'"),
        (LONG, {"as_at": "2020-06-30"}, "not a period end"),
        (LONG, {"as_at": "31/12/2020"}, "not a date"),
        (LONG, {"year_end_month": 0}, "from 1 to 12"),
    ],
)
def test_bad_data_is_refused_with_the_cause(frame, declared, message):
    with pytest.raises(InputError, match=re.escape(message)):
        Triangles.from_long(frame, **YEARLY | declared)


def test_a_bad_method_setting_or_layout_is_refused_with_the_cause():
    triangles = Triangles.from_wide(WIDE, **YEARLY)
    with pytest.raises(InputError, match="Did you mean 'chain_ladder'"):
        runoff.fit(triangles, "chainladder")
    with pytest.raises(InputError, match="Did you mean 'tail'"):
        runoff.fit(triangles, settings="[models]\ntails = 1")
    with pytest.raises(InputError, match="unknown segment 'motor'"):
        runoff.fit(triangles, settings='[segments.motor]\ntail = "none"')
    with pytest.raises(InputError, match="origins as its index"):
        Triangles.from_wide(WIDE.reset_index(), **YEARLY)
    with pytest.raises(runoff.DeclinedError):
        runoff.fit(triangles, "ppci")
