"""Work shared with real processes. Calls wait on files, to be sure of where they are made."""

import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import psutil
import pytest

from runoff import processes
from runoff.processes import on_processes


def wait_until(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)


def square(number, marker, caller, trouble):
    """The caller's calls wait until another process has begun one."""
    if os.getpid() == caller:
        wait_until(marker.exists)
    else:
        print("noise on standard output")
        marker.touch()
        if trouble == "killed":
            os.kill(os.getpid(), signal.SIGKILL)
    if trouble == "raises" and number == 5:
        raise ValueError("five")
    return number**2, os.getpid()


def squares(spread, marker, trouble=None):
    found = spread(square, [(number, marker, os.getpid(), trouble) for number in range(6)], "squares")
    assert [value for value, _ in found] == [0, 1, 4, 9, 16, 25]
    return [process for _, process in found]


@pytest.fixture
def impatient(monkeypatch):
    monkeypatch.setattr(processes, "PATIENCE_SECONDS", 0)


@pytest.mark.parametrize("count", [2, 3])
def test_work_is_shared_in_order_and_the_processes_end_with_the_block(impatient, tmp_path, count):
    with on_processes(count) as spread:
        first, second = squares(spread, tmp_path / "first"), squares(spread, tmp_path / "second")
    assert os.getpid() not in (first[-1], second[-1])
    assert len({*first, *second}) <= count
    assert not psutil.pid_exists(first[-1])


def test_a_killed_process_has_its_share_done_by_the_caller(impatient, tmp_path):
    with on_processes(2) as spread:
        for _ in range(2):
            assert set(squares(spread, tmp_path / "marker", "killed")) == {os.getpid()}


def test_an_error_elsewhere_is_raised_in_the_caller(impatient, tmp_path):
    with on_processes(2) as spread, pytest.raises(ValueError, match="five"):
        squares(spread, tmp_path / "marker", "raises")


def test_work_goes_on_where_no_process_can_start(impatient, monkeypatch):
    monkeypatch.setattr(sys, "executable", "no-such-python")
    with on_processes(2) as spread:
        assert spread(time.sleep, [(0.05,)] * 3, "naps") == [None] * 3


def test_short_work_starts_no_process(monkeypatch):
    monkeypatch.setattr(processes, "PATIENCE_SECONDS", 600)
    before = psutil.Process().children()
    with on_processes(2) as spread:
        assert spread(abs, [(-1,), (-2,)], "numbers") == [1, 2]
        assert psutil.Process().children() == before


def test_no_process_outlives_a_killed_caller(tmp_path):
    program = """
import os, pathlib, sys
from runoff.processes import on_processes
from tests.test_processes import squares
with on_processes(2) as spread:
    print(squares(spread, pathlib.Path(sys.argv[1]))[-1], flush=True)
    os.kill(os.getpid(), 9)
"""
    command = [sys.executable, "-c", program, tmp_path / "marker"]
    other = int(subprocess.run(command, cwd=Path(__file__).parents[1], capture_output=True).stdout)

    def ended():
        try:
            return psutil.Process(other).status() == psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return True

    wait_until(ended)
