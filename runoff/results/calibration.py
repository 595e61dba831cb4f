"""The calibration study's trials."""

from collections.abc import Sequence
from dataclasses import fields

from runoff.store.chain import Tables
from runoff.store.history import StoredRun
from runoff.studies.calibration import Trial


def calibration_tables(trials: Sequence[Trial]) -> Tables:
    return {"calibration_trials": [vars(trial) for trial in trials]}


def stored_trials(run: StoredRun) -> list[Trial]:
    names = [field.name for field in fields(Trial)]
    return [Trial(*(getattr(row, name) for name in names)) for row in run.rows("calibration_trials")]
