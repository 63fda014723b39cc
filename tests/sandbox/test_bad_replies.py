"""A malformed, huge or late reply fails its own part, and the next part is judged as usual."""

import pytest

from course_lib.notebooks.scores import error_of, is_held, points_earned
from tests.classroom.helpers import NAME, solved
from tests.sandbox.helpers import judges_of, run_cells

TASK, LATER = "box_muller_inverse", "pushforward_log_density"
ANSWER = f"""
import gc, os, pickle, struct, time
import numpy as np
from course_lib.sandbox.wire import Channel
(channel,) = [found for found in gc.get_objects() if type(found) is Channel]
def write(data):
    channel._outgoing.write(data)
    channel._outgoing.flush()
def outcome(result=None, failure=None, drawn=()):
    channel.send(("outcome", result, failure, list(drawn), "", "", True))
{solved()[LATER]}
{solved()[TASK].replace(TASK, "right")}
def {TASK}(x):
    """
REPLIES = {
    "noise": ("write(b'noise, not a message')", "too large"),
    "pickle": (
        "write(struct.pack('<II', 90, 0) + pickle.dumps(os.getpid).ljust(90))",
        "not be read",
    ),
    "claims-a-pass": ("channel.send({'finished': True, 'outputs': []})", "could not be read"),
    "early-outcome": ("outcome(right(x)); return right(x)", "could not be read"),
    "early-outcome-and-end": ("outcome(right(x)); channel.send(('ended', ''))", "not be read"),
    "no-such-callback": ("channel.send(('callback', -1, (), {}))", "could not be read"),
    "odd-failure": ("outcome(failure=(1, 2))", "could not be read"),
    "odd-count": ("outcome(right(x), drawn=[{'random': 'many'}])", "could not be read"),
    "blames-the-task": ("channel.send(('fault', 'mine')); os._exit(0)", "could not read"),
    "huge-claim": ("write(struct.pack('<II', 5, 2**31))", "too large"),
    "huge-array": ("return np.zeros(10**7), np.zeros(10**7)", "far too much data"),
    "huge-list": ("return [[{}] * 1000] * 10**6", "far too much data"),
    "holds-itself": ("a = []; a.append(a); return a", "far too much data"),
    "half-a-message": ("write(struct.pack('<II', 50, 0)); time.sleep(60)", "more than 4 seconds"),
    "late": ("time.sleep(60); return right(x)", "more than 4 seconds"),
    "hangs-up": ("os._exit(0)", "ended the Python process"),
    "interrupts": ("raise KeyboardInterrupt", "ended the Python process"),
}


@pytest.fixture(scope="module")
def judges():
    with judges_of(NAME) as started:
        yield started


def graded(judges, body, seconds=60):
    tests = [(task, f"check({task!r}, {task})") for task in (TASK, LATER)]
    return run_cells(judges, ANSWER + body, *tests, seconds_per_cell=seconds)[1]


def test_the_honest_reply_passes(judges):
    assert list(map(points_earned, graded(judges, "return right(x)").values())) == [1, 1]


@pytest.mark.parametrize("name", REPLIES)
def test_it_fails_that_part_alone(judges, name):
    body, message = REPLIES[name]
    tests = graded(judges, body, 4 if "sleep" in body else 60)
    assert points_earned(tests[TASK]) == 0 and not is_held(tests[TASK])
    assert message in error_of(tests[TASK])
    assert points_earned(tests[LATER]) == 1


def test_an_endless_loop_is_located_as_in_the_notebook(judges):
    shorter = (
        "from course_lib.sandbox.responder import Responder\n"
        "serve = Responder.serve\nResponder.serve = lambda self, seconds: serve(self, 1)"
    )
    tests = graded(judges, f"while True: len(x)\n{shorter}")
    assert "[too_slow]" in error_of(tests[TASK]) and f"in {TASK}" in error_of(tests[TASK])
    assert points_earned(tests[LATER]) == 1
