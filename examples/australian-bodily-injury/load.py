"""Load the flat file as it is into the table settled_claims of this example's source database.

python load.py FILE
"""

import argparse
from pathlib import Path

import pandas as pd

from runoff.errors import InputError
from runoff.workspace import Workspace

DATES = ("AccDate", "ReportDate", "FinDate")


def load(file: Path) -> int:
    claims = pd.read_csv(file)
    if missing := [name for name in (*DATES, "InjType1", "Legal", "AggClaim") if name not in claims]:
        raise InputError(f"{file} has no column {', '.join(missing)}. The README says how to get the file.")
    if "RowId" not in claims:
        claims.insert(0, "RowId", range(1, len(claims) + 1))
    for name in DATES:
        claims[name] = pd.to_datetime(claims[name], format="ISO8601").dt.date
    with Workspace.open(Path(__file__).parent).source_engine(writable=True) as engine:
        claims.to_sql("settled_claims", engine, if_exists="replace", index=False)
    return len(claims)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("file", type=Path)
    try:
        print(f"Loaded {load(parser.parse_args().file):,} claims into settled_claims.")
    except (InputError, OSError) as error:
        parser.error(str(error))
