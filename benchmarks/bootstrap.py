"""Time the ODP bootstrap of a 40 by 40 triangle against other packages, with parameter and process error.

make peers && python benchmarks/bootstrap.py [--without chainladder]

Each runs in a process of its own, from the cumulative triangle to the draws, after its imports. Memory is
the rise in that process's peak, as Linux reports it.
"""

import argparse
import multiprocessing
import resource
import time
from concurrent.futures import ProcessPoolExecutor
from functools import partial

import numpy as np

SIZE = 40
DISPERSION = 500.0


def triangle():
    """Over-dispersed Poisson payments, cumulative, with NaN in the future."""
    development = np.arange(1, SIZE + 1)
    means = np.outer(np.linspace(1e5, 2e5, SIZE), development * np.exp(-0.15 * development))
    cumulative = np.random.default_rng(0).gamma(means / DISPERSION, DISPERSION).cumsum(axis=1)
    return np.where(np.add.outer(np.arange(SIZE), np.arange(SIZE)) < SIZE, cumulative, np.nan)


# Each of these does its imports, and gives a function from the triangle and the draws to the totals.


def runoff(every_cell=False):
    from threadpoolctl import threadpool_limits

    from runoff.experience import Experience
    from runoff.models.odp_bootstrap import OdpBootstrap
    from runoff.periods import Calendar
    from runoff.risk.bootstrap import origin_draws
    from runoff.triangle import Triangle

    threadpool_limits(1)  # as in every stage of a valuation

    def totals(cumulative, draws):
        paid = Triangle(Calendar("year"), 1981, np.nan_to_num(cumulative), ~np.isnan(cumulative))
        experience, rng = Experience("benchmark", {"paid": paid}), np.random.default_rng(1)
        fit = OdpBootstrap().fit(experience)
        if every_cell:
            return fit.simulate(experience, draws, rng).sum(axis=(1, 2))
        return origin_draws(fit, experience, draws, rng).sum(axis=1)

    return totals


def reservingmodels():
    from reservingmodels import BootstrapODP

    return lambda cumulative, draws: BootstrapODP.fit(cumulative).sample_by_origin(draws, 1).sum(axis=1)


def riskpy():
    from riskpy.reserving import Triangle, bootstrap_chain_ladder

    return lambda cumulative, draws: bootstrap_chain_ladder(Triangle(cumulative), draws, seed=1).total


def chainladder():
    import chainladder as cl
    import pandas as pd

    def totals(cumulative, draws):
        rows, columns = np.nonzero(~np.isnan(cumulative))
        cells = {"origin": 1981 + rows, "valued": 1981 + rows + columns, "paid": cumulative[rows, columns]}
        paid = cl.Triangle(pd.DataFrame(cells), "origin", "valued", "paid", cumulative=True)
        resampled = cl.BootstrapODPSample(n_sims=draws, random_state=1).fit_transform(paid)
        return np.nansum(cl.Chainladder().fit(resampled).ibnr_.values, axis=(1, 2, 3))

    return totals


OURS = {"Runoff, by origin": runoff, "Runoff, every cell": partial(runoff, every_cell=True)}
PEERS = {"reservingmodels": reservingmodels, "open-riskpy": riskpy, "chainladder": chainladder}


def peak_megabytes():
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * 1024 / 1e6


def measure(prepare, draws):
    """Up to five runs, or as many as start within five seconds."""
    totals, cumulative = prepare(), triangle()
    before, seconds = peak_megabytes(), []
    while len(seconds) < 5 and sum(seconds) < 5:
        start = time.perf_counter()
        drawn = totals(cumulative, draws)
        seconds.append(time.perf_counter() - start)
    return seconds[0], min(seconds), peak_megabytes() - before, drawn.mean(), drawn.std()


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--draws", type=int, default=10_000)
    parser.add_argument("--without", nargs="+", choices=PEERS, default=[], help="chainladder needs 7 GB")
    arguments = parser.parse_args()
    peers = {name: prepare for name, prepare in PEERS.items() if name not in arguments.without}
    print(f"{'':20}{'first s':>9}{'best s':>9}{'extra MB':>10}{'mean':>14}{'deviation':>12}")
    best = {}
    for name, prepare in (OURS | peers).items():
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
            first, best[name], memory, mean, deviation = pool.submit(
                measure, prepare, arguments.draws
            ).result()
        print(
            f"{name:20}{first:9.3f}{best[name]:9.3f}{memory:10.0f}{mean:14,.0f}{deviation:12,.0f}", flush=True
        )
    if peers:
        fastest = min(peers, key=best.get)
        for name in OURS:
            print(f"{name}: {best[fastest] / best[name]:.1f} times as fast as {fastest}")


if __name__ == "__main__":
    main()
