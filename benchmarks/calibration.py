"""Whether the adopted distribution holds: where later payments fell in it, on Schedule P and SPLICE.

python benchmarks/calibration.py [--data ../shared/data] [--only calibrate meyers others splice speed]

`calibrate` sees only the companies with an even code. The others report the odd ones apart.
"""

import argparse
from collections import defaultdict
from collections.abc import Iterable
from datetime import date
from itertools import combinations
from pathlib import Path
from statistics import NormalDist, median
from time import process_time

import numpy as np

from runoff.experience import Experience
from runoff.intake.frames import experiences_from_files
from runoff.liability.economy import Economy
from runoff.models.adopted import ADOPTED
from runoff.models.segment import fit_segment
from runoff.periods import Calendar
from runoff.risk.segment import simulate_segment
from runoff.settings.liabilities import RiskSettings
from runoff.settings.models import ModelSettings
from runoff.settings.root import Settings
from runoff.settings.simulation import SimulationSettings
from runoff.studies.backtest import Score, backtest_at, outcome_since, uniformities
from runoff.studies.percentiles import adopted_draws, percentile_in, uniformity

NO_TAIL = ModelSettings(tail="none")
VARIATIONS = (0.0, 0.05, 0.1, 0.125, 0.15, 0.175, 0.2, 0.25)


def schedule_p(data: Path, name: str = "meyers-200.csv") -> list[Experience]:
    files = {"triangles": data / "schedule-p" / name}
    return experiences_from_files(files, date(2006, 12, 31), Calendar("year"))


def splice_sets(data: Path) -> list[Experience]:
    return [
        experience
        for folder in (data / "splice-1", data / "splice-3", data / "splice-5")
        for experience in experiences_from_files(
            {"claims": folder / "claims.csv", "transactions": folder / "transactions.csv.gz"},
            date(2039, 12, 31),
            Calendar("quarter"),
        )
    ]


def company(segment: str) -> int:
    return int(segment.rpartition("-")[2])


def is_steady(experience: Experience) -> bool:
    known = experience.as_at(1997)
    has_premium = known.earned_premium is not None and (known.earned_premium > 0).all()
    return bool(has_premium and (known.paid.latest[:-1] > 0).all())


def scored(experiences: Iterable[Experience], year: int, settings: ModelSettings = NO_TAIL) -> list[Score]:
    return [
        score
        for later in experiences
        for score in backtest_at(
            later.as_at(later.calendar.period_ending(date(year, 12, 31))),
            later,
            settings,
            SimulationSettings(),
            RiskSettings(),
        ).scores
    ]


def show(heading: str, scores: Iterable[Score]) -> None:
    print(f"\n{heading}\n  {'':16}outcomes      D  critical   75th  central 90%  over 99th")
    for method, found in uniformities(scores).items():
        print(
            f"  {method:16}{len(found.percentiles):8}{found.distance:7.1f}{found.critical_distance:10.1f}"
            f"{found.covered_at_75:7.1%}{found.within_central_90:13.1%}"
            f"{np.mean(np.array(found.percentiles) > 0.99):11.1%}"
        )


def show_halves(heading: str, scores: list[Score]) -> None:
    show(heading, scores)
    show("  of which odd codes, held out", (score for score in scores if company(score.segment) % 2))


def calibrate(data: Path) -> None:
    risks, percentiles = [RiskSettings(systemic=variation) for variation in VARIATIONS], []
    for later in schedule_p(data, "all-779.csv.gz"):
        if company(later.segment) % 2 == 0 and is_steady(later):
            known = later.as_at(1997)
            adopted = fit_segment(known, NO_TAIL, np.random.default_rng(0)).fits[ADOPTED]
            actual, _ = outcome_since(known.paid, later.paid, known.paid.developments)
            draws = adopted_draws(adopted, known, risks, SimulationSettings(draws=4000))
            percentiles.append([percentile_in(own, actual) for own in draws])
    print(f"\n{len(percentiles)} triangles of even codes, end of 1997\n  systemic      D   75th  central 90%")
    for variation, own in zip(VARIATIONS, np.transpose(percentiles), strict=True):
        found = uniformity(own.tolist())
        print(
            f"  {variation:8.1%}{found.distance:7.1f}{found.covered_at_75:7.1%}"
            f"{found.within_central_90:13.1%}"
        )


def meyers(data: Path) -> None:
    companies = schedule_p(data)
    scores = scored(companies, 1997)
    show_halves("Meyers' 200, end of 1997", scores)
    show_halves("Meyers' 200, end of 1995", scored(companies, 1995))
    lines = defaultdict(list)
    for score in scores:
        if score.method == ADOPTED and score.percentile is not None:
            lines[company(score.segment)].append(
                NormalDist().inv_cdf(min(max(score.percentile, 0.005), 0.995))
            )
    pairs = np.array([pair for own in lines.values() for pair in combinations(own, 2)])
    print(f"\nCorrelation of one company's lines, {len(pairs)} pairs: {np.corrcoef(pairs.T)[0, 1]:.2f}")


def others(data: Path) -> None:
    chosen = {experience.segment for experience in schedule_p(data)}
    rest = [each for each in schedule_p(data, "all-779.csv.gz") if each.segment not in chosen]
    show_halves("Others with premium and payments in every year", scored(filter(is_steady, rest), 1997))
    show("The rest", scored((each for each in rest if not is_steady(each)), 1997))


def splice(data: Path) -> None:
    sets = splice_sets(data)
    scores = [score for year in range(2015, 2020) for score in scored(sets, year, ModelSettings())]
    show("SPLICE by quarter, ends of 2015-2019", scores)


def speed(data: Path) -> None:
    settings = Settings()
    cases = {
        "10 by 10": [each.as_at(1997) for each in schedule_p(data)[:9]],
        "40 by 40": [
            each.as_at(each.calendar.period_ending(date(2019, 12, 31))) for each in splice_sets(data)
        ],
    }
    for name, experiences in cases.items():
        seconds = []
        for experience in experiences:
            fits = fit_segment(experience, settings.models, np.random.default_rng(0))
            start = process_time()
            simulate_segment(fits, Economy(), settings.for_segment(experience.segment), settings.simulation)
            seconds.append(process_time() - start)
        print(f"{name}, every method, 10,000 draws: {1000 * median(seconds):,.0f} ms of CPU a segment")


STUDIES = {study.__name__: study for study in (calibrate, meyers, others, splice, speed)}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", nargs="+", choices=STUDIES, default=list(STUDIES))
    parser.add_argument("--data", type=Path, default=Path(__file__).resolve().parents[2] / "shared" / "data")
    options = parser.parse_args()
    for name in options.only:
        STUDIES[name](options.data)
