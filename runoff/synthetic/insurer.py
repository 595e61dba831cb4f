"""A synthetic insurer: three classes of claims, run off to the last payment, with its ledger and economy."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

import numpy as np
import pandas as pd
import pyarrow as pa

from runoff.randomness import stream
from runoff.synthetic.claims import DAYS_A_YEAR, ECONOMIC_INFLATION, GROWTH, ClaimClass, simulate_claims

CLASSES = (
    ClaimClass(
        name="motor_injury",
        claims_a_year=600,
        report_delay=0.3,
        duration=2.2,
        nil_share=0.12,
        size=60_000,
        size_spread=1.1,
        superimposed_inflation=0.03,
        payments_a_year=1.0,
        lump_sum_share=0.85,
        reopened_share=0.03,
        recovered_share=0.03,
        retention=500_000,
    ),
    ClaimClass(
        name="workers_compensation",
        claims_a_year=800,
        report_delay=0.1,
        duration=1.2,
        nil_share=0.15,
        size=24_000,
        size_spread=0.6,
        superimposed_inflation=0.02,
        payments_a_year=6.0,
        lump_sum_share=0.0,
        reopened_share=0.08,
        recovered_share=0.02,
        duration_shape=0.7,
    ),
    ClaimClass(
        name="home",
        claims_a_year=1400,
        report_delay=0.04,
        duration=0.25,
        nil_share=0.10,
        size=7_000,
        size_spread=1.0,
        superimposed_inflation=0.005,
        payments_a_year=2.0,
        lump_sum_share=0.6,
        reopened_share=0.02,
        recovered_share=0.08,
    ),
)
_LOSS_RATIO = 0.7


@dataclass(frozen=True)
class PlantedShift:
    """From a date on, a segment's payments are multiplied by a factor. Case estimates do not foresee it."""

    segment: str
    start: date
    factor: float

    def applied_to(self, transactions: pd.DataFrame) -> pd.DataFrame:
        shifted = (transactions["kind"] == "payment") & (
            transactions["transaction_date"] >= pd.Timestamp(self.start)
        )
        amounts = transactions["amount"]
        return transactions.assign(amount=amounts.mask(shifted, (amounts * self.factor).round(2)))


DEMO_SHIFT = PlantedShift("workers_compensation", date(2026, 1, 1), 1.25)


@dataclass(frozen=True, eq=False)
class Insurer:
    """The input tables by name. They run past any as-at date, to the last payment."""

    tables: dict[str, pd.DataFrame]

    def arrow(self, name: str) -> pa.Table:
        return pa.Table.from_pandas(self.tables[name], preserve_index=False)

    def paid_later(self, as_at: date) -> dict[str, float]:
        """The truth that a valuation estimates: later payments on accidents up to the date, by segment."""
        paid = (
            self.tables["transactions"]
            .query("kind == 'payment'")
            .merge(self.tables["claims"], validate="m:1")
        )
        day = pd.Timestamp(as_at)
        later = paid[(paid["accident_date"] <= day) & (paid["transaction_date"] > day)]
        return dict(later.groupby("segment")["amount"].sum())


def simulate_insurer(
    seed: int = 0,
    first_year: int = 2016,
    years: int = 11,
    classes: Sequence[ClaimClass] = CLASSES,
    shift: PlantedShift | None = None,
) -> Insurer:
    start = np.datetime64(f"{first_year}-01-01")
    parts = [simulate_claims(each, start, years, stream(seed, "insurer", each.name)) for each in classes]
    if shift is not None:
        at = [each.name for each in classes].index(shift.segment)
        parts[at] = (parts[at][0], shift.applied_to(parts[at][1]))
    claims = pd.concat([claims for claims, _ in parts], ignore_index=True)
    transactions = pd.concat([transactions for _, transactions in parts], ignore_index=True)
    transactions = transactions.sort_values("transaction_date", kind="stable", ignore_index=True)
    transactions.insert(0, "transaction_id", np.arange(1, len(transactions) + 1).astype(str))
    quarters = pd.date_range(start, periods=4 * years, freq="QE")
    elapsed = (quarters - start).days.to_numpy() / DAYS_A_YEAR
    return Insurer(
        {
            "claims": claims,
            "transactions": transactions,
            "ledger": ledger_of(claims, transactions),
            "exposure": pd.concat(
                [_exposure(each, quarters, elapsed) for each in classes], ignore_index=True
            ),
            "inflation": pd.DataFrame(
                {"period_end": quarters, "index": (100 * (1 + ECONOMIC_INFLATION) ** elapsed).round(3)}
            ),
            "yield_curve": _yield_curves(quarters, stream(seed, "yields")),
        }
    )


def ledger_of(claims: pd.DataFrame, transactions: pd.DataFrame) -> pd.DataFrame:
    """Each quarter's cash movements and closing case estimates, added up in whole cents."""
    money = transactions[~transactions["kind"].isin(["finalise", "reopen"])]
    money = money.merge(claims[["claim_id", "segment"]], validate="m:1")
    cents = (money["amount"] * 100).round().astype("int64")
    is_balance = money["kind"] == "case_estimate"
    cents[is_balance] -= cents[is_balance].groupby(money["claim_id"]).shift(fill_value=0)
    quarter = money["transaction_date"].dt.to_period("Q")
    totals = (
        cents.groupby([quarter, money["segment"], money["kind"]])
        .sum()
        .unstack(["segment", "kind"], fill_value=0)
    )
    totals = totals.reindex(pd.period_range(quarter.min(), quarter.max()), fill_value=0)
    balances = totals.columns.get_level_values("kind") == "case_estimate"
    totals.loc[:, balances] = totals.loc[:, balances].cumsum()
    totals.index = totals.index.end_time.normalize().rename("period_end")
    ledger = (totals.melt(ignore_index=False, value_name="cents").reset_index()).rename(
        columns={"kind": "measure"}
    )
    return ledger.assign(amount=ledger.pop("cents") / 100)


def _exposure(claim_class: ClaimClass, quarters: pd.DatetimeIndex, elapsed: np.ndarray) -> pd.DataFrame:
    """Twenty policies a claim, priced on the expected cost when it is paid."""
    claims = claim_class.claims_a_year / 4 * (1 + GROWTH) ** (elapsed - 1 / 8)
    paid_at = elapsed + claim_class.report_delay + claim_class.duration
    cost = claims * (1 - claim_class.nil_share) * claim_class.size * (1 + claim_class.inflation) ** paid_at
    premium = (cost / _LOSS_RATIO).round(-2)
    return pd.DataFrame(
        {
            "segment": claim_class.name,
            "period_end": quarters,
            "exposure": (20 * claims).round(),
            "earned_premium": premium,
            "unearned_premium": 2 * premium,  # annual policies, written evenly through the year
        }
    )


def _yield_curves(quarters: pd.DatetimeIndex, rng: np.random.Generator) -> pd.DataFrame:
    short = 0.035 + np.cumsum(rng.normal(0, 0.0015, len(quarters)))
    terms = np.array([0.25, 1, 2, 3, 5, 7, 10, 20])
    rates = short[:, None] + 0.01 * (1 - np.exp(-terms / 5))
    return pd.DataFrame(
        {
            "as_at": quarters.repeat(len(terms)),
            "term_years": np.tile(terms, len(quarters)),
            "spot_rate": rates.ravel().round(4),
        }
    )
