"""Single claims simulated from the individual-claim model, so that the truth is known."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from runoff.experience import ClaimGroups, ClaimRecords, Experience
from runoff.models.adaptive.claims import by_cell
from runoff.settings.adaptive import AdaptiveSettings
from runoff.settings.glm import GlmSettings
from tests.glm_cases import FIRST, PAST, SIZE, triangle


def fit(model, experience, glm=None, **settings):
    return built(model, glm, **settings).fit(experience)


def built(model, glm=None, **settings):
    return model(GlmSettings.model_validate(glm or {}), AdaptiveSettings.model_validate(settings))


@dataclass
class Book:
    experience: Experience
    outstanding: float
    """What is later paid, up to the triangle's edge."""


def book(log_size=lambda claims: 0.0, paid_ahead=0.0, paid_later=0.0, claims_an_origin=1500):
    """Sizes are gamma about exp(8 + 2 t + log_size). A share is paid on report, or a period after closing."""
    rng = np.random.default_rng(0)
    claims = pd.DataFrame({"origin": np.repeat(np.arange(SIZE), claims_an_origin)})
    claims["time"], claims["legal"] = rng.random(len(claims)), rng.integers(0, 2, len(claims))
    closed = claims["origin"] - 3.5 * np.log1p(-claims["time"])
    claims["period"], claims["half_month"] = closed.astype(int), (6 * closed).astype(int)
    size = np.exp(8 + 2 * claims["time"] + log_size(claims)) * rng.gamma(2, 0.5, len(claims))
    on_report = claims.assign(period=claims["origin"], half_month=0)
    after = claims.assign(period=claims["period"] + 1, half_month=0)

    def grouped(frame, amounts):
        past = frame.assign(amount=amounts).query("period < @SIZE")
        totals = past.groupby(["origin", "period", "half_month", "legal"])["amount"].agg(["size", "sum"])
        origin, period, half_month, legal, count, amount = (
            column.to_numpy() for _, column in totals.reset_index().items()
        )
        return ClaimGroups(FIRST + origin, FIRST + period, half_month, legal, count, amount)

    def cumulative(groups, values):
        return by_cell(groups, values, triangle(0.0 * PAST)).cumsum(axis=1)

    reported, finalised = grouped(on_report, 0.0), grouped(claims, size)
    records = ClaimRecords(
        reported, finalised, grouped(after, paid_later * size), ("legal",), (("no",), ("yes",))
    )
    payments = [(on_report, paid_ahead * size), (claims, (1 - paid_ahead) * size), (after, paid_later * size)]
    paid = sum(cumulative(groups, groups.amount) for groups in (grouped(*each) for each in payments))
    triangles = {
        "paid": triangle(paid),
        "reported": triangle(cumulative(reported, reported.claims)),
        "finalised": triangle(cumulative(finalised, finalised.claims)),
    }
    outstanding = sum(
        amounts[frame["period"].between(SIZE, frame["origin"] + SIZE - 1)].sum()
        for frame, amounts in payments
    )
    return Book(Experience("injury", triangles, claims=records), outstanding)
