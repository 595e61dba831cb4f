"""Which rows of an appended file the table already has. Values are compared, so spelling does not matter."""

from collections.abc import Iterable
from hashlib import blake2b

import numpy as np
import numpy.typing as npt
import pyarrow as pa
import pyarrow.compute as pc

from runoff.intake.tables import DECIMAL

_DIGEST_BYTES = 16


def shared_columns(
    incoming: Iterable[pa.RecordBatch], held: Iterable[pa.RecordBatch], columns: list[str]
) -> list[str]:
    """The columns that both sides fill: an export that gains or loses one still has the same rows."""
    incoming_filled, held_filled = (
        {name for batch in side for name in columns if batch[name].null_count < len(batch)}
        for side in (incoming, held)
    )
    return [name for name in columns if name in incoming_filled & held_filled]


def repeated_rows(
    incoming: Iterable[pa.RecordBatch], held: Iterable[pa.RecordBatch], columns: list[str]
) -> npt.NDArray[np.bool_]:
    """Copies are counted: if the table has a payment once and the file has it twice, the second is new."""
    known = np.sort(_digests(held, columns))
    digests = _digests(incoming, columns)
    order = np.argsort(digests, kind="stable")
    digests = digests[order]
    copies_held = np.searchsorted(known, digests, "right") - np.searchsorted(known, digests, "left")
    copies_before = np.arange(len(digests)) - np.searchsorted(digests, digests, "left")
    repeated = np.empty(len(digests), dtype=bool)
    repeated[order] = copies_before < copies_held
    return repeated


def _digests(batches: Iterable[pa.RecordBatch], columns: list[str]) -> npt.NDArray[np.bytes_]:
    digests = bytearray()
    for batch in batches:
        cells = [_comparable(batch[name]) for name in columns] or [pa.repeat("", len(batch))]
        rows = pc.binary_join_element_wise(*cells, "\0", null_handling="replace").cast(pa.binary())
        digests += b"".join(blake2b(row, digest_size=_DIGEST_BYTES).digest() for row in rows.to_pylist())
    return np.frombuffer(digests, dtype=f"S{_DIGEST_BYTES}")


def _comparable(array: pa.Array) -> pa.Array:
    text = array.cast(pa.string())
    # SQLite keeps an amount as its nearest float, so amounts are compared as those.
    return text.cast(pa.float64()).cast(pa.string()) if array.type == DECIMAL else text
