from dataclasses import replace
from datetime import date

import numpy as np
import pytest

from runoff.synthetic import mulquiney
from runoff.synthetic.insurer import CLASSES, PlantedShift, simulate_insurer


def test_the_ppci_varies_as_the_paper_says():
    mean, variance = mulquiney.ppci_payments(mulquiney.LARGE)
    assert (np.sqrt(variance) / mean)[[0, 60, 79]] == pytest.approx([0.27, 1, 1], abs=0.005)
    mean, variance = mulquiney.ppci_payments(mulquiney.SMALL)
    assert np.log1p(variance / mean**2)[0] == pytest.approx(4 * 0.068736)


def test_reports_have_the_papers_mean_and_dispersion():
    first = mulquiney.expected_reports(mulquiney.LARGE)[0]
    assert first == pytest.approx(2e6 * np.exp(-8.3739))
    drawn = mulquiney.draw_reports(np.full(20_000, first), np.random.default_rng(0))
    assert drawn.var() / drawn.mean() == pytest.approx(1.3, abs=0.05)


def test_the_first_finalisation_rate_is_equation_2_9():
    logit = -1.618 - 0.9339 - 0.3994 + 0.1072 - 0.0068
    assert mulquiney.finalisation_rates()[0] == pytest.approx(1 / (1 + np.exp(-logit)))


def test_a_planted_shift_moves_only_its_segments_later_payments():
    classes = [replace(each, claims_a_year=40) for each in CLASSES[1:]]
    shift = PlantedShift("home", date(2017, 1, 1), 1.5)
    plain, shifted = (simulate_insurer(years=2, classes=classes, shift=each) for each in (None, shift))
    before, after = (each.paid_later(date(2016, 12, 31)) for each in (plain, shifted))
    assert after == pytest.approx(before | {"home": 1.5 * before["home"]}, abs=1)
    early = [each.tables["transactions"].query("transaction_date < '2017'") for each in (plain, shifted)]
    assert early[0].equals(early[1])
