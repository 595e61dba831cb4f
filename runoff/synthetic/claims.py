"""One class of synthetic claims, with every transaction to the last. Times are in years from the start."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from runoff.arrays import FloatArray, IntArray

DAYS_A_YEAR = 365.25
ECONOMIC_INFLATION = 0.03
GROWTH = 0.02

_CASE_ADEQUACY = 0.85
"""Case estimates start short of what will be paid, as they usually do."""


@dataclass(frozen=True)
class ClaimClass:
    name: str
    claims_a_year: float
    report_delay: float
    duration: float
    """The mean time from report to finalisation. Longer claims cost more."""
    nil_share: float
    size: float
    """The mean cost of a claim that is not nil, in the money of the first day."""
    size_spread: float
    superimposed_inflation: float
    payments_a_year: float
    lump_sum_share: float
    """How much of the cost is paid at settlement, rather than along the way."""
    reopened_share: float
    recovered_share: float
    duration_shape: float = 2.5
    retention: float | None = None
    """Reinsurers repay what a claim costs above this."""

    @property
    def inflation(self) -> float:
        return (1 + ECONOMIC_INFLATION) * (1 + self.superimposed_inflation) - 1


@dataclass(frozen=True, eq=False)
class _Spells:
    """Times during which claims are open, with what each costs in the money of the first day."""

    claim: IntArray
    opened: FloatArray
    closed: FloatArray
    cost: FloatArray


def simulate_claims(
    kind: ClaimClass, start: np.datetime64, years: int, rng: np.random.Generator
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The `claims` and `transactions` tables, the latter in each claim's order of events."""
    days = np.arange((start.astype("M8[Y]") + years - start).astype("m8[D]").astype(int))
    daily = rng.poisson(kind.claims_a_year / DAYS_A_YEAR * (1 + GROWTH) ** (days / DAYS_A_YEAR))
    accident = (days.repeat(daily) + 0.5) / DAYS_A_YEAR
    count = len(accident)
    report = accident + rng.exponential(kind.report_delay, count)
    relative_duration = rng.gamma(kind.duration_shape, 1 / kind.duration_shape, count)
    nil = rng.random(count) < kind.nil_share
    cost = np.where(nil, 0, kind.size * relative_duration * _noise(kind.size_spread, count, rng))
    closed = report + kind.duration * relative_duration * np.where(nil, 0.3, 1) + 2 / DAYS_A_YEAR
    first = _Spells(np.arange(count), report, closed, cost)

    again = np.flatnonzero(~nil & (rng.random(count) < kind.reopened_share))
    reopened = closed[again] + rng.exponential(0.4, len(again)) + 7 / DAYS_A_YEAR
    reclosed = reopened + rng.exponential(kind.duration / 4, len(again)) + 2 / DAYS_A_YEAR
    second = _Spells(again, reopened, reclosed, 0.15 * cost[again] * _noise(0.5, len(again), rng))

    events = pd.concat(
        [_handle(first, kind, rng), _events(again, reopened, "reopen"), _handle(second, kind, rng)]
    )
    events = pd.concat([events, _recoveries(events, kind, rng)], ignore_index=True).sort_values(
        "time", kind="stable"
    )

    def dated(time: FloatArray) -> np.ndarray:
        return np.asarray(start + (time * DAYS_A_YEAR).astype("m8[D]"))

    names = pd.Series([f"{kind.name}-{number:06d}" for number in range(1, count + 1)])
    claims = {
        "claim_id": names,
        "segment": kind.name,
        "accident_date": dated(accident),
        "report_date": dated(report),
    }
    transactions = {
        "claim_id": names.array.take(events["claim"].to_numpy()),
        "transaction_date": dated(events["time"].to_numpy()),
        "kind": events["kind"].array,
        "amount": events["amount"].to_numpy().round(2),
    }
    return pd.DataFrame(claims), pd.DataFrame(transactions)


def _noise(spread: float | FloatArray, count: int, rng: np.random.Generator) -> FloatArray:
    """Lognormal, with mean one."""
    return np.exp(rng.normal(-np.square(spread) / 2, spread, count))


def _events(claim: IntArray, time: FloatArray, kind: str, amount: FloatArray | float = 0.0) -> pd.DataFrame:
    return pd.DataFrame({"claim": claim, "time": time, "kind": kind, "amount": amount})


def _handle(spells: _Spells, kind: ClaimClass, rng: np.random.Generator) -> pd.DataFrame:
    """A first case estimate; payments, each followed by a better estimate; then finalisation."""
    length = spells.closed - spells.opened
    instalments = np.where(spells.cost > 0, 1 + rng.poisson(kind.payments_a_year * length), 0)
    spell = np.repeat(np.arange(len(length)), instalments)
    number = np.arange(len(spell)) - np.repeat(np.cumsum(instalments) - instalments, instalments) + 1
    progress, last = number / instalments[spell], number == instalments[spell]
    time = np.where(last, spells.closed[spell], spells.opened[spell] + progress * length[spell])
    share = (1 - kind.lump_sum_share) / instalments[spell] * _noise(
        0.2, len(spell), rng
    ) + kind.lump_sum_share * last
    paid = spells.cost[spell] * share * (1 + kind.inflation) ** time

    total = np.bincount(spell, paid, minlength=len(length))
    remaining = total[spell] - pd.Series(paid).groupby(spell).cumsum().to_numpy()
    misjudged = _CASE_ADEQUACY * _noise(0.6, len(length), rng)
    # Nobody knows at first that a claim will cost nothing.
    opening = np.where(total > 0, total, 0.3 * kind.size * (1 + kind.inflation) ** spells.opened) * misjudged
    revised = remaining * misjudged[spell] ** (1 - progress)
    return pd.concat(
        [
            _events(spells.claim, spells.opened, "case_estimate", opening),
            _events(spells.claim[spell], time, "payment", paid),
            _events(spells.claim[spell][~last], time[~last], "case_estimate", revised[~last]),
            _events(spells.claim, spells.closed, "case_estimate"),
            _events(spells.claim, spells.closed, "finalise"),
        ]
    )


def _recoveries(events: pd.DataFrame, kind: ClaimClass, rng: np.random.Generator) -> pd.DataFrame:
    """From third parties and from reinsurers, some months after the last payment."""
    paid = (
        events[events["kind"] == "payment"].groupby("claim").agg(time=("time", "max"), cost=("amount", "sum"))
    )
    claim, cost = paid.index.to_numpy(), paid["cost"].to_numpy()
    time = paid["time"].to_numpy() + rng.exponential(0.3, len(claim))
    recovered = rng.random(len(claim)) < kind.recovered_share
    excess = cost - (np.inf if kind.retention is None else kind.retention)
    share = rng.uniform(0.1, 0.8, recovered.sum())
    return pd.concat(
        [
            _events(claim[recovered], time[recovered], "recovery", share * cost[recovered]),
            _events(claim[excess > 0], time[excess > 0], "reinsurance_recovery", excess[excess > 0]),
        ]
    )
