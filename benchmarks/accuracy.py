"""How close each method comes to what was later paid, on SPLICE, Schedule P and the synthetic insurer.

python benchmarks/accuracy.py [--data ../shared/data] [splice] [meyers] [others] [synthetic]
"""

import argparse
from collections import Counter
from dataclasses import replace
from datetime import date
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from runoff.experience import Experience
from runoff.intake.frames import experiences_from_files
from runoff.models.segment import fit_segment
from runoff.periods import Calendar, Grain
from runoff.settings.models import ModelSettings
from runoff.studies.backtest import Score, backtest, summarise
from runoff.synthetic.insurer import simulate_insurer

NO_TAIL = ModelSettings(tail="none")
SPLICE_SETTLED = date(2039, 12, 31)
SCHEDULE_P_SETTLED = date(2006, 12, 31)


def show(heading: str, scores: list[Score]) -> None:
    print(f"\n{heading}\n  {'method':30}{'valued':>7}{'mean |error|':>14}{'median |error|':>16}{'median':>9}")
    for row in summarise(scores):
        errors = f"{row.mean_absolute_error:14.1%}{row.median_absolute_error:16.1%}{row.median_error:+9.1%}"
        print(f"  {row.method:30}{row.valuations:7}{errors}")


def scored(experiences: list[Experience], days: list[date], settings: ModelSettings) -> list[Score]:
    """The outcomes are complete, so the whole estimate is scored, however late it expects the cash."""
    return [
        replace(score, expected=score.outstanding)
        for experience in experiences
        for score in backtest(
            experience, [experience.calendar.period_ending(day) for day in days], settings
        ).scores
    ]


def year_ends(*years: int) -> list[date]:
    return [date(year, 12, 31) for year in years]


def splice(data: Path) -> None:
    grains: tuple[Grain, ...] = ("quarter", "year")
    for grain in grains:
        sets = [
            experience
            for folder in (data / "splice-1", data / "splice-3", data / "splice-5")
            for experience in experiences_from_files(
                {"claims": folder / "claims.csv", "transactions": folder / "transactions.csv.gz"},
                SPLICE_SETTLED,
                Calendar(grain),
            )
        ]
        dates = {"ends of 2017-2019": year_ends(2017, 2018, 2019), "ends of 2015-2016": year_ends(2015, 2016)}
        if grain == "quarter":
            dates["30 June 2017-2019"] = [date(year, 6, 30) for year in (2017, 2018, 2019)]
        for name, days in dates.items():
            show(f"SPLICE by {grain}, {name}", scored(sets, days, ModelSettings()))


def schedule_p(data: Path, name: str) -> list[Experience]:
    return experiences_from_files(
        {"triangles": data / "schedule-p" / name}, SCHEDULE_P_SETTLED, Calendar("year")
    )


def meyers(data: Path) -> None:
    companies = schedule_p(data, "meyers-200.csv")
    for year in (1997, 1995):
        show(f"Meyers' 200, end of {year}", scored(companies, year_ends(year), NO_TAIL))


def others(data: Path) -> None:
    chosen = {experience.segment for experience in schedule_p(data, "meyers-200.csv")}
    companies = schedule_p(data, "all-779.csv.gz")
    outcomes: Counter[str] = Counter()
    steady = []
    for company in companies:
        known = company.as_at(1997)
        valued = fit_segment(known, NO_TAIL, np.random.default_rng(0))
        if not np.isfinite(valued.fits["adopted"].project(known)).all():
            outcomes["not finite"] += 1
        else:
            outcomes["stated fallback" if valued.weights[0].method == "fallback" else "finite estimate"] += 1
        has_premium = known.earned_premium is not None and (known.earned_premium > 0).all()
        if company.segment not in chosen and has_premium and (known.paid.latest[:-1] > 0).all():
            steady.append(company)
    print(f"\nAll {len(companies)} Schedule P triangles: {dict(outcomes)}")
    show(
        "Other triangles with premium and payments in every year, end of 1997",
        scored(steady, year_ends(1997), NO_TAIL),
    )


def synthetic(_: Path) -> None:
    scores = []
    for seed in (1, 2, 3):
        insurer = simulate_insurer(seed)
        with TemporaryDirectory() as folder:
            tables = ("claims", "transactions", "exposure", "inflation")
            files = {table: Path(folder, f"{table}.parquet") for table in tables}
            for table, path in files.items():
                insurer.tables[table].to_parquet(path)
            experiences = experiences_from_files(files, date(2026, 12, 31), Calendar())
        for day in year_ends(2021, 2025):
            truth = insurer.paid_later(day)
            own = scored(experiences, [day], ModelSettings())
            scores += [replace(score, actual=truth[score.segment]) for score in own]
    show("The synthetic insurer's three classes, three seeds, ends of 2021 and 2025", scores)


if __name__ == "__main__":
    studies = {study.__name__: study for study in (splice, meyers, others, synthetic)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("studies", nargs="*", help=f"any of {', '.join(studies)}; by default all")
    parser.add_argument("--data", type=Path, default=Path(__file__).resolve().parents[2] / "shared" / "data")
    arguments = parser.parse_args()
    if unknown := set(arguments.studies) - set(studies):
        parser.error(f"no study is called {', '.join(sorted(unknown))}")
    for name in arguments.studies or studies:
        studies[name](arguments.data)
