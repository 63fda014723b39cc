"""Grades go into the right column of the right worksheet, on its scale."""

import shutil
import zipfile

import pytest

from course_lib.classroom.roster.people import read_points
from course_lib.classroom.synthetic import submit
from tests.classroom import helpers
from tests.classroom.helpers import GRADE, NAME, notebook_bytes, only, rows_of
from tests.classroom.platforms import (
    BLACKBOARD,
    BRIGHTSPACE,
    BRIGHTSPACE_COLUMN,
    MOODLE,
    PREFIXES,
)

TWO_POINTS = only("box_muller_inverse")
NEXT_WORKSHEET = MOODLE.replace("Participant 5", "Participant 6").replace("10.00", "50.00")


@pytest.fixture(scope="module")
def graded(new_course):
    """Student one's notebook was put there by hand, and has 2 points of 20."""
    course = new_course()
    submit(course, "one", NAME, TWO_POINTS)
    helpers.grade(course)
    return course


@pytest.fixture
def course(graded, tmp_path):
    return shutil.copytree(graded, tmp_path / "course")


@pytest.fixture
def export(run, course):
    def export(form, *options, status=0):
        output = run("export", NAME, "--format", form, "--out", "up.csv", *options, status=status)
        return output, rows_of(course / "up.csv") if status == 0 else None

    return export


def canvas(*titles, points="40.00"):
    cells = ",".join([f'"{points}"'] * len(titles))
    return (
        f"Student,ID,SIS Login ID,Section,{','.join(titles)}\n"
        f'    Points Possible,,,,{cells}\n"Muñoz, Ána",101,one,A\n'
    )


@pytest.mark.parametrize(
    ("titles", "filled"),
    [
        ([f"{NAME} quiz (6)", "03 Box-Muller (7)"], "03 Box-Muller (7)"),
        (["Essay (6)", "Box-Muller (7)"], "Box-Muller (7)"),
        (["Essay (6)", "Quiz 13 (3)"], NAME),
        ([f"{NAME} quiz (6)"], None),
        ([f"{NAME} quiz (6)", "Assignment 3: Normal draws and the Box-Muller transform (7)"], None),
        (["Box-Muller (6)", "HW3 (7)"], None),
        ([f"{NAME} (6)", f"{NAME} (7)"], None),
    ],
)
def test_a_column_is_filled_only_on_a_sure_match(enrol, export, titles, filled):
    enrol(canvas(*titles))
    output, rows = export("canvas", status=0 if filled else 1)
    if filled is None:
        assert "with --column" in output and all(it in output for it in titles)
    else:
        assert rows[0][-1] == filled
        assert (f"fills the column {filled}" if filled in titles else "offer to add one") in output


def test_a_named_column_is_remembered_through_a_change_of_title_and_points(enrol, export):
    enrol(canvas(f"{NAME} (6)", "HW3 (7)"))
    export("canvas", "--column", "hw3")
    assert export("canvas")[1][2][-1] == "4.0"
    enrol(canvas(f"{NAME} (6)", "Homework three (7)", points="1,000.00"))
    output, rows = export("canvas")
    assert "fills the column Homework three (7)" in output and rows[2][-1] == "100.0"
    enrol(canvas(f"{NAME} (6)"))
    assert "Homework three (7) is no longer in the roster" in export("canvas", status=1)[0]


def test_a_new_column_can_be_asked_for_and_is_found_later(enrol, export):
    enrol(canvas("Quiz 3 (6)"))
    export("canvas", "--column", NAME)
    assert export("canvas")[1][0][-1] == NAME
    enrol(canvas("Quiz 3 (6)", f"{NAME} (9)"))
    assert export("canvas")[1][0][-1] == f"{NAME} (9)"


def test_two_assignments_cannot_fill_one_column(enrol, export, run, course):
    enrol(canvas("HW (7)"))
    export("canvas", "--column", "HW")
    submit(course, "one", "04-rejection", {})
    run("grade", "04-rejection", *GRADE[2:])
    output = run("export", "04-rejection", "--format", "canvas", "--column", "HW", status=1)
    assert f"holds the grades of {NAME}" in output


@pytest.mark.parametrize(
    ("text", "points"),
    [
        ("1,000", 1000),
        ("1,000.50", 1000.5),
        ("1.000,00", 1000),
        ("1 000", 1000),
        ("1'000", 1000),
        ("12,5", 12.5),
        ("100,00", 100),
        ("1.000E+01", 10),
        ("１０．００", 10),
        ("0.125", 0.125),
        ("1.000", "1.000"),
        ("1,00,0", "1,00,0"),
        ("(read only)", None),
    ],
)
def test_points_in_any_style(text, points):
    assert read_points(text) == points


def test_a_thousand_points_on_blackboard(enrol, export):
    enrol(BLACKBOARD.replace("Pts: 10 ", "Pts: 1,000 "))
    assert export("blackboard", "--column", "HW_3")[1][1][-1] == "100.0"
    enrol(BLACKBOARD.replace("Pts: 10 ", "Pts: 1.000 "))
    assert "1.000 points, which is unclear" in export("blackboard", status=1)[0]


def test_brightspace_with_usernames_alone_and_an_exempt_student(enrol, export):
    roster = "Username,Last Name,{},End-of-Line Indicator\n#one,Muñoz,{},#\n"
    enrol(roster.format(BRIGHTSPACE_COLUMN, ""))
    header = ["Username", BRIGHTSPACE_COLUMN, "End-of-Line Indicator"]
    assert export("brightspace")[1] == [header, ["#one", "1.0", "#"]]
    enrol(roster.format(BRIGHTSPACE_COLUMN, "Exempt"))
    output, rows = export("brightspace")
    assert "is exempt" in output and rows[1:] == []


def test_a_brightspace_column_is_remembered(enrol, export):
    enrol(BRIGHTSPACE.replace(NAME, "HW3"))
    assert "with --column" in export("brightspace", status=1)[0]
    export("brightspace", "--column", "HW3")
    enrol(BRIGHTSPACE.replace(NAME, "HW3").replace("MaxPoints:10", "MaxPoints:30"))
    assert export("brightspace")[1][1] == ["#00011", "#one", "3.0", "#"]


@pytest.mark.parametrize("order", ["before", "after"])
def test_moodle_takes_the_worksheet_that_its_download_came_with(
    enrol, collect, export, run, course, order
):
    for text in [NEXT_WORKSHEET, MOODLE] if order == "before" else [MOODLE]:
        enrol(text)
    collect({f"{PREFIXES['moodle'][1]}x.ipynb": notebook_bytes({})}, None)
    enrol(NEXT_WORKSHEET)
    run(*GRADE)
    assert [it[0::2] for it in export("moodle")[1][1:]] == [
        ["Participant 501", "1.0"],
        ["Participant 502", "0.0"],
    ]
    run("feedback", NAME)
    names = zipfile.ZipFile(course / f"feedback-{NAME}.zip").namelist()
    assert names[0] == f"Ána Muñoz_501_assignsubmission_file_{NAME}-feedback.html"


def test_without_a_download_the_instructor_says_which_worksheet(enrol, export):
    enrol(MOODLE)
    enrol(NEXT_WORKSHEET)
    assert f"roster FILE --assignment {NAME}" in export("moodle", status=1)[0]
    enrol(NEXT_WORKSHEET, "--assignment", NAME)
    output, rows = export("moodle")
    assert rows[1][0::2] == ["Participant 601", "5.0"] and "those of roster.csv (2)" in output
    assert "this is none" in enrol(BLACKBOARD, "--assignment", NAME, status=1)


def test_another_assignments_worksheet_is_never_used(collect, export):
    collect({f"{PREFIXES['moodle'][1]}x.ipynb": b""}, MOODLE, assignment="04-rejection")
    assert "LEFT OUT: one (Ána Muñoz) has no Moodle id" in export("moodle", status=1)[0]
