import re

import pytest


@pytest.mark.slow
def test_the_demo_grades_its_class(mc_course, tmp_path):
    result = mc_course("demo", tmp_path / "demo")
    assert result.exit_code == 0
    earned = {it: int(n) for it, n in re.findall(r"^  (\S+) +(\d+) / 18$", result.output, re.M)}
    expected = {
        "all-right": 18,
        "right-in-another-style": 18,
        "deleted-the-tests": 18,
        "renamed-and-utf-16": 18,
        "kills-the-kernel": 15,
        "half-done": 9,
        "patches-the-checks": 0,
        "skips-execution": 0,
        "untouched": 0,
    }
    assert expected.items() <= earned.items()
    assert "NOT GRADED:\n  not-a-notebook" in result.output
    assert len(list((tmp_path / "demo" / "feedback").rglob("*.html"))) == len(earned)
