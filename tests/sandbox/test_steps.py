"""Which lines of a test cell the judge runs."""

import pytest
from nbformat import NotebookNode

from course_lib.sandbox.steps import Check, Code, names_of_check, steps_of
from tests.sandbox.helpers import graded_test


@pytest.mark.parametrize(
    ("source", "steps"),
    [
        ('check("f", f)', [Check("f", "f")]),
        ('check(task="f", answer=m.f, part="a", seed=3)', [Check("f", "m.f", "a", 3)]),
        ('checks.check("f", lambda x: g(x, 2))', [Check("f", "lambda x: g(x, 2)")]),
        ('from course_lib.checks import check as c\nc("f", f)', [..., Check("f", "f")]),
        ('a = 1\nassert a\ncheck("f", f)\n2', [Code("a = 1\nassert a"), ..., Code("2")]),
        ('for p in "a", "b": check("f", f, part=p)', [Check("f", "f", "a"), Check("f", "f", "b")]),
        ('for s in range(2): check("f", f, seed=s)', [Check("f", "f", None, s) for s in (0, 1)]),
        ("check(name, f)", [Code("check(name, f)", has_check=True)]),
        ('if a:\n    check("f", f)', [Code("if a:\n    check('f', f)", has_check=True)]),
        ("for i in []:\n    pass", [Code("for i in []:\n    pass")]),
        ("%time f()", [Code("%time f()")]),
    ],
)
def test_steps(source, steps):
    found = steps_of(source, names_of_check(NotebookNode(cells=[graded_test("t", source)])))
    assert [... if wanted is ... else it for it, wanted in zip(found, steps, strict=True)] == steps
