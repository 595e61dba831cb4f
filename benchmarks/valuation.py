"""Time whole direct valuations against the import of the libraries that they need.

python benchmarks/valuation.py [splice] [meyers] [monthly] [--data ../shared/data]

Every measurement is a new process. The libraries are whichever modules the valuation itself loaded from
outside Runoff. Processor time includes the valuation's other processes; memory is that of the largest.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass, replace
from pathlib import Path

# Runs the command line, and then lists what it imported.
VALUE = """
import json, sys
from runoff.cli.main import main
status = main(["value", "--direct", "--as-at", sys.argv[1]])
ours = ("runoff", "__", "_editable")
json.dump([name for name in list(sys.modules) if not name.startswith(ours)], open("modules.json", "w"))
sys.exit(status)
"""
# Some modules are made by others, and cannot be imported by name.
IMPORT = """
import contextlib, importlib, json, runoff
for name in json.load(open("modules.json")):
    with contextlib.suppress(ImportError):
        importlib.import_module(name)
"""
# The valuation may leave these to its workers.
MODELLING = ["statsmodels.genmod.generalized_linear_model", "statsmodels.stats.stattools"]


@dataclass(frozen=True)
class Case:
    settings: str
    as_at: str
    files: dict[str, Path]


def splice(data, _folder):
    names = {"claims": "claims.csv", "transactions": "transactions.csv.gz", "ledger": "ledger.csv"}
    return Case("", "2019-12-31", {table: data / "splice-3" / name for table, name in names.items()})


def meyers(data, _folder):
    settings = '[calendar]\ngrain = "year"\n[models]\ntail = "none"\n'
    return Case(settings, "1997-12-31", {"triangles": data / "schedule-p" / "meyers-200.csv"})


def monthly(_data, folder):
    """One synthetic class over twenty years: a triangle of 240 by 240."""
    from runoff.synthetic.insurer import CLASSES, simulate_insurer

    insurer = simulate_insurer(first_year=2006, years=20, classes=[replace(CLASSES[0], claims_a_year=600)])
    files = {table: folder / f"{table}.csv" for table in ("claims", "transactions")}
    for table, path in files.items():
        insurer.tables[table].to_csv(path, index=False)
    return Case('[calendar]\ngrain = "month"\n', "2025-12-31", files)


CASES = {"splice": splice, "meyers": meyers, "monthly": monthly}


def timed(folder, *words):
    """Seconds on the clock and on the processors, and the largest process's peak in gigabytes."""
    with tempfile.TemporaryFile("w+") as said:
        start = time.perf_counter()
        process = subprocess.Popen([sys.executable, *map(str, words)], cwd=folder, stdout=said, stderr=said)
        _, status, usage = os.wait4(process.pid, 0)
        wall, process.returncode = time.perf_counter() - start, status
        if status:
            said.seek(0)
            sys.exit(said.read())
    return wall, usage.ru_utime + usage.ru_stime, usage.ru_maxrss * 1024 / 1e9


def measure(name, data, folder):
    case = CASES[name](data, folder)
    timed(folder, "-m", "runoff.cli", "init")
    (folder / "runoff.toml").write_text(case.settings)
    for table, path in case.files.items():
        timed(folder, "-m", "runoff.cli", "load", table, path)
    wall, cpu, peak = timed(folder, "-c", VALUE, case.as_at)
    modules = folder / "modules.json"
    modules.write_text(json.dumps(json.loads(modules.read_text()) + MODELLING))
    imports, imports_cpu, _ = timed(folder, "-c", IMPORT)
    print(
        f"{name:10}{wall:8.1f}{cpu:8.1f}{peak:9.2f}{imports:11.1f}{imports_cpu:8.1f}{wall / imports:8.2f}",
        flush=True,
    )


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", nargs="*", help=f"any of {', '.join(CASES)} (default: all)")
    parser.add_argument("--data", type=Path, default=Path(__file__).resolve().parents[2] / "shared" / "data")
    arguments = parser.parse_args()
    if unknown := set(arguments.cases) - set(CASES):
        parser.error(f"unknown case {unknown.pop()!r}")
    print(f"{'':10}{'wall s':>8}{'CPU s':>8}{'peak GB':>9}{'imports s':>11}{'CPU s':>8}{'ratio':>8}")
    for name in arguments.cases or CASES:
        with tempfile.TemporaryDirectory() as folder:
            measure(name, arguments.data.absolute(), Path(folder))


if __name__ == "__main__":
    main()
