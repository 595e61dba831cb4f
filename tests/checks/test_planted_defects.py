"""Defects are planted in clean data, all at once, and each check must name its own rows and no others."""

from collections import defaultdict
from datetime import timedelta

import pandas as pd
import pytest

from runoff.checks import expectations
from runoff.checks.catalogue import all_checks
from runoff.checks.suites import all_suites
from tests.workspaces import AS_AT, QUICK, Project, small_insurer

NAN = float("nan")


class Planter:
    """Adds small claims of its own to the clean tables, and notes which check should name which."""

    def __init__(self):
        self.tables = {name: table.copy() for name, table in small_insurer().tables.items()}
        self.new = defaultdict(list)
        self.expected = defaultdict(set)

    def claim(self, name, *checks, events=(), **changes):
        claim = {
            "claim_id": name,
            "segment": "home",
            "accident_date": "2020-02-01",
            "report_date": "2020-02-10",
        }
        self.new["claims"].append(claim | changes)
        for event in events:
            self.event(name, *event)
        for check in checks:
            self.expected[check].add(changes.get("claim_id", name))

    def event(self, claim, day, kind, amount=0.0, more=None):
        number = str(10**6 + len(self.new["transactions"]))
        row = {
            "transaction_id": number,
            "claim_id": claim,
            "transaction_date": day,
            "kind": kind,
            "amount": amount,
        }
        self.new["transactions"].append(row | (more or {}))

    def row(self, table, *checks, **row):
        """In a table with no claims, a row is known by its segment."""
        self.new[table].append(row)
        for check in checks:
            self.expected[check].add(row.get("segment"))

    def planted(self):
        for name, added in self.new.items():
            frame = pd.DataFrame(added)
            for column in frame.columns.intersection(DATES):
                frame[column] = pd.to_datetime(frame[column])
            self.tables[name] = pd.concat([self.tables.get(name), frame], ignore_index=True)
        return self.tables


DATES = [
    "accident_date",
    "report_date",
    "finalised_date",
    "transaction_date",
    "booked_date",
    "period_end",
    "as_at",
]


def plant_in_claims(plant):
    plant.claim("nameless", "claims_claim_id_present", claim_id=None)
    plant.claim("twice", "claims_claim_id_unique")
    plant.claim("twice")
    plant.claim("no-segment", "claims_segment_present", segment=" ")
    plant.claim("in-total", "claims_segment_not_total", segment="Total")
    plant.claim("no-accident", "claims_accident_date_present", accident_date=None)
    plant.claim("no-report", "claims_report_date_present", report_date=None)
    plant.claim("ancient", "claims_accident_plausible", accident_date="1900-01-01")
    plant.claim("reported-first", "claims_reported_after_accident", report_date="2020-01-31")
    # The segment "dated" records finalisation dates; the clean ones have only events.
    dated = {"segment": "dated"}
    plant.claim("closed-first", "claims_finalised_after_report", finalised_date="2020-02-05", **dated)
    plant.claim(
        "other-day",
        "status_matches_events",
        finalised_date="2020-03-02",
        events=[("2020-03-01", "finalise")],
        **dated,
    )
    plant.claim("no-day", "status_matches_events", events=[("2020-12-01", "finalise")], **dated)
    plant.claim("same-day", finalised_date="2020-03-01", events=[("2020-03-01", "finalise")], **dated)


def plant_in_transactions(plant):
    def payment(name, *checks, day="2020-03-01", amount=10.0, **changes):
        plant.claim(name, *checks, events=[(day, "payment", amount, changes)])

    plant.event(None, "2020-03-01", "payment", 10.0)
    plant.expected["transactions_claim_id_present"].add(None)
    plant.event("orphan", "2020-03-01", "payment", 10.0)
    plant.expected["transactions_have_a_claim"].add("orphan")
    payment("same-id-1", "transactions_transaction_id_unique", transaction_id="x")
    payment("same-id-2", "transactions_transaction_id_unique", transaction_id="x")
    payment("no-date", "transactions_transaction_date_present", day=None)
    payment("no-kind", "transactions_kind_present", kind=None)
    payment("odd-kind", "transactions_kind_known", kind="fee")
    payment("no-amount", "transactions_amount_present", amount=NAN)
    payment("before-accident", "transactions_after_accident", "transactions_after_report", day="2020-01-01")
    payment("before-report", "transactions_after_report", day="2020-02-05")
    payment("booked-early", "transactions_booked_after_dated", booked_date="2020-02-28")
    payment("refund", "cumulative_paid_not_negative", amount=-10.0)
    payment("huge", "large_claims", amount=5e6)
    plant.claim("paid-twice", "transactions_repeated", events=[("2020-03-01", "payment", 10.0)] * 2)
    plant.claim(
        "negative-case", "case_estimates_not_negative", events=[("2020-03-01", "case_estimate", -5.0)]
    )
    unordered = [("2020-03-01", "case_estimate", amount, {"transaction_id": None}) for amount in (5.0, 6.0)]
    plant.claim("unordered", "case_estimates_in_order", events=unordered)
    plant.claim(
        "bordereau",
        "likely_bordereaux",
        events=[("2020-03-01", "payment", 1.0 + number) for number in range(10)],
    )


def plant_in_statuses(plant):
    closed = ("2020-03-01", "finalise", NAN)
    plant.claim("paid-closed", "movements_on_closed_claims", events=[closed, ("2020-04-01", "payment", 10.0)])
    plant.claim(
        "reopened-properly", events=[closed, ("2020-04-01", "reopen"), ("2020-04-01", "payment", 10.0)]
    )
    plant.claim("recovered-closed", events=[closed, ("2020-04-01", "recovery", 10.0)])
    plant.claim(
        "case-left", "case_estimates_on_closed_claims", events=[("2020-02-10", "case_estimate", 9.0), closed]
    )
    plant.claim("closed-twice", "status_events_alternate", events=[closed, ("2020-05-01", "finalise")])
    plant.claim("reopened-open", "status_events_alternate", events=[("2020-08-01", "reopen")])
    plant.expected["claim_counts_roll_forward"] |= {("home", "2020-06-30"), ("home", "2020-09-30")}


def plant_in_segments(plant):
    def typed(name, day, payment_type, *checks):
        plant.claim(
            name, *checks, segment="typed", events=[(day, "payment", 10.0, {"payment_type": payment_type})]
        )

    typed("old-type", "2020-03-01", "medical")
    typed("blank-type", "2020-03-01", None, "payment_types_present")
    typed("new-type", "2020-12-01", "drones")
    plant.expected["payment_types_not_new"].add(("typed", "2020-12-31"))
    december = {"accident_date": "2020-12-01", "report_date": "2020-12-01"}
    plant.claim("pet", segment="pets", events=[("2020-12-02", "payment", 1.0)], **december)
    plant.expected["segments_not_new"].add(("pets", "2020-12-31"))
    old = {"accident_date": "2019-01-01", "report_date": "2019-01-01"}
    plant.claim("boat", segment="marine", events=[("2019-12-31", "payment", 1.0)], **old)
    plant.expected["segments_reach_as_at"].add(("marine", "2019-12-31"))

    # Forty claims a quarter, each closed in the next, but for one flood and one quarter of no closures.
    for start in pd.date_range("2017-01-01", AS_AT, freq="QS"):
        day, closing = start.date(), start.date() + timedelta(days=100)
        closing += timedelta(days=92 * (f"{closing:%Y-%m}" == "2019-10"))
        for number in range(120 if f"{day}" == "2020-10-01" else 40):
            events = [(f"{day}", "case_estimate", 0.0), (f"{closing}", "finalise")]
            plant.claim(
                f"steady-{day}-{number}",
                segment="steady",
                accident_date=f"{day}",
                report_date=f"{day}",
                events=events,
            )
    plant.expected["period_volumes_usual"].add(("steady", "2020-12-31"))
    plant.expected["period_volumes_usual"].add(("home", "2020-03-31"))  # where most planted claims fall
    plant.expected["finalisation_rate_usual"].add(("steady", "2019-12-31"))


def plant_in_other_tables(plant):
    exposure = {"period_end": "2020-12-31", "exposure": 1.0, "earned_premium": 1.0, "unearned_premium": 1.0}
    plant.row("exposure", "exposure_key_unique", segment="home", **exposure)
    plant.row("exposure", "exposure_segment_present", segment=None, **exposure)
    plant.row(
        "exposure",
        "exposure_not_negative",
        "exposure_segments_known",
        segment="minus",
        **exposure | {"exposure": -1.0},
    )
    plant.row("exposure", segment="marine", **exposure)
    plant.expected["exposure_complete"].add(("marine", "2019-03-31"))
    ledger = {"period_end": "2020-12-31", "measure": "payment", "amount": 0.0}
    plant.row("ledger", "ledger_key_unique", segment="home", **ledger)
    plant.row("ledger", "ledger_measure_known", segment="fees", **ledger | {"measure": "fee"})
    plant.row("ledger", "ledger_amount_present", segment="blank", **ledger | {"amount": NAN})
    plant.row(
        "ledger", "ledger_period_end_is_month_end", segment="early", **ledger | {"period_end": "2020-12-30"}
    )
    plant.row("ledger", "ledger_segment_not_total", segment="total", **ledger)
    plant.row(
        "triangles",
        "triangles_development_from_one",
        segment="zero",
        origin="2020Q4",
        development=0,
        paid=1.0,
    )
    plant.row("inflation", "inflation_index_positive", period_end="2020-11-30", index=0.0)
    plant.row(
        "yield_curve", "yield_curve_rate_is_a_fraction", as_at="2020-12-31", term_years=30.0, spot_rate=4.5
    )


def plant_all():
    plant = Planter()
    for add in (
        plant_in_claims,
        plant_in_transactions,
        plant_in_statuses,
        plant_in_segments,
        plant_in_other_tables,
    ):
        add(plant)
    return plant


PLANTED = plant_all()


@pytest.fixture(scope="module")
def outcome(tmp_path_factory):
    project = Project.create(
        tmp_path_factory.mktemp("planted"), PLANTED.planted(), QUICK + "[checks]\nlarge_claim = 1e6"
    )
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(expectations, "PART_ROWS", 8_000)  # so that the transactions are checked in parts
        run = project.check(status=3)
    return project.results("check_results", run), project.results("check_failures", run)


@pytest.mark.parametrize("check", sorted(PLANTED.expected))
def test_the_check_names_exactly_the_planted_rows(outcome, check):
    results, failures = outcome
    rows = failures[failures["check_name"] == check].astype(object).where(failures.notna(), None)
    expected = PLANTED.expected[check]
    if isinstance(next(iter(expected)), tuple):
        named = set(zip(rows["segment"], rows["period_end"], strict=True))
    else:
        group = results.set_index("check_name").loc[check, "check_group"]
        named = set(rows["claim_id" if group in ("claims", "transactions") else "segment"])
    assert named == expected


def test_no_other_check_fails_but_the_ledger_which_lacks_the_planted_money(outcome):
    results, _ = outcome
    assert results["error"].isna().all()
    assert set(results.query("passed == 0")["check_name"]) == {*PLANTED.expected, "ledger_reconciles"}
    assert len(PLANTED.expected) >= 25


def test_clean_data_passes_every_check(tmp_path):
    assert Project.create(tmp_path).check()["failed_checks"] == []


def test_every_check_says_what_it_expects():
    assert [check.name for check in all_checks(all_suites({})) if not check.description.endswith(".")] == []
