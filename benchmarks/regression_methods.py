"""Each regression method alone, with default settings and no tail, against what was paid later.

python benchmarks/regression_methods.py ../shared/data
"""

import sys
import time
from datetime import date
from pathlib import Path

import numpy as np
import pandas as pd

from runoff.experience import Experience
from runoff.intake.frames import experiences_from_files
from runoff.models.interface import DeclinedError
from runoff.models.registry import METHODS
from runoff.periods import Calendar
from runoff.settings.models import ModelSettings

NAMES = ("odp_glm", "gamma_glm", "glm", "ppci", "ppcf", "ppac", "separation", "ptf")

Case = tuple[Experience, float]


def splice_cases(data: Path) -> list[Case]:
    cases = []
    for folder in sorted(data.glob("splice-*")):
        files = {"claims": folder / "claims.csv", "transactions": folder / "transactions.csv.gz"}
        (latest,) = experiences_from_files(files, date(2019, 12, 31), Calendar("quarter"))
        payments = pd.read_csv(files["transactions"]).query("kind == 'payment'")
        payments = payments.merge(pd.read_csv(files["claims"]), on="claim_id", validate="many_to_one")
        for year in (2017, 2018, 2019):
            end = date(year, 12, 31)
            later = (payments.accident_date <= str(end)) & (payments.transaction_date > str(end))
            cases.append((latest.as_at(latest.calendar.period_of(end)), payments.amount[later].sum()))
    return cases


def schedule_p_cases(path: Path) -> list[Case]:
    ultimates = pd.read_csv(path).query("development == 10").groupby("segment").paid.sum()
    experiences = experiences_from_files({"triangles": path}, date(1997, 12, 31), Calendar("year"))
    return [(each, ultimates[each.segment] - each.paid.latest.sum()) for each in experiences]


def score(title: str, cases: list[Case]) -> None:
    print(f"\n{title}\n{'method':<12}{'valued':>8}{'mean error':>12}{'median error':>14}{'fit, ms':>9}")
    for name in NAMES:
        model, errors, seconds = METHODS[name].model(ModelSettings()), [], []
        for experience, paid_later in cases:
            start = time.process_time()
            try:
                fit = model.fit(experience)
            except DeclinedError:
                continue
            seconds.append(time.process_time() - start)
            if paid_later:
                errors.append(abs(fit.project(experience).sum() / paid_later - 1))
        if errors:
            print(
                f"{name:<12}{len(seconds):>8}{np.mean(errors):>12.1%}{np.median(errors):>14.1%}"
                f"{1000 * np.median(seconds):>9.0f}"
            )


if __name__ == "__main__":
    data = Path(sys.argv[1])
    score("SPLICE, quarterly, at the ends of 2017 to 2019", splice_cases(data))
    score("Meyers' 200", schedule_p_cases(data / "schedule-p" / "meyers-200.csv"))
