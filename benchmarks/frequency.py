"""Mulquiney's experiment beside his printed tables, with every cell that misses by more than 2 points.

python benchmarks/frequency.py [DATA_SETS [SEED]]
"""

import sys
import time

from threadpoolctl import threadpool_limits

from runoff.studies.frequency.experiment import mulquineys_study
from runoff.studies.frequency.published import comparisons, conclusions


def main(count: int = 1000, seed: int = 0) -> None:
    start = time.process_time()
    results = mulquineys_study(count, seed)
    print(f"{count:,} data sets in {time.process_time() - start:.0f} seconds")
    cells = comparisons(results)
    for cell in cells:
        if not cell.agrees:
            print(
                f"Table {cell.table} {cell.statistic:<19}{cell.case.environment:<9}{cell.case.strategy:<19}"
                f"printed {cell.printed:>4.0%}, measured {cell.measured:>5.1%}"
            )
    agreeing = sum(cell.agrees for cell in cells)
    print(f"{agreeing} of {len(cells)} cells are within 2 points: {agreeing / len(cells):.1%}")
    for conclusion, holds in conclusions(results).items():
        print(f"{conclusion}: {'yes' if holds else 'no'}")


if __name__ == "__main__":
    with threadpool_limits(1):
        main(*map(int, sys.argv[1:]))
