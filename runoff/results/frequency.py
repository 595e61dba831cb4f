"""The valuation frequency study's errors."""

from dataclasses import asdict

from runoff.store.chain import Tables
from runoff.store.history import Row, StoredRun
from runoff.studies.frequency.experiment import Case, ErrorSpread, Results


def frequency_tables(
    results: Results, data_sets: int, segment: str | None = None, valuation_run_id: str | None = None
) -> Tables:
    return {
        "frequency_studies": [
            {"data_sets": data_sets, "segment": segment, "valuation_run_id": valuation_run_id}
        ],
        "frequency_rmsep": [
            asdict(case) | {"period": period, "rmsep": rmsep}
            for case, by_period in results.rmsep.items()
            for period, rmsep in enumerate(by_period)
        ],
        "frequency_errors": [
            asdict(case) | {"error": error} | asdict(spread)
            for (error, case), spread in results.errors.items()
        ],
    }


def stored_results(run: StoredRun) -> Results:
    results = Results()
    for row in run.rows("frequency_rmsep"):
        results.rmsep.setdefault(_case(row), []).append(row.rmsep)
    for row in run.rows("frequency_errors"):
        results.errors[row.error, _case(row)] = ErrorSpread(
            row.mean, row.standard_deviation, row.p75, row.p90
        )
    return results


def _case(row: Row) -> Case:
    return Case(row.portfolio, row.inflation, row.environment, row.strategy)
