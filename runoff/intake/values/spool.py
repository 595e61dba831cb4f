"""Batches kept on disk, so that a whole column can be seen without holding it in memory."""

import tempfile
from collections.abc import Iterator
from typing import Self

import pyarrow as pa


class Spool:
    """Batches in the order they came, each with its own schema. The file has no name and outlives nothing."""

    def __init__(self) -> None:
        self._file = tempfile.TemporaryFile()  # noqa: SIM115 (closed on leaving the spool)
        self._offsets: list[int] = []
        self.rows = 0

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._file.close()

    def append(self, batch: pa.RecordBatch) -> None:
        self._offsets.append(self._file.seek(0, 2))
        with pa.ipc.new_stream(self._file, batch.schema) as writer:
            writer.write_batch(batch)
        self.rows += len(batch)

    def __iter__(self) -> Iterator[pa.RecordBatch]:
        for offset in self._offsets:
            self._file.seek(offset)
            yield pa.ipc.open_stream(self._file).read_next_batch()

    def drain(self) -> Iterator[pa.RecordBatch]:
        yield from self
        self._offsets.clear()
        self.rows = 0
        self._file.truncate(0)
