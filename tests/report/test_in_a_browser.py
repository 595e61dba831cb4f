"""Reports opened in headless Chromium."""

import json
import re
from pathlib import Path

import pytest

from tests.browser import opened
from tests.workspaces import AS_AT, QUICK, Project, small_insurer

NAMES = ["<script>alert(1)</script>", "=1+1", "../x", "O'Brien; --", "$\\frac{$"]
COMMENTARY = "# Outlook\n\nA **quiet** year. <script>alert(2)</script> ![chart](http://127.0.0.1:9/chart.png)"


@pytest.fixture(scope="module")
def demo(tmp_path_factory):
    """`runoff demo` as a user runs it: in its own process, on a temporary Prefect server."""
    project = Project(tmp_path_factory.mktemp("demo"))
    finished = project.in_own_process("demo", "--json")
    assert finished.returncode == 0, finished.stderr
    assert "Traceback" not in finished.stderr
    return project, json.loads(finished.stdout)


def test_the_demo_rolls_a_year_end_forward_and_flags_only_the_planted_shift(demo):
    project, run = demo
    assert project.results("runs").sort_values("as_at")[["kind", "reconciliation"]].to_numpy().tolist() == [
        ["full", "reconciled"],
        ["roll-forward", "reconciled"],
    ]
    grades = project.results("monitoring_verdicts", run).set_index("segment")["grade"].to_dict()
    assert grades == {"home": "none", "motor_injury": "none", "workers_compensation": "likely"}
    percentiles = project.results("percentiles", run).query("segment == 'total' and basis == 'undiscounted'")
    low, high = percentiles.set_index("probability")["amount"][[0.25, 0.75]]
    assert low < run["paid_later"] < high


def test_the_first_screen_has_the_stored_figures_and_a_cell_leads_to_its_chart_and_claims(demo, browser):
    project, run = demo
    with opened(browser, run["report_path"]) as page:
        for item in ("provision", "central_estimate", "risk_margin"):
            figure = page.locator(f"#{item.replace('_', '-')}")
            assert figure.inner_text() == f"${run['liabilities'][item] / 1e6:.1f}\N{NO-BREAK SPACE}million"
        first_screen = page.locator(".attention").bounding_box()
        assert first_screen["y"] + first_screen["height"] < 800

        assert page.locator(".drill:visible").count() == 0
        page.locator(".grid td.likely a").first.click()
        drill = page.locator(".drill:visible")
        assert drill.locator("svg").is_visible()
        claims = project.results("monitoring_claims", run)["claim_id"]
        assert drill.get_by_text(re.compile(r"^workers_compensation-\d+$")).first.inner_text() in set(claims)


def column_of(page, caption, number):
    table = page.locator(".exhibit", has=page.locator(".caption", has_text=caption)).first
    cells = table.locator(f"tbody tr > :nth-child({number})").all_inner_texts()
    return [int(cell.replace(",", "").replace("\N{MINUS SIGN}", "-")) for cell in cells]


def test_totals_add_up_as_shown_and_agree_between_tables(demo, browser):
    with opened(browser, demo[1]["report_path"]) as page:
        central, margin, provision = (column_of(page, "Results by segment", number) for number in (3, 4, 5))
        assert [one + other for one, other in zip(central, margin, strict=True)] == provision
        assert (sum(central[:-1]), sum(provision[:-1])) == (central[-1], provision[-1])
        assert provision[-1] == round(demo[1]["liabilities"]["provision"] / 1000)
        for number, expected in enumerate(provision, start=2):
            *steps, closing = column_of(page, "Movement in the provision", number)
            assert (
                sum(steps)
                == closing
                == expected
                == column_of(page, "From payments to the provision", number)[-1]
            )


def test_every_link_leads_somewhere_and_a_phone_does_not_scroll_sideways(demo, browser):
    with opened(browser, demo[1]["report_path"], width=400) as page:
        targets = page.locator("[id]").evaluate_all("found => found.map(each => '#' + each.id)")
        links = page.locator("a").evaluate_all("found => found.map(each => each.getAttribute('href'))")
        assert set(links) - set(targets) == set()
        page.evaluate("document.querySelectorAll('details').forEach(each => each.open = true)")
        assert page.evaluate("document.documentElement.scrollWidth") == 400


@pytest.fixture(scope="module")
def hostile(tmp_path_factory):
    claims = small_insurer().tables["claims"].copy()
    claims["segment"] = [NAMES[row % len(NAMES)] for row in range(len(claims))]
    tables = {"claims": claims, "transactions": small_insurer().tables["transactions"]}
    settings = QUICK.replace(
        "detailed_segments = 0", "detailed_segments = 1\ntitle = '<b>'\ncurrency = '$<i>$'"
    )
    project = Project.create(tmp_path_factory.mktemp("hostile") / "a [folder]'s name", tables, settings)
    (project.folder / "commentary.md").write_text(COMMENTARY)
    return project, project.value()


def test_users_text_stays_text_in_the_page_and_out_of_file_names(hostile, browser):
    project, run = hostile
    with opened(browser, run["report_path"]) as page:
        assert sorted(page.locator("#result table a").all_inner_texts()) == sorted(NAMES)
        assert page.locator("script, img, b").count() == 0
        assert page.locator("#commentary strong").inner_text() == "quiet"
        assert "<script>alert(2)</script>" in page.locator("#commentary").inner_text()
    assert set(project.results("estimates", run)["segment"]) == {*NAMES, "total"}
    assert [path.name for path in project.folder.parent.iterdir()] == [project.folder.name]


def test_commentary_is_kept_with_its_run_until_it_is_stored_again(hostile):
    project, run = hostile
    (project.folder / "commentary.md").write_text("Second thoughts")

    def rebuilt(*words):
        return Path(project.runoff("report", run["run_id"], "--json", *words).json["report_path"]).read_text()

    assert "Outlook" in rebuilt()
    assert "Second thoughts" in rebuilt("--commentary")
    assert project.runoff("verify").status == 0


def test_a_blocked_report_leads_from_its_first_screen_to_the_rows(tmp_path, browser):
    project = Project.create(tmp_path)
    project.change_source(
        "INSERT INTO transactions (claim_id, transaction_date, kind, amount) VALUES ('<lost>', "
        "'2020-05-05', 'payment', 321.5)"
    )
    with opened(browser, project.value(AS_AT, status=3)["report_path"]) as page:
        assert "Nothing was valued" in page.locator("#result").inner_text()
        assert page.locator("#provision").count() == 0
        page.locator(".attention a").first.click()
        assert page.locator(".finding:target td").all_inner_texts()[:3] == ["<lost>", "2020-06-30", "321.50"]
