"""The quick ways of simulating give what the plain way gives, on any number of cores."""

import numpy as np
import pytest

from runoff.models import blocks
from runoff.models.odp_bootstrap import OdpBootstrap
from runoff.risk.bootstrap import origin_draws
from tests.glm_cases import portfolio
from tests.ratio_cases import valued, with_case_estimates

DRAWS = 20_000


def normals(draws, rng):
    return rng.standard_normal((draws, 2))


def test_every_block_has_its_own_draws():
    drawn = blocks.in_blocks(normals, (1001, 2), 10_000, np.random.default_rng(0))
    assert len(np.unique(drawn)) == 2002


def test_a_failure_on_a_thread_reaches_the_caller(monkeypatch):
    monkeypatch.setattr(blocks, "cores", lambda: 2)
    with pytest.raises(ZeroDivisionError):
        blocks.on_threads([lambda: 1, lambda: 1 / 0])


def test_the_draws_depend_on_the_seed_and_not_on_the_cores(monkeypatch):
    experience = portfolio()
    fit = OdpBootstrap().fit(experience)

    def drawn(cores, seed):
        monkeypatch.setattr(blocks, "cores", lambda: cores)
        return origin_draws(fit, experience, 8000, np.random.default_rng(seed))

    assert 8000 * fit.values_a_draw(experience) > 2_000_000  # so there are several blocks
    assert np.array_equal(drawn(1, seed=0), drawn(3, seed=0))
    assert not np.array_equal(drawn(3, seed=0), drawn(3, seed=1))


@pytest.mark.parametrize("tail", ["none", "auto"])
@pytest.mark.parametrize(
    "method", ["odp_bootstrap", "selected_chain_ladder", "incurred_chain_ladder", "incurred_cape_cod"]
)
def test_totals_drawn_in_one_piece_are_distributed_as_sums_of_cells(method, tail):
    experience = with_case_estimates()
    fit = valued(experience, methods=[method], tail=tail).fits[method]
    quick = fit.simulate_outstanding(experience, DRAWS, np.random.default_rng(1))
    plain = fit.simulate(experience, DRAWS, np.random.default_rng(2)).sum(axis=2)

    for ours, theirs in (
        (quick, plain),
        ((quick - quick.mean(axis=0)) ** 2, (plain - plain.mean(axis=0)) ** 2),
    ):
        # The means, then the variances, by origin: each within four standard errors of the difference.
        error = np.sqrt((ours.var(axis=0) + theirs.var(axis=0)) / DRAWS)
        assert (abs(ours.mean(axis=0) - theirs.mean(axis=0)) <= 4 * error + 1e-6).all()
    probabilities = [0.05, 0.25, 0.5, 0.75, 0.95]
    ours, theirs = (np.quantile(each.sum(axis=1), probabilities) for each in (quick, plain))
    assert ours == pytest.approx(theirs, abs=0.1 * plain.sum(axis=1).std())
