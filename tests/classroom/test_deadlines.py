import math
from datetime import datetime
from zoneinfo import ZoneInfo

import pytest

from course_lib._errors import CourseError
from course_lib.classroom.deadlines import TEMPLATE, Deadlines, as_utc, read_deadlines
from course_lib.classroom.synthetic import submit
from course_lib.classroom.timestamps import read_timestamp
from tests.classroom.helpers import GRADE, NAME, nbgrader, notebook_bytes, only, rows_of
from tests.classroom.platforms import DEADLINES

HOUR = 3600


def read(tmp_path, text):
    (tmp_path / "deadlines.toml").write_text(text, "utf-8-sig")
    return read_deadlines(tmp_path, [NAME, "04-rejection"])


def test_the_template_works_with_every_line_in_use(tmp_path):
    lines = [it.removeprefix("# ") for it in TEMPLATE.splitlines() if " = " in it or "[" in it]
    deadlines = read(tmp_path, "\n".join(lines))
    assert deadlines.due == {
        NAME: datetime(2027, 2, 12, 17),
        "04-rejection": datetime(2027, 2, 19, 16),
    }
    assert deadlines.extensions == {NAME: {"s0012": datetime(2027, 2, 15, 17)}}


@pytest.mark.parametrize(
    ("written", "utc"),
    [
        ('"2027-02-12 17:00"', "2027-02-12 23:00"),
        ("2027-06-12 17:00:00", "2027-06-12 22:00"),
        ("2027-02-12T17:00:00Z", "2027-02-12 17:00"),
        ('"2027-11-07 01:30 -05:00"', "2027-11-07 06:30"),
    ],
)
def test_times_follow_the_zone_and_its_summer(tmp_path, written, utc):
    text = DEADLINES.replace('"2027-02-12 17:00"', written)
    assert read(tmp_path, text).due[NAME] == datetime.fromisoformat(utc)


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ('timezone = "America/Chicago"', "", "has no time zone"),
        ("America/Chicago", "Chicago", "is no time zone"),
        ("2027-02-12 17:00", "2027-02-12", "needs a date and a time"),
        ("2027-02-12 17:00", "12/02/2027 17:00", "needs a date and a time"),
        ("2027-02-12 17:00", "2027-11-07 01:30", "the clocks change"),
        ("2027-02-12 17:00", "2027-03-14 02:30", "the clocks change"),
        ("percent_per_day", "percent", "none of: percent_per_day"),
        ("= 10", '= "10%"', "must be a number"),
        ("03-box", "3-box", "'3-box-muller'"),
        ("[due]", "[extensions.04-rejection]", "no date under"),
        ("[due]", "[due", "line 4"),
    ],
)
def test_a_mistake_is_named(tmp_path, old, new, cause):
    with pytest.raises(CourseError, match=cause):
        read(tmp_path, DEADLINES.replace(old, new))


def test_the_share_lost():
    policy = Deadlines(percent_per_day=10, grace_minutes=15, zero_after_days=3)
    hours = [0.25, 0.26, 24, 24.01, 72, 72.01]
    assert [policy.share_lost(it * HOUR) for it in hours] == [0, 0.1, 0.1, 0.2, 0.3, math.inf]


def test_an_extension_granted_after_grading_takes_effect(course, run):
    def exported():
        run("export")
        return rows_of(course / "grades.csv")[1][7:10]

    path = submit(course, "a.b", NAME, only("pushforward_log_density", "box_muller_inverse"))
    path.with_name("timestamp.txt").write_text("2027-02-14 00:00:00 UTC")
    (course / "deadlines.toml").write_text(DEADLINES)
    nbgrader(course, "autograde", NAME)
    assert exported() == ["5.0", "4.0", "1.0"]
    extension = DEADLINES + f'[extensions.{NAME}]\n"a.b" = "2027-02-13 17:00"'
    (course / "deadlines.toml").write_text(extension)
    assert exported() == ["5.0", "2.0", "3.0"]
    assert "Late:\n  a.b: 1.0 hours late" in run(*GRADE)
    (course / "deadlines.toml").write_text(extension.replace("a.b", "a.c"))
    assert "'a.c' has an extension, and is no student's id" in run("export", status=1)
    (course / "deadlines.toml").write_text(TEMPLATE)
    assert exported() == ["5.0", "0", "5.0"]


@pytest.mark.parametrize(
    "written",
    [
        b"2027-02-13 15:30:00.000000 UTC\n",
        b"2027-02-13 15:30:00",
        b"2027-02-13 09:30:00 -0600",
        b"2027-02-13T09:30-06:00",
        b"2027-02-13T15:30:00Z",
        b"2027-02-13 09:30 CST",
        b"2027-02-13 9:30 AM America/Chicago",
        b"2027-02-13 3:30 PM",
        b"13/02/2027 16:30 +01",
        "2027-02-13 15:30\r\n".encode("utf-16"),
    ],
)
def test_a_timestamp_in_any_clear_form(written):
    time = read_timestamp(written, ZoneInfo("America/Chicago"))
    assert as_utc(time) == datetime(2027, 2, 13, 15, 30)


@pytest.mark.parametrize(
    "written",
    [b"2027-02-13", b"09:30", b"03/02/2027 09:30", b"2027-02-13 09:30 IST", b"Friday 17:00"],
)
def test_an_unclear_timestamp_is_refused(written):
    with pytest.raises(CourseError, match="no clear date and time"):
        read_timestamp(written, ZoneInfo("America/Chicago"))


def test_a_timestamp_in_a_plain_folder_sets_the_penalty(collect, run, course):
    """The work is due at 23:00 UTC on the 12th."""
    (course / "deadlines.toml").write_text(DEADLINES)
    stamps = {
        "a": "2027-02-15 12:00:00 UTC",
        "b": "2027-02-12 18:00:00 -0600",
        "c": "2027-02-12 18:00:00",
        "d": "Friday",
    }
    work = notebook_bytes(only("box_muller", "polar"))
    files = {f"{it}/{NAME}.ipynb": work for it in stamps}
    files |= {f"{it}/timestamp.txt": stamp for it, stamp in stamps.items()}
    assert "Late:\n  a\n  b\n\n" in collect(files, "id\na\nb\nc\nd")
    summary = run(*GRADE)
    assert "c: on time if timestamp.txt, which names no zone, is in UTC" in summary
    assert "NOT GRADED:\n  d: timestamp.txt holds no clear date" in summary
    run("export")
    assert [it[8] for it in rows_of(course / "grades.csv")[1:]] == ["6.0", "2.0", "0", ""]
