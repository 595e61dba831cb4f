"""The adaptive PPCI against the static one and a moving average, and the speed of the claim size filter.

python benchmarks/adaptive.py [accuracy] [speed] [--portfolios 200] [--claims 1000000]
"""

import argparse
import time
import warnings
from collections import defaultdict
from datetime import date
from itertools import pairwise

import numpy as np
import pyarrow as pa

from runoff.arrays import FloatArray
from runoff.experience import Experience
from runoff.intake.claim_records import claim_records
from runoff.intake.tables import TABLES
from runoff.models.adaptive.claim_size import AdaptiveClaimSize
from runoff.models.adaptive.claims import by_cell
from runoff.models.adaptive.mulquiney import PRESETS, ppci_design
from runoff.models.adaptive.ppci import AdaptivePpci
from runoff.models.glm.ppci import Ppci
from runoff.periods import Calendar
from runoff.queries import open_queries
from runoff.settings.adaptive import AdaptiveSettings, DriftSettings
from runoff.settings.models import ModelSettings
from runoff.triangle import Triangle

SETTINGS, QUARTERS = ModelSettings(), Calendar()
FIRST, SIZE, CLAIMS = 2010 * 4, 40, 250
ORIGIN, DEVELOPMENT = np.mgrid[:SIZE, :SIZE]
PAST = ORIGIN + DEVELOPMENT < SIZE

# Mulquiney's large portfolio: his Hoerl curve, and a coefficient of variation from 27% at development 0
# to 100% at 60, taken here as a straight line.
HOERL = np.exp(ppci_design(np.arange(SIZE, dtype=float)) @ [4.998, 1.660, -0.115])
LOG_VARIANCE = np.log1p(np.interp(np.arange(SIZE), [0, 60], [0.27, 1.0]) ** 2)
SCENARIOS = {
    # The quarterly step, and the multiple of LOG_VARIANCE: the corners of his range, and no drift.
    "slow drift, small": (PRESETS["stable"], 4),
    "fast drift, large": (PRESETS["variable"], 1),
    "no drift, large": (0.0, 1),
    "slow drift, large": (PRESETS["stable"], 1),
    "fast drift, small": (PRESETS["variable"], 4),
}


def triangle(increments: FloatArray) -> Triangle:
    return Triangle(QUARTERS, FIRST, np.where(PAST, increments.cumsum(axis=1), 0.0), PAST)


def portfolio(step: float, noise: float, rng: np.random.Generator) -> tuple[Experience, float]:
    """Levels by origin and by payment period are random walks. The truth is at the last level reached."""
    by_origin, by_period = rng.normal(0, step, (2, SIZE)).cumsum(axis=1)
    mean = CLAIMS * HOERL * np.exp(by_origin[ORIGIN] + by_period[np.minimum(ORIGIN + DEVELOPMENT, SIZE - 1)])
    paid = mean * rng.lognormal(-noise * LOG_VARIANCE / 2, np.sqrt(noise * LOG_VARIANCE), mean.shape)
    reported = np.where(DEVELOPMENT == 0, float(CLAIMS), 0.0)
    return Experience("motor", {"paid": triangle(paid), "reported": triangle(reported)}), mean[~PAST].sum()


def moving_average(experience: Experience, quarters: int = 8) -> FloatArray:
    """Cash flows from each development period's average, smoothed over seven of them in the tail."""
    paid = experience.paid
    recent = paid.known & (paid.diagonal >= paid.origins - quarters)
    totals, cells = (paid.incremental * recent).sum(axis=0), recent.sum(axis=0)
    smoothed = np.convolve(totals, np.ones(7), "same") / np.convolve(cells, np.ones(7), "same")
    averages = np.where(np.arange(paid.developments) < 20, totals / cells, smoothed)
    return paid.cash_flows(np.tile(averages, (paid.origins, 1)))


def revisions(forecasts: list[FloatArray]) -> list[float]:
    """Each quarter's change in the forecast of the cells that it and the quarter before both leave ahead."""
    changes = []
    for before, after in pairwise(forecasts):
        origins, periods = before.shape
        shared = np.arange(1, periods) <= np.arange(origins)[:, None] - 1
        changes.append(after[:origins, : periods - 1][shared].sum() / before[:, 1:][shared].sum() - 1)
    return changes


def root_mean_square(values: list[float]) -> float:
    return float(np.sqrt(np.mean(np.square(values))))


def last_year(model: AdaptivePpci, dates: list[Experience]) -> list[FloatArray]:
    """The forecasts at a year end, at three quarters that resume, and at a year end that calibrates again."""
    fit, forecasts = model.fit(dates[0]), []
    for known in dates[:-1]:
        fit = fit.advanced(known)
        forecasts.append(fit.project(known))
    return [*forecasts, model.fit(dates[-1]).project(dates[-1])]


def accuracy(arguments: argparse.Namespace) -> None:
    for seed, (name, (step, noise)) in enumerate(SCENARIOS.items()):
        rng = np.random.default_rng(seed)
        true = DriftSettings(
            payment_level=2 * step, accident_level=2 * step, accident_shape=0, inflation_rate=0
        )
        filters = {"adaptive": SETTINGS.adaptive, "adaptive told the drift": AdaptiveSettings(drift=true)}
        errors, changes = defaultdict(list), defaultdict(list)
        for _ in range(arguments.portfolios):
            experience, truth = portfolio(step, noise, rng)
            dates = [*(experience.as_at(FIRST + SIZE - 1 - back) for back in (4, 3, 2, 1)), experience]
            forecasts = {
                method: last_year(AdaptivePpci(SETTINGS.glm, own), dates) for method, own in filters.items()
            }
            forecasts["static"] = [Ppci(SETTINGS.glm).fit(experience).project(experience)]
            forecasts["moving average"] = [*map(moving_average, dates)]
            for method, flows in forecasts.items():
                errors[method].append(flows[-1].sum() / truth - 1)
                changes[method] += revisions(flows)
        print(f"{arguments.portfolios} portfolios: {name}")
        for measure, found in (("prediction error", errors), ("quarterly revision", changes)):
            spread = {method: root_mean_square(values) for method, values in found.items() if values}
            for method, size in spread.items():
                print(
                    f"  {measure}, {method}: {size:.2%} (adaptive is {spread['adaptive'] / size:.2f} of it)"
                )


def single_claims(count: int, as_at: date) -> dict[str, FloatArray]:
    """`count` finalised claims, and those still open. Size rises with operational time and by 4% a year."""
    rng, days = np.random.default_rng(0), (as_at - QUARTERS.start(FIRST)).days
    accident = rng.integers(0, days + 1, 2 * count)
    rank = rng.random(2 * count)
    closed = accident + np.floor(-700 * np.log1p(-rank))
    kept = slice(np.searchsorted(np.cumsum(closed <= days), count) + 1)
    size = np.exp(8 + 3 * rank + 0.04 * closed / 365.25) * rng.gamma(1.0, 1.0, 2 * count)
    columns = {"accident": accident, "closed": closed, "rank": rank, "size": size, "seen": closed <= days}
    return {name: values[kept] for name, values in columns.items()}


def input_tables(claims: dict[str, FloatArray]) -> dict[str, pa.Table]:
    start, seen = np.datetime64(QUARTERS.start(FIRST)), claims["seen"].astype(bool)
    accident, closed = (start + claims[name].astype(int) for name in ("accident", "closed"))
    names = pa.array(np.arange(len(seen))).cast(pa.string())
    given = {
        "claims": {
            "claim_id": names,
            "segment": pa.repeat("injury", len(seen)),
            "accident_date": accident,
            "report_date": accident,
            "finalised_date": pa.array(closed, mask=~seen),
        },
        "transactions": {
            "claim_id": names.filter(seen),
            "transaction_date": closed[seen],
            "kind": pa.repeat("payment", int(seen.sum())),
            "amount": claims["size"][seen].round(2),
        },
    }
    tables = {}
    for name, contract in TABLES.items():
        own = pa.table(given.get(name, {}))
        columns = [
            own[field.name].cast(field.type)
            if field.name in own.schema.names
            else pa.nulls(len(own), field.type)
            for field in contract.schema
        ]
        tables[name] = pa.table(columns, contract.schema).append_column("row", pa.array(np.arange(len(own))))
    tables["triangles"] = tables["triangles"].set_column(1, "origin", pa.nulls(0, pa.date32()))
    return tables


def speed(arguments: argparse.Namespace) -> None:
    import statsmodels.api as sm

    as_at = QUARTERS.end(FIRST + SIZE - 1)
    claims = single_claims(arguments.claims, as_at)
    with open_queries(QUARTERS, as_at) as queries:
        for name, table in input_tables(claims).items():
            queries.connection.register(name, table)
        queries.run("prepare/tables")
        started = time.perf_counter(), time.process_time()
        records = claim_records(queries, {})["injury"]
        empty = triangle(np.zeros(PAST.shape))
        paid = triangle(by_cell(records.finalised, records.finalised.amount, empty))
        reported = triangle(by_cell(records.reported, records.reported.claims.astype(float), empty))
        experience = Experience("injury", {"paid": paid, "reported": reported}, claims=records)
        fit = AdaptiveClaimSize(SETTINGS.glm, SETTINGS.adaptive).fit(experience)
        ours = time.perf_counter() - started[0], time.process_time() - started[1]

    seen = claims["seen"].astype(bool)
    t, years = claims["rank"][seen], claims["closed"][seen] / 365.25
    hinges = [
        np.maximum(1 - 10 * t, 0),
        np.maximum(0.3 - t, 0),
        *(np.maximum(t - k, 0) for k in (0.6, 0.8, 0.95)),
    ]
    curve = np.column_stack([np.ones_like(t), t - 0.5, *hinges])
    design = np.column_stack([curve, curve[:, :3] * years[:, None]])
    started = time.perf_counter(), time.process_time()
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        peer = sm.GLM(claims["size"][seen], design, sm.families.Tweedie(var_power=2.3)).fit()
    theirs = time.perf_counter() - started[0], time.process_time() - started[1]

    print(
        f"{records.finalised.claims.sum():,} finalised claims, with inflation of {np.expm1(0.04):.1%} a year"
    )
    rates = fit.diagnostics.statistics["superimposed_inflation"], np.expm1(peer.params[7])
    for name, (wall, cpu), rate in zip(
        ("group, calibrate and filter", "statsmodels GLM"), (ours, theirs), rates, strict=True
    ):
        print(f"  {name}: {wall:.1f} s, {cpu:.1f} s of processor time; finds {rate:.1%}")
    print(f"  ratio: {ours[0] / theirs[0]:.2f}, and {ours[1] / theirs[1]:.2f} in processor time")


if __name__ == "__main__":
    studies = {study.__name__: study for study in (accuracy, speed)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("studies", nargs="*", help=f"any of {', '.join(studies)}; by default both")
    parser.add_argument("--portfolios", type=int, default=200)
    parser.add_argument("--claims", type=int, default=1_000_000)
    given = parser.parse_args()
    if unknown := set(given.studies) - set(studies):
        parser.error(f"no study is called {', '.join(sorted(unknown))}")
    for chosen in given.studies or studies:
        studies[chosen](given)
