"""Time a whole `value --direct` of a large synthetic insurer against `pandas.read_sql` of its tables.

python benchmarks/scale.py [--transactions 1000000 10000000] [--later] [--url postgresql://user@host/empty]

Each measurement is a process of its own, watched through /proc, so this runs on Linux only.
"""

import argparse
import json
import multiprocessing
import os
import shutil
import subprocess
import sys
import tempfile
import threading
import time
from concurrent.futures import ProcessPoolExecutor
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import pairwise
from pathlib import Path

AS_AT, QUARTER_BEFORE = "2025-12-31", "2025-09-30"
YEARS = 10
# With equal numbers of claims, this mix of the synthetic classes has ten transactions a claim.
SEGMENTS = {"workers_compensation": 5, "motor_injury": 4, "home": 1}


@dataclass(frozen=True)
class Reading:
    """Where a process stood when it began a stage."""

    stage: str
    wall: float
    cpu: float
    peak_gigabytes: float


def apart(function, *arguments):
    """In a new process, so that its memory counts towards no other measurement."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(function, *arguments).result()


def source_engine(url, folder):
    from runoff.connections import open_engine, resolve_url

    return open_engine(resolve_url(url, folder, "--url"), "source", writable=True)


def fill_source(url, folder, transactions):
    """Only rows up to the as-at date, so that the valuation can skip none that pandas reads."""
    import pyarrow as pa

    from runoff.intake.load import replace_table
    from runoff.synthetic.claims import GROWTH
    from runoff.synthetic.insurer import CLASSES, simulate_insurer

    claims_a_year = transactions / 100 / sum((1 + GROWTH) ** (year + 0.5) for year in range(YEARS))
    classes = [
        replace(each, name=f"{each.name}_{number + 1}", claims_a_year=1.015 * claims_a_year)
        for each in CLASSES
        for number in range(SEGMENTS[each.name])
    ]
    dated_by = {"claims": "report_date", "transactions": "transaction_date", "ledger": "period_end"}
    with source_engine(url, folder) as engine:
        for name, frame in simulate_insurer(years=YEARS, classes=classes).tables.items():
            known = frame[frame[dated_by[name]] <= AS_AT] if name in dated_by else frame
            replace_table(engine, name, pa.Table.from_pandas(known, preserve_index=False))


def table_names(url, folder):
    import sqlalchemy as sa

    with source_engine(url, folder) as engine:
        return sa.inspect(engine).get_table_names()


def drop_tables(url, folder):
    import sqlalchemy as sa

    with source_engine(url, folder) as engine:
        tables = sa.MetaData()
        tables.reflect(engine)
        tables.drop_all(engine)


def read_with_pandas(url, folder):
    """The seconds that reading takes, without imports, and the rows of each table."""
    import pandas as pd

    with source_engine(url, folder) as engine:
        start = time.perf_counter()
        rows = {
            name: len(pd.read_sql(f"SELECT * FROM {name}", engine)) for name in ("claims", "transactions")
        }
        return time.perf_counter() - start, rows


class Watch:
    """A process with those that it starts. Their memory is added up twenty times a second."""

    def __init__(self, pid):
        self.pid, self.start, self.peak, self.cpu = pid, time.perf_counter(), 0, {}
        threading.Thread(target=self.follow, daemon=True).start()

    def follow(self):
        while Path(f"/proc/{self.pid}").exists():
            with suppress(OSError):  # a process or thread has just ended
                self.look()
            time.sleep(0.05)

    def look(self):
        threads = Path(f"/proc/{self.pid}/task").glob("*/children")
        pages = 0
        for pid in (self.pid, *(child for file in threads for child in file.read_text().split())):
            fields = Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()
            self.cpu[pid] = (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")
            # A child that has not yet started its own program shows its parent's memory.
            pages += int(fields[21]) if self.cpu[pid] > 0.05 else 0
        self.peak = max(self.peak, pages * os.sysconf("SC_PAGE_SIZE") / 1e9)

    def reading(self, stage):
        return Reading(stage, time.perf_counter() - self.start, sum(list(self.cpu.values())), self.peak)


def value(url, folder, later):
    """A valuation in a new workspace, with a reading at each line of progress and at the end."""
    workspace = folder / "workspace"
    shutil.rmtree(workspace, ignore_errors=True)
    workspace.mkdir()
    (workspace / "runoff.toml").write_text(f"[source]\nurl = {json.dumps(url)}\n")
    command = [sys.executable, "-m", "runoff.cli", "value", "--direct", "--as-at"]
    if later:
        subprocess.run([*command, QUARTER_BEFORE], cwd=workspace, capture_output=True, check=True)
    readings, said = [Reading("Starting", 0, 0, 0)], []
    with subprocess.Popen(
        [*command, AS_AT], cwd=workspace, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True
    ) as process:
        watch = Watch(process.pid)
        for line in process.stderr:
            said.append(line)
            if not line.startswith(" "):
                readings.append(watch.reading(line.strip()))
        _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit(f"The valuation failed:\n{''.join(said)}")
    watch.peak = max(watch.peak, usage.ru_maxrss * 1024 / 1e9)
    return [*readings, watch.reading("Whole run")]


def measure(url, folder, transactions, keep, later):
    if not apart(table_names, url, folder):
        apart(fill_source, url, folder, transactions)
    try:
        theirs, rows = apart(read_with_pandas, url, folder)
        readings = value(url, folder, later)
    finally:
        if not keep:
            apart(drop_tables, url, folder)
    print(f"\n{rows['claims']:,} claims and {rows['transactions']:,} transactions in {url.partition(':')[0]}")
    print(f"{'':44}{'wall s':>8}{'CPU s':>8}{'peak GB so far':>16}")
    spans = [(began.stage, began, ended) for began, ended in pairwise(readings)]
    for stage, began, ended in (*spans, ("Whole run", readings[0], readings[-1])):
        wall, cpu = ended.wall - began.wall, ended.cpu - began.cpu
        print(f"{stage[:42]:44}{wall:8.1f}{cpu:8.1f}{ended.peak_gigabytes:16.2f}")
    print(f"pandas.read_sql: {theirs:.1f} s; the valuation takes {readings[-1].wall / theirs:.2f} times that")
    return readings[-1]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--transactions", type=int, nargs="+", default=[1_000_000, 10_000_000])
    parser.add_argument("--url", help="an empty database on a server (default: SQLite)")
    parser.add_argument("--keep", type=Path, help="a folder in which to keep the data, and find it next time")
    parser.add_argument("--later", action="store_true", help="first value the quarter before, untimed")
    arguments = parser.parse_args()
    if arguments.url and arguments.keep and len(arguments.transactions) > 1:
        parser.error("--url can keep only one size")
    totals = []
    with tempfile.TemporaryDirectory() as temporary:
        for transactions in arguments.transactions:
            folder = (arguments.keep or Path(temporary)).absolute() / str(transactions)
            folder.mkdir(parents=True, exist_ok=True)
            url = arguments.url or f"sqlite:///{folder}/claims.db"
            if not arguments.keep and apart(table_names, url, folder):
                parser.error("--url must name an empty database")
            totals.append(measure(url, folder, transactions, arguments.keep, arguments.later))
    if len(totals) > 1:
        first, last = totals[0], totals[-1]
        print(
            f"\nFrom the first size to the last, time grows {last.wall / first.wall:.1f} times "
            f"and peak memory {last.peak_gigabytes / first.peak_gigabytes:.2f} times"
        )


if __name__ == "__main__":
    main()
