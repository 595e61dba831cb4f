"""How often monitoring flags a segment: with nothing changed, and after a 20% rise in payments.

Each portfolio has a full valuation with default settings at a year end, after 8 to 10 years of accidents. The
next four quarters are rolled forward and monitored. Then the first two are monitored again with the rise.

python benchmarks/monitoring.py [PORTFOLIOS [SEED]]
"""

import sys
import time
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from datetime import date
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
from threadpoolctl import threadpool_limits

from runoff.experience import Experience
from runoff.intake.frames import experiences_from_files
from runoff.models.adopted import ADOPTED
from runoff.models.interface import Fit
from runoff.models.segment import fit_segment
from runoff.monitoring.carry import carry
from runoff.monitoring.monitor import monitor
from runoff.periods import Calendar
from runoff.randomness import stream
from runoff.settings.root import Settings
from runoff.synthetic.insurer import CLASSES, simulate_insurer
from runoff.synthetic.mulquiney import LARGE, SMALL, simulate_experience
from runoff.synthetic.shift import with_rise

RISE = 1.2
SETTINGS = Settings().for_segment("any")
LARGE_MOTOR = replace(CLASSES[0], name="motor_injury, 6,000 a year", claims_a_year=6000)


def portfolios(seed: int) -> Iterator[Experience]:
    years = 9 + seed % 3
    tables = simulate_insurer(seed, years=years, classes=[*CLASSES, LARGE_MOTOR]).tables
    with TemporaryDirectory() as folder:
        files = {name: Path(folder, f"{name}.parquet") for name in ("claims", "transactions", "exposure")}
        files["inflation"] = Path(folder, "inflation.parquet")
        for name, path in files.items():
            tables[name].to_parquet(path)
        insurer = experiences_from_files(files, date(2015 + years, 12, 31), Calendar())
    yield from insurer
    yield Experience("workers_compensation, paid only", {"paid": insurer[-1].paid})
    for model in ("ppci", "ppcf"):
        for name, size in (("large", LARGE), ("small", SMALL)):
            experience = simulate_experience(model, size, 4 * years, stream(seed, model, name))
            yield replace(experience, segment=f"Mulquiney {model.upper()}, {name}")


def grades(fits: dict[str, Fit], experience: Experience, year_end: int, quarters: int) -> Iterator[str]:
    for period in range(year_end, year_end + quarters):
        previous, now = experience.as_at(period), experience.as_at(period + 1)
        yield monitor(fits, previous, now, SETTINGS).grade
        fits = fits | {ADOPTED: carry(fits, previous, now, SETTINGS)}


def report(name: str, unchanged: list[str], found: list[bool]) -> None:
    likely, possible = (np.mean([grade == each for grade in unchanged]) for each in ("likely", "possible"))
    print(
        f"{name:<34}{len(unchanged):>9}{likely:>8.1%}{possible:>10.1%}{len(found):>7}{np.mean(found):>9.0%}"
    )


def main(count: int = 15, first_seed: int = 1000) -> None:
    unchanged, found, seconds = defaultdict(list), defaultdict(list), []
    for seed in range(first_seed, first_seed + count):
        for experience in portfolios(seed):
            year_end = experience.paid.as_at_period - 4
            fits = fit_segment(experience.as_at(year_end), SETTINGS, stream(seed)).fits
            start = time.process_time()
            unchanged[experience.segment] += grades(fits, experience, year_end, 4)
            seconds.append((time.process_time() - start) / 4)
            risen = with_rise(experience, year_end + 1, RISE)
            found[experience.segment].append("likely" in grades(fits, risen, year_end, 2))
    print(f"{'Portfolio':<34}{'quarters':>9}{'likely':>8}{'possible':>10}{'rises':>7}{'flagged':>9}")
    for name in unchanged:
        report(name, unchanged[name], found[name])
    report("All", *([each for own in kept.values() for each in own] for kept in (unchanged, found)))
    print(f"Seconds to monitor and carry a segment: median {np.median(seconds):.2f}, most {max(seconds):.2f}")


if __name__ == "__main__":
    with threadpool_limits(1):
        main(*map(int, sys.argv[1:]))
