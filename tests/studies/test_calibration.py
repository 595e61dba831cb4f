import json

import numpy as np
import pytest

from runoff.models.development import estimate_development
from runoff.periods import Calendar
from runoff.studies.backtest import outcome_since
from runoff.studies.calibration import findings, mack_trials
from runoff.studies.percentiles import uniformity
from runoff.synthetic import houltram
from runoff.triangle import Triangle
from tests.workspaces import Project


def test_houltrams_figures_for_process_2_come_out():
    trials = mack_trials(4000, seed=0)
    truth, (mack,) = trials[0], findings(trials)
    assert (truth.true_mean, truth.true_upper_quartile) == pytest.approx((292_000, 314_000), abs=500)
    assert truth.true_standard_deviation == pytest.approx(35_100, rel=0.01)
    assert (mack.sufficiency, mack.quartile_understated) == pytest.approx((0.71, 0.41), abs=0.02)


def test_process_1_develops_by_his_factors():
    rng, factors = np.random.default_rng(0), [3, 1.65, 1.3, 1.2, 1.08, 1.06, 1.04, 1.02, 1.005]
    histories = [houltram.history(1, rng).paid for _ in range(300)]
    assert np.mean([estimate_development(paid).factors for paid in histories], axis=0) == pytest.approx(
        factors, rel=0.03
    )
    expected = histories[0].latest[1:] @ (np.cumprod(factors[::-1]) - 1)
    assert houltram.outcomes(1, histories[0], 20_000, rng).mean() == pytest.approx(expected, rel=0.01)


def test_uniformity_is_the_greatest_gap_from_the_diagonal():
    found = uniformity([0.97, 0.1, 0.8, 0.9])
    assert (found.distance, found.covered_at_75, found.within_central_90) == pytest.approx((55, 0.25, 0.75))


def test_an_outcome_counts_late_bookings_and_origins_that_were_not_yet_known():
    then = Triangle.from_rows([[10, 15], [20]], Calendar("year"), 2002)
    now = Triangle.from_rows([[0, 0, 0, 7], [10, 16, 18], [21, 30], [5]], Calendar("year"), 2001)
    actual, cells = outcome_since(then, now, now.developments)
    assert actual == 7 + (18 - 15) + (30 - 20)
    assert cells.tolist() == [[True], [True]]


def test_the_study_is_stored_and_reported(tmp_path):
    project = Project.create(tmp_path, tables={})
    outcome = project.runoff("study", "calibration", "--trials", 2, "--json")
    run = json.loads(outcome.out)
    methods = {each["method"] for each in run["findings"] if each["process"] == 1}
    assert methods == {"adopted", "chain_ladder", "odp_bootstrap", "houltram_bootstrap", "ptf"}
    assert len(project.results("calibration_trials", run)) == 2 * 2 * 5 + 50
    assert "Process 2: where outcomes fell" in (tmp_path / run["report_path"]).read_text()
