"""How the ultimate moves when the last diagonals are removed (Houltram, 2003, Appendix D, "validation")."""

from runoff.arrays import FloatArray
from runoff.experience import Experience
from runoff.models.interface import DeclinedError, Fit, Model, Record
from runoff.models.memory import as_it_stood


class StabilityPoint(Record):
    """A refit on less data, beside the full fit's figure for the same origins."""

    diagonals_removed: int
    as_at_period: int
    ultimate: float | None = None
    full_ultimate: float | None = None
    change: float | None = None
    """`ultimate` over `full_ultimate`, less 1."""
    declined: str | None = None
    """Why there are no figures."""


def stability(
    model: Model, experience: Experience, diagonals: int = 4, fit: Fit | None = None
) -> tuple[StabilityPoint, ...]:
    """Refit with 1 to `diagonals` diagonals removed. Pass the `fit` to all the data, if there is one.

    A method with no tail stops sooner on a smaller triangle. So the full fit's ultimate is cut to the
    development period that the refit reaches, and only the estimates differ.
    """
    paid = experience.paid
    full_flows = (fit or model.fit(experience)).project(experience)
    points = []
    for removed in range(1, min(diagonals, paid.origins - 1) + 1):
        period = paid.as_at_period - removed
        earlier = as_it_stood(experience, period)
        try:
            flows = model.fit(earlier).project(earlier)
        except DeclinedError as reason:
            points.append(
                StabilityPoint(diagonals_removed=removed, as_at_period=period, declined=str(reason))
            )
            continue
        ultimate = float(earlier.paid.latest.sum() + flows.sum())
        has_tail = flows.shape[1] > max(earlier.paid.developments - 1, 1)
        full = _ultimate(experience, full_flows, earlier, None if has_tail else earlier.paid.developments)
        points.append(
            StabilityPoint(
                diagonals_removed=removed,
                as_at_period=period,
                ultimate=ultimate,
                full_ultimate=full,
                change=ultimate / full - 1 if full else None,
            )
        )
    return tuple(points)


def _ultimate(
    experience: Experience, flows: FloatArray, earlier: Experience, developments: int | None
) -> float:
    """Paid and projected, for the origins that `earlier` knows, up to `developments` if given."""
    paid, total = experience.paid, 0.0
    for origin in earlier.paid.age.nonzero()[0]:
        if developments is None:
            total += paid.latest[origin] + flows[origin].sum()
        elif paid.age[origin] < developments:
            total += (
                paid.latest[origin] + flows[origin, : max(developments - (paid.origins - origin), 1)].sum()
            )
        else:
            known = paid.known[origin, :developments]
            total += paid.cumulative[origin, :developments][known][-1]
    return float(total)
