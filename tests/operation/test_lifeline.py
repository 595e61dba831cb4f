import subprocess
import sys

import pytest

RUN = """
import sys, time
from runoff.operation import lifeline
lifeline.hold()
print("started", flush=True)
time.sleep({seconds})
print("finished", file=sys.stderr)
"""
OWNER = """
import os, subprocess, sys
from runoff.operation import lifeline
if sys.argv[2] == "True":
    lifeline.offer()
run = subprocess.Popen([sys.executable, "-c", sys.argv[1]], stdout=subprocess.PIPE, stderr=sys.stdout)
run.stdout.readline()
os._exit(0)
"""


@pytest.mark.parametrize(("has_server", "seconds"), [(True, 60), (False, 1)])
def test_a_run_outlives_its_parent_only_if_the_server_is_someone_elses(has_server, seconds):
    run = RUN.format(seconds=seconds)
    said = subprocess.run([sys.executable, "-c", OWNER, run, str(has_server)], capture_output=True, text=True)
    assert ("finished" in said.stdout) != has_server
