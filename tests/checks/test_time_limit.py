"""The time limit stops a loop, and raises nothing once it has returned."""

import subprocess
import sys

import pytest

from course_lib.checks import time_limit
from course_lib.checks.time_limit import OutOfTime, run_with_time_limit

# In a process of its own, since a stray exception would land in whichever test came next.
RACE = """
import random, sys, time
from course_lib.checks import time_limit
time_limit._SECONDS_BETWEEN_TRIES = 1e-5
sys.setswitchinterval(1e-6)
def spin(seconds):
    end = time.perf_counter() + seconds
    while time.perf_counter() < end:
        pass
lengths, stopped = random.Random(0), 0
for _ in range(1500):
    try:
        time_limit.run_with_time_limit(lambda: spin(lengths.uniform(0, 1e-3)), 2e-4)
    except time_limit.OutOfTime:
        stopped += 1
    spin(2e-4)
spin(0.3)
print(stopped)
"""


def test_nothing_is_raised_afterwards_when_the_limit_falls_near_the_end():
    done = subprocess.run([sys.executable, "-c", RACE], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert 0 < int(done.stdout) < 1500


def test_it_raises_again_after_a_bare_except(monkeypatch):
    monkeypatch.setattr(time_limit, "_SECONDS_BETWEEN_TRIES", 0.01)
    swallowed = []

    def stubborn():
        while True:
            try:
                while True:
                    len(swallowed)
            except OutOfTime:
                if swallowed:
                    raise
                swallowed.append(1)

    with pytest.raises(OutOfTime):
        run_with_time_limit(stubborn, 0.02)
    assert swallowed == [1]
