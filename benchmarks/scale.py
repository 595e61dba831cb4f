"""Time a whole `value --direct` of a large synthetic insurer against `pandas.read_sql` of its tables.

python benchmarks/scale.py [--transactions 1000000 10000000] [--url postgresql://user@host/empty_database]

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
import time
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass, replace
from itertools import pairwise
from pathlib import Path

AS_AT = "2025-12-31"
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


def reading(stage, process, start):
    ticks = Path(f"/proc/{process.pid}/stat").read_text().rpartition(")")[2].split()[11:15]
    status = Path(f"/proc/{process.pid}/status").read_text()
    kilobytes = int(status.partition("VmHWM:")[2].split()[0]) if "VmHWM:" in status else 0
    cpu = sum(map(int, ticks)) / os.sysconf("SC_CLK_TCK")
    return Reading(stage, time.perf_counter() - start, cpu, kilobytes * 1024 / 1e9)


def value(url, folder):
    """A first valuation in a new workspace, with a reading at each line of progress and at the end."""
    workspace = folder / "workspace"
    shutil.rmtree(workspace, ignore_errors=True)
    workspace.mkdir()
    (workspace / "runoff.toml").write_text(f"[source]\nurl = {json.dumps(url)}\n")
    command = [sys.executable, "-m", "runoff.cli", "value", "--direct", "--as-at", AS_AT]
    start = time.perf_counter()
    readings, said = [Reading("Starting", 0, 0, 0)], []
    with subprocess.Popen(
        command, cwd=workspace, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True
    ) as process:
        for line in process.stderr:
            said.append(line)
            if not line.startswith(" "):
                readings.append(reading(line.strip(), process, start))
        _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit(f"The valuation failed:\n{''.join(said)}")
    cpu, peak = usage.ru_utime + usage.ru_stime, usage.ru_maxrss * 1024 / 1e9
    return [*readings, Reading("Whole run", time.perf_counter() - start, cpu, peak)]


def measure(url, folder, transactions, keep):
    if not apart(table_names, url, folder):
        apart(fill_source, url, folder, transactions)
    try:
        theirs, rows = apart(read_with_pandas, url, folder)
        readings = value(url, folder)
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
            totals.append(measure(url, folder, transactions, arguments.keep))
    if len(totals) > 1:
        first, last = totals[0], totals[-1]
        print(
            f"\nFrom the first size to the last, time grows {last.wall / first.wall:.1f} times "
            f"and peak memory {last.peak_gigabytes / first.peak_gigabytes:.2f} times"
        )


if __name__ == "__main__":
    main()
