"""The work of `runoff study frequency`: Mulquiney's portfolios, or one segment of the latest valuation."""

from runoff.audit.sample import snapshot_of
from runoff.errors import InputError
from runoff.intake.triangles import build_experiences
from runoff.monitoring.rolled import restore_fit
from runoff.precedents import VALUATIONS
from runoff.randomness import stream
from runoff.results.frequency import frequency_tables
from runoff.run import Run
from runoff.settings.section import unknown
from runoff.store.chain import Tables
from runoff.store.history import find_run, list_runs
from runoff.studies.frequency.experiment import mulquineys_study, study
from runoff.studies.frequency.own_model import own_data_sets

FREQUENCY = "frequency"


def study_frequency(run: Run, data_sets: int, segment: str | None) -> Tables:
    seed = run.settings.simulation.seed
    if segment is None:
        return frequency_tables(mulquineys_study(data_sets, seed, run.spread), data_sets)
    with run.store.reading() as connection:
        valuations = [
            each
            for each in list_runs(run.store, connection)
            if each.kind in VALUATIONS and each.status == "completed"
        ]
        if not valuations:
            raise InputError("There is no valuation to take the segment's model from. Run `runoff value`.")
        latest = max(valuations, key=lambda each: (each.as_at, each.started_at))
        valuation = find_run(run.store, connection, latest.run_id)
        stored = valuation.by_segment("fits")
    if segment not in stored:
        raise InputError(f"Run {valuation.id}: {unknown('segment', segment, sorted(stored))}")
    snapshot = snapshot_of(valuation, run.workspace)
    with snapshot.queries() as queries:
        experiences = build_experiences(snapshot, queries, valuation.settings.cap_of)
    data = own_data_sets(
        {row.method: restore_fit(row.method, row.fit) for row in stored[segment]},
        next(each for each in experiences if each.segment == segment),
        valuation.settings.for_segment(segment),
        data_sets,
        stream(seed, FREQUENCY, segment),
    )
    results = study(segment, data, seed, run.settings.for_segment(segment).cycle.filter_drift)
    return frequency_tables(results, data_sets, segment, valuation.id)
