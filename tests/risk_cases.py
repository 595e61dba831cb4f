"""Segments taken through the simulation and to the provision, without a workspace."""

from dataclasses import replace

import numpy as np

from runoff.liability.economy import Economy
from runoff.liability.provision import provide_for
from runoff.models.segment import fit_segment
from runoff.risk.segment import simulate_segment
from runoff.settings.root import Settings
from tests.ratio_cases import HOULTRAM, experience_of

CHAIN_LADDER = '[models]\nmethods = ["chain_ladder"]\ntail = "none"\n'


def named(name, rows=HOULTRAM, scale=1.0):
    return replace(experience_of([[scale * cell for cell in row] for row in rows]), segment=name)


def simulated(experience, toml="", economy=None, models=CHAIN_LADDER):
    settings = Settings.from_toml(models + toml)
    own = settings.for_segment(experience.segment)
    fits = fit_segment(experience, own, np.random.default_rng(0))
    return simulate_segment(fits, economy or Economy(), own, settings.simulation)


def provided(experiences, toml="", economy=None):
    risks = [simulated(experience, toml, economy) for experience in experiences]
    return provide_for(risks, Settings.from_toml(CHAIN_LADDER + toml))
