"""Two valuations of one segment, with the earlier one's fits passed through their stored form."""

from functools import cache

import numpy as np

from runoff.experience import Experience
from runoff.models.adopted import ADOPTED
from runoff.models.segment import fit_segment
from runoff.monitoring.rolled import restore_fit
from runoff.monitoring.strategies import roll_forward
from runoff.periods import Calendar
from runoff.settings.root import Settings
from runoff.synthetic.mulquiney import LARGE, simulate_experience
from runoff.triangle import Triangle

YEAR_END = 2015 * 4 + 3
METHODS = ["selected_chain_ladder", "cape_cod", "ppcf"]


def settings(methods=METHODS, models=None, **cycle):
    return Settings(models={"methods": methods, "tail": "none"} | (models or {}), cycle=cycle).for_segment(
        "x"
    )


def stored(segment):
    return {name: restore_fit(name, fit.model_dump_json()) for name, fit in segment.fits.items()}


def valued(experience, chosen):
    return stored(fit_segment(experience, chosen, np.random.default_rng(0)))


def rolled(fits, previous, experience, chosen):
    return stored(roll_forward(fits, previous, experience, chosen, np.random.default_rng(0)))


def outstanding(fits, experience):
    return fits[ADOPTED].project(experience).sum(axis=1)


@cache
def counted():
    """Four times Mulquiney's large PPCF portfolio, to a year past YEAR_END, and its fits at YEAR_END."""
    experience = simulate_experience("ppcf", 4 * LARGE, 28, np.random.default_rng(1))
    return experience, valued(experience.as_at(YEAR_END), settings())


def paid_only(rows, first_origin=2000):
    return Experience("x", {"paid": Triangle.from_rows(rows, Calendar("year"), first_origin)})


# The chain ladder's factors are 2, 1.5 and 1.1, and it expects 30, 130 and 230 more for 2001 to 2003.
BEFORE = paid_only([[100, 200, 300, 330], [100, 200, 300], [100, 200], [100]])
AFTER = paid_only([[100, 200, 300, 330], [100, 200, 300, 330], [100, 200, 300], [100, 240], [50]])
LADDER = ["selected_chain_ladder"]
