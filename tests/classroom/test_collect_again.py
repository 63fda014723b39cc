"""A term has several downloads of one assignment, in any order, with corrections in between."""

import pytest

from tests.classroom.helpers import (
    GRADE,
    NAME,
    exported,
    graded_cells,
    handed_in,
    notebook_bytes,
    only,
    owners,
    rows_of,
)
from tests.classroom.platforms import DEADLINES, MOODLE, PREFIXES, ROSTERS

FILE = f"{NAME}.ipynb"
SEVEN_POINTS = notebook_bytes(only("box_muller", "polar"))


@pytest.mark.parametrize("platform", ROSTERS)
def test_an_unchanged_upload_leaves_the_instructors_edits(collect, course, platform):
    (course / "deadlines.toml").write_text(DEADLINES)
    download = {PREFIXES[platform][0] + FILE: b"old", PREFIXES[platform][1] + FILE: b"other"}
    collect(download, ROSTERS[platform])
    edits = {FILE: b"sent by email", "timestamp.txt": b"2027-02-12 10:00 UTC"}
    for name, data in edits.items():
        (course / "submitted" / "one" / NAME / name).write_bytes(data)
    assert "one: your changes in submitted/ were kept" in collect(download, None)
    assert all(handed_in(course)[f"one:{name}"] == data for name, data in edits.items())
    assert "superseded/:\n  one (Ána Muñoz)\n\n" in collect(download, None, "--force")
    assert handed_in(course)[f"one:{FILE}"] == b"old"


@pytest.mark.parametrize("platform", ROSTERS)
def test_a_version_that_was_replaced_comes_back_only_by_force(collect, course, platform):
    old, new = ({PREFIXES[platform][0] + FILE: it} for it in (b"old", b"new"))
    collect(old, ROSTERS[platform])
    collect(new, None)
    assert "add --force:\n  one" in collect(old, None) and list(owners(course)) == [b"new"]
    collect(old, None, "--force")
    assert list(owners(course)) == [b"old"]


def test_a_timestamp_that_goes_with_the_earlier_files_is_pointed_out(collect, course):
    collect({f"one/{FILE}": b"old"})
    (course / "submitted" / "one" / NAME / "timestamp.txt").write_text("2027-02-14 10:00 UTC")
    assert "one: your timestamp.txt went with" in collect({f"one/{FILE}": b"new"})


def test_a_namesake_who_is_not_on_the_roster_replaces_nobody(collect, course):
    start = PREFIXES["brightspace"][0]
    collect({start + FILE: b"first"}, ROSTERS["brightspace"])
    output = collect({start.replace("801", "877") + FILE: b"second"}, None, status=1)
    assert "from another account" in output and list(owners(course)) == [b"first"]


def test_a_worksheet_that_is_newer_than_the_download_withholds_the_grade(
    collect, enrol, run, course
):
    (course / "deadlines.toml").write_text(DEADLINES)
    download = {PREFIXES["moodle"][0] + FILE: SEVEN_POINTS}
    collect(download, MOODLE)
    run(*GRADE)
    enrol(MOODLE.replace("12 February 2027, 4:59", "14 February 2027, 4:59"))
    assert f"run: mc-course collect {NAME} ZIP" in run("export", "--format", "moodle", status=1)
    collect(download, None)
    run(*GRADE)
    run("export")
    assert exported(course)["one"] == ("3.0", "graded")


def test_a_corrected_time_zone_takes_effect_without_collecting_again(collect, run, course):
    (course / "deadlines.toml").write_text(DEADLINES.replace("America/Chicago", "Europe/London"))
    collect({PREFIXES["blackboard"][1] + FILE: SEVEN_POINTS}, ROSTERS["blackboard"])
    run(*GRADE)
    (course / "deadlines.toml").write_text(DEADLINES)
    assert "two was 1.0 hours late" in run("export")


def test_a_new_name_and_email_on_moodle_make_no_second_student(collect, enrol, run, course):
    roster = "Identifier,Full name,Email address,Grade,Maximum Grade\nParticipant 5,{},{}@x.org,,20"
    collect(
        {f"Ann Ash_5_assignsubmission_file/{FILE}": SEVEN_POINTS}, roster.format("Ann Ash", "a")
    )
    assert "0 new, 1 updated" in enrol(roster.format("Zoe Ash", "z"))
    run(*GRADE)
    run("export", "--format", "moodle", "--out", "up.csv")
    assert rows_of(course / "up.csv")[1:] == [["Participant 5", "Zoe Ash", "7.0", "-"]]


def test_two_parts_on_canvas_are_both_kept(collect, run, course):
    parts = {
        "munozana_101_4_hw-1.ipynb": SEVEN_POINTS,
        "munozana_101_5_hw-2.ipynb": notebook_bytes({}),
    }
    collect(parts)
    assert "chosen from several" in run(*GRADE)
    run("export", "--partial")
    assert exported(course)["one"] == ("7.0", "waiting for a mark")


def test_a_file_in_an_attempt_of_its_own_joins_the_latest_notebook(collect, course):
    files = {
        "10-00_old.ipynb": b"1",
        "10-01_a.png": b"2",
        "10-02_new.ipynb": b"3",
        "10-03_b.pdf": b"4",
    }
    collect(
        {f"HW_3_one_attempt_2027-02-12-09-{name}": data for name, data in files.items()},
        ROSTERS["blackboard"],
    )
    assert sorted(owners(course)) == [b"2", b"3", b"4"]


NOTES = "Name: X\r\nSubmission Field:\r\n{}\r\n\r\nComments:\r\n{}\r\n\r\nFiles:"
NO_TEXT = "There is no student submission text data for this assignment."
NO_COMMENT = "There are no student comments for this assignment."


@pytest.mark.parametrize(
    ("platform", "name", "text"),
    [
        ("moodle", "Ána Muñoz_501_assignsubmission_onlinetext/onlinetext.html", "<p>Not luck.</p>"),
        (
            "blackboard",
            PREFIXES["blackboard"][0][:-1] + ".txt",
            NOTES.format("Not luck.", NO_COMMENT),
        ),
        ("blackboard", PREFIXES["blackboard"][0][:-1] + ".txt", NOTES.format(NO_TEXT, NO_COMMENT)),
    ],
    ids=range(3),
)
def test_an_answer_that_was_typed_into_the_platform_is_seen(
    collect, run, course, platform, name, text
):
    collect({PREFIXES[platform][0] + FILE: notebook_bytes({}), name: text}, ROSTERS[platform])
    assert ("waiting for a mark" in run(*GRADE)) == ("Not luck." in text)
    assert ("Not luck." in graded_cells(course, "one")["written"].source) == ("Not luck." in text)
