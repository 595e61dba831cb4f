"""How often monitoring flags a segment: with nothing changed, and after a 20% rise in payments.

Each portfolio has a full valuation at a year end, after 8 to 10 years of accidents. The
next four quarters are rolled forward and monitored. Then the first two are monitored again with the rise.

python benchmarks/monitoring.py [SEEDS [FIRST_SEED]]
"""

import sys
import time
from collections.abc import Iterator
from dataclasses import dataclass, replace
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
from runoff.synthetic.insurer import simulate_insurer
from runoff.synthetic.mulquiney import LARGE, SMALL, simulate_experience
from runoff.synthetic.shift import with_rise

RISE = 1.2
# One method of each kind, and every method whose sub-models are monitored.
METHODS = ["selected_chain_ladder", "incurred_chain_ladder", "ppci", "ppcf", "ppac"]
SETTINGS = Settings(models={"methods": METHODS}).for_segment("any")


def portfolios(seed: int) -> Iterator[Experience]:
    years = 9 + seed % 3
    tables = simulate_insurer(seed, years=years).tables
    with TemporaryDirectory() as folder:
        files = {name: Path(folder, f"{name}.parquet") for name in ("claims", "transactions", "exposure")}
        files["inflation"] = Path(folder, "inflation.parquet")
        for name, path in files.items():
            tables[name].to_parquet(path)
        insurer = experiences_from_files(files, date(2015 + years, 12, 31), Calendar())
    yield from insurer
    yield Experience("workers_compensation, paid only", {"paid": insurer[-1].paid})
    for model in ("ppci", "ppcf"):
        rng = stream(seed, model)
        for name, size in (("large", LARGE), ("large", LARGE), ("small", SMALL)):
            experience = simulate_experience(model, size, 4 * years, rng)
            yield replace(experience, segment=f"Mulquiney {model.upper()}, {name}")


def grades(fits: dict[str, Fit], experience: Experience, year_end: int, quarters: int) -> Iterator[str]:
    for period in range(year_end, year_end + quarters):
        previous, now = experience.as_at(period), experience.as_at(period + 1)
        yield monitor(fits, previous, now, SETTINGS).grade
        if period + 1 < year_end + quarters:
            fits = fits | {ADOPTED: carry(fits, previous, now, SETTINGS)}


@dataclass(frozen=True)
class Trial:
    portfolio: str
    unchanged: list[str]
    rise_flagged: bool
    seconds: float


def trials(seed: int) -> Iterator[Trial]:
    for experience in portfolios(seed):
        year_end = experience.paid.as_at_period - 4
        fits = fit_segment(experience.as_at(year_end), SETTINGS, stream(seed)).fits
        start = time.process_time()
        unchanged = list(grades(fits, experience, year_end, 4))
        seconds = (time.process_time() - start) / 4
        risen = with_rise(experience, year_end + 1, RISE)
        yield Trial(experience.segment, unchanged, "likely" in grades(fits, risen, year_end, 2), seconds)


def report(done: list[Trial]) -> None:
    print(f"{'Portfolio':<34}{'quarters':>9}{'likely':>8}{'possible':>10}{'rises':>7}{'flagged':>9}")
    for name in [*dict.fromkeys(trial.portfolio for trial in done), "All"]:
        own = [trial for trial in done if name in (trial.portfolio, "All")]
        unchanged = np.concatenate([trial.unchanged for trial in own])
        print(
            f"{name:<34}{len(unchanged):>9}{np.mean(unchanged == 'likely'):>8.1%}"
            f"{np.mean(unchanged == 'possible'):>10.1%}{len(own):>7}"
            f"{np.mean([trial.rise_flagged for trial in own]):>9.0%}"
        )
    seconds = [trial.seconds for trial in done]
    print(f"Seconds a segment and quarter: median {np.median(seconds):.2f}, most {max(seconds):.2f}")


def main(seeds: int = 13, first_seed: int = 2000) -> None:
    report([trial for seed in range(first_seed, first_seed + seeds) for trial in trials(seed)])


if __name__ == "__main__":
    with threadpool_limits(1):
        main(*map(int, sys.argv[1:]))
