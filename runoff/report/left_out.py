"""The segments that the snapshot and budget exhibits lack, since they cannot be set beside the opening."""

from runoff.experience import TOTAL
from runoff.models.adopted import ADOPTED
from runoff.report.formats import Money, counted
from runoff.store.history import StoredRun

_NAMED = 8


def left_out_of_exhibits(run: StoredRun, money: Money) -> str:
    """Sentences that say which and how much, the largest first; empty if there is none."""
    header = run.earlier(run.header.opening_run_id)
    if header is None:
        return ""
    then, now = _outstanding(StoredRun(header, run.store, run.connection)), _outstanding(run)
    shown = run.by_segment("experience_snapshots")
    missing = {name: amount for name, amount in then.items() if name not in shown}
    groups = {
        "no longer in the data, with the opening estimate": {
            name: amount for name, amount in missing.items() if name not in now
        },
        "the opening fit cannot be applied, with the opening estimate": {
            name: amount for name, amount in missing.items() if name in now
        },
        "new since the opening date, with today's estimate": {
            name: amount for name, amount in now.items() if name not in then
        },
    }
    return " ".join(
        f"Left out as {why}: {_listed(amounts, money)}." for why, amounts in groups.items() if amounts
    )


def _outstanding(run: StoredRun) -> dict[str, float]:
    estimates = run.rows_where("estimates", method=ADOPTED)
    return {row.segment: row.outstanding for row in estimates if row.segment != TOTAL}


def _listed(amounts: dict[str, float], money: Money) -> str:
    names = sorted(amounts, key=lambda name: -abs(amounts[name]))
    parts = [(name, amounts[name]) for name in names[:_NAMED]]
    if rest := names[_NAMED:]:
        parts.append((counted(len(rest), "other segment"), sum(amounts[name] for name in rest)))
    return ", ".join(f"{name} ({money.in_words(amount)})" for name, amount in parts)
