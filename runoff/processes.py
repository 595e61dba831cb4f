"""Shares long work with other Python processes on this machine.

The caller works through the calls from the first and the other processes from the last, until they meet. So
nothing waits for a process to start, and a call that fails elsewhere, for any reason, is made again here.

They are not `multiprocessing`'s, which would run the user's main script again and outlive a killed run.
"""

import os
import pickle
import subprocess
import sys
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager, suppress
from typing import Any, TypeVar

from runoff.models.blocks import cores
from runoff.progress import counted
from runoff.spreading import Spread, on_worker

R = TypeVar("R")

PATIENCE_SECONDS = 1.0
"""Work that is over sooner starts no process."""
_MOST_BY_DEFAULT = 4
_PIPE_BYTES = 1 << 20
_PROGRAM = "import sys; sys.path[:] = sys.argv[1:]; from runoff.processes import serve; serve()"


_Offer = tuple[tuple[Any, ...], Future[bytes | None]]
"""A call's arguments, and the place for its pickled result. The caller takes it back by cancelling."""


@contextmanager
def on_processes(count: int = 0) -> Iterator[Spread]:
    """`count` includes this process; 0 is one for each core, up to four."""
    others = [_Process() for _ in range((count or min(cores(), _MOST_BY_DEFAULT)) - 1)]

    def spread(function: Callable[..., R], calls: Sequence[tuple[Any, ...]], noun: str) -> list[R]:
        offers: list[_Offer] = [(arguments, Future()) for arguments in calls]
        from_last, over = reversed(offers), threading.Event()
        for process, _ in zip(others, calls[1:], strict=False):
            process.join_in(function, from_last, over)
        try:
            results = []
            for arguments, offer in counted(offers, noun):
                answer = None if offer.cancel() else offer.result()
                results.append(function(*arguments) if answer is None else pickle.loads(answer))
            return results
        finally:
            over.set()

    try:
        yield spread
    finally:
        for process in others:
            process.stop()


def serve() -> None:
    """Answer calls until the input ends, as it does when the caller is killed."""
    with os.fdopen(os.dup(1), "wb") as answers, suppress(EOFError):
        os.dup2(2, 1)  # so that nothing printed can pass for an answer
        while True:
            pickle.dump(pickle.dumps(on_worker(pickle.load(sys.stdin.buffer))), answers)
            answers.flush()


class _Process:
    """A process, started when first needed, and the thread that waits on it. It ends at its first failure."""

    def __init__(self) -> None:
        self._process: Any = None
        self._thread = ThreadPoolExecutor(1, "runoff-process")
        self._starting, self._stopped = threading.Lock(), False

    def join_in(self, function: Callable[..., Any], offers: Iterator[_Offer], over: threading.Event) -> None:
        self._thread.submit(self._take, function, offers, over)

    def stop(self) -> None:
        with self._starting:
            self._stopped = True
        if self._process:
            self._process.kill()
        self._thread.shutdown(cancel_futures=True)
        if self._process:
            with suppress(OSError), self._process:  # closes the pipes
                pass

    def _take(self, function: Callable[..., Any], offers: Iterator[_Offer], over: threading.Event) -> None:
        if over.wait(0 if self._process else PATIENCE_SECONDS):
            return
        self._start()
        self._call(callable, (function,))  # its imports, before a call for which the caller might wait
        for arguments, offer in offers:
            if over.is_set() or not offer.set_running_or_notify_cancel():
                return
            answer = None
            try:
                answer = self._call(function, arguments)
            finally:
                offer.set_result(answer)

    def _start(self) -> None:
        with self._starting:
            if not self._process and not self._stopped:
                self._process = subprocess.Popen(
                    [sys.executable, "-c", _PROGRAM, *sys.path],
                    stdin=subprocess.PIPE,
                    stdout=subprocess.PIPE,
                    stderr=subprocess.DEVNULL,
                    pipesize=_PIPE_BYTES,
                )

    def _call(self, function: Callable[..., Any], arguments: tuple[Any, ...]) -> bytes:
        pickle.dump(pickle.dumps((function, arguments)), self._process.stdin)
        self._process.stdin.flush()
        return bytes(pickle.load(self._process.stdout))
