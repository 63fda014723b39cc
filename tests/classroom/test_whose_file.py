"""A file goes to the student who handed it in, or is listed. It never goes to another."""

import shlex

import pytest

from tests.classroom.helpers import GRADE, NAME, exported, handed_in, notebook_bytes, owners
from tests.classroom.platforms import BLACKBOARD, BRIGHTSPACE, CANVAS, DEADLINES, GITHUB, MOODLE

CLASS = """\
id,first name,last name,email
lee,Lee,Ash,
alee,Ann,Lee,ann.lee@example.org
3,Cy,Cedar,
max,Maximilian,Oak,
s0012,Bo,Birch,
20270212,Di,Muller,
40551234,Ed,Elm,
mfir,Mary Jo,Fir,
fir2,Mary,Fir,
"""
NAMES = {
    "Ann Lee HW3.ipynb": "alee",
    "LEE, ANN - final (2).ipynb": "alee",
    "AnnLee_hw3.ipynb": "alee",
    "alee_hw3.ipynb": "alee",
    "draws by ann.lee@example.org.ipynb": "alee",
    "Lee Ash assignment 3.ipynb": "lee",
    "lee/anything.ipynb": "lee",
    "3/03-box-muller.ipynb": "3",
    "Bo Birch 03-box-muller.ipynb": "s0012",
    "my gaussian draws S0012.ipynb": "s0012",
    "hw3_40551234.ipynb": "40551234",
    "Di Muller box-muller.ipynb": "20270212",
    "Mary Jo Fir.ipynb": "mfir",
    "Mary Fir fir2.ipynb": "fir2",
    "section A/Ed Elm/work.ipynb": "40551234",
    # As Google Classroom names a student's copy. Colab leaves the ending off.
    "Bo Birch - Assignment 3: Normal draws.ipynb": "s0012",
    "Normal draws - Bo Birch.ipynb": "s0012",
    "Bo Birch - 03-box-muller": "s0012",
    "03-box-muller(1).ipynb": None,
    "Lee.ipynb": None,
    "lee_hw3.ipynb": None,
    "assignment 3.ipynb": None,
    "3.ipynb": None,
    "03-box-muller 3.ipynb": None,
    "somebody/3.ipynb": None,
    "max_likelihood.ipynb": None,
    "hw3 20270212.ipynb": None,
    "Mary Fir.ipynb": None,
    "Jo Ann Lee.ipynb": None,
    "Bo Birch Jones.ipynb": None,
    "for Dr Bo Birch.ipynb": None,
    "Bo Birch and Ed Elm.ipynb": None,
    "Bo Birch - helped by Cy.ipynb": None,
    "Ed Elm s0012.ipynb": None,
    "s0012/Ed Elm.ipynb": None,
}


def test_a_name_is_evidence_only_if_it_fits_one_student(collect, course):
    """Each is collected beside a file that is sure, so that no folder holds the whole download."""
    placed = {}
    for i, name in enumerate(NAMES):
        output = collect({name: name.encode(), "max/a.ipynb": b""}, None if i else CLASS)
        placed[name] = owners(course).get(name.encode())
        assert (f"NOT PLACED:\n  {name}: " in output) == (placed[name] is None), output
    assert placed == NAMES


def test_the_assignments_number_is_nobodys_id(collect, course):
    people = ["Ann Ash", "Bo Birch", "Cy Cedar"]
    roster = "id,name\n" + "".join(f"{i},{it}\n" for i, it in enumerate(people, 1))
    for form in ("{} assignment 3.ipynb", "3/{}.ipynb"):
        collect({form.format(it): it.encode() for it in people}, roster)
        assert owners(course) == {it.encode(): str(i) for i, it in enumerate(people, 1)}


@pytest.mark.parametrize(
    ("roster", "name"),
    [
        (CANVAS, "twostudent_101_9_x.ipynb"),
        (CANVAS, "hw_101_2027_Student Two.ipynb"),
        (MOODLE, "Student Two_501_assignsubmission_file/x.ipynb"),
        (MOODLE, "Team A_501_assignsubmission_file/x.ipynb"),
        (MOODLE, "Default group_assignsubmission_file/x.ipynb"),
        (BRIGHTSPACE, "11-55 - Jo Ána Muñoz - Feb 12, 2027 459 PM/x.ipynb"),
        (GITHUB, "hw3-submissions/hw3-unlinked-m/x.ipynb"),
        (GITHUB, "hw3-unlinked-m/x.ipynb"),
        (BLACKBOARD, "HW3_li_two_attempt_2027-02-12-10-00-00_x.ipynb"),
    ],
    ids=range(9),
)
def test_a_platforms_number_or_ending_is_not_enough(collect, course, roster, name):
    assert "NOT PLACED" in collect({name: b""}, roster, status=1) and handed_in(course) == {}


@pytest.mark.parametrize(
    "folder", [f"{NAME}-{{}}", "normal-draws-{}", "Normal draws-02-12-2027/{}", "hw3-{}"]
)
def test_repositories_of_github_classroom(collect, course, folder):
    files = {f"{folder.format(it)}/{NAME}.ipynb": it.encode() for it in ("Ana-M", "m", "x-m")}
    files[f"{folder.format('m')}/timestamp.txt"] = b"2001-01-01 00:00"
    output = collect(files, GITHUB)
    assert owners(course) == {b"Ana-M": "one", b"m": "three", b"2001-01-01 00:00": "three"}
    assert "three:timestamp.txt" not in handed_in(course), "a repository is the student's own"
    assert "GitHub Classroom download: 2 new. 1 not placed." in output


def test_a_colab_notebook_without_an_ending_is_graded(collect, run, course):
    collect({f"Classroom/Bo Birch - {NAME}": notebook_bytes({})}, CLASS)
    assert "1 graded" in run(*GRADE)


def test_two_files_of_one_name_are_both_kept(collect, course):
    collect({"s0012/a.ipynb": b"1", "Bo Birch/a.ipynb": b"2"}, CLASS)
    assert owners(course) == {b"1": "s0012", b"2": "s0012"}


def test_the_command_that_is_printed_places_a_file_and_is_remembered(collect, run, course):
    files = {"-my $(own) 'name'.ipynb": b"1", "Bo Birch.ipynb": b"2"}
    output = collect(files, CLASS)
    (line,) = [it for it in output.splitlines() if "--place" in it]
    assert "Placed as you said" in run(*shlex.split(line)[1:-1], "alee")
    assert owners(course) == {b"1": "alee", b"2": "s0012"}
    assert "2 unchanged" in collect(files, CLASS) and "NOT PLACED" not in collect(files, None)
    another = collect(dict.fromkeys(files, b"somebody else's"), None)
    assert "NOT PLACED" in another and owners(course)[b"1"] == "alee"


def test_the_next_folder_of_the_same_name_may_be_anybodys(collect, course):
    collect({f"{NAME}/x.ipynb": b"1"}, CLASS, "--place", NAME, "lee")
    assert "NOT PLACED" in collect({f"{NAME}/x.ipynb": b"2"}, None, status=1)
    collect({f"{NAME}/x.ipynb": b"2"}, None, "--place", NAME, "alee")
    assert owners(course) == {b"1": "lee", b"2": "alee"}


def test_an_endlessly_deep_folder_stops_nobody(collect, course):
    collect({"a/" * 2000 + "x.ipynb": b"1", "s0012.ipynb": b"2"}, CLASS)
    assert owners(course) == {b"2": "s0012"}


def test_a_file_that_is_placed_anew_leaves_its_first_owner_without_a_grade(collect, run, course):
    files = {"work.ipynb": notebook_bytes({})}
    collect(files, CLASS, "--place", "work.ipynb", "lee")
    run(*GRADE)
    run("feedback", NAME)
    assert "lee: the earlier files" in collect(files, None, "--place", "work.ipynb", "alee")
    run(*GRADE)
    assert "no longer in submitted/: lee" in run("export")
    assert (exported(course)["lee"], exported(course)["alee"]) == (
        ("", "missing"),
        ("0.0", "graded"),
    )
    assert (course / "superseded" / "lee" / NAME / "1" / "work.ipynb").is_file()
    assert not list(course.glob(f"[af]*/lee/{NAME}")), "nor with its graded copy or feedback"


def test_namesakes_on_brightspace_are_told_apart_once_for_the_term(collect, course):
    def download(folder):
        start = "80{}-" + folder + " - Student Two - Feb 12, 2027 600 PM/x.ipynb"
        return {start.format(it): it.encode() for it in "25"} | {"index.html": b""}

    roster = BRIGHTSPACE + "#00015,#five,Two,Student,e@example.org,,,#\n"
    assert "alike" in collect(download("55"), roster, status=1)
    first, second, _ = download("55")
    collect(download("55"), None, "--place", first, "two", "--place", second, "e@example.org")
    assert "NOT PLACED" not in collect(download("56"), None, assignment="04-rejection")
    assert (course / "submitted" / "five" / "04-rejection" / "x.ipynb").read_bytes() == b"5"


@pytest.mark.parametrize(
    ("request_", "cause"),
    [
        (["c.ipynb", "lee"], "is not in this download"),
        (["x.ipynb", "lee"], "is in 2 uploads"),
        (["a", "nobody"], "'nobody' is not the id of one student"),
    ],
)
def test_a_bad_placement_changes_nothing(collect, course, request_, cause):
    files = {"a/x.ipynb": b"", "b/x.ipynb": b"", "s0012.ipynb": b""}
    assert cause in collect(files, CLASS, "--place", *request_, status=1)
    assert handed_in(course) == {}


@pytest.mark.parametrize(
    ("written", "utc"),
    [
        ("Feb 12, 2027 926 PM", "2027-02-13 03:26"),
        ("Feb 12, 2027 1205 AM", "2027-02-12 06:05"),
        ("February 12, 2027 12:05\u202fPM", "2027-02-12 18:05"),
        ("12 Feb, 2027 2126", "2027-02-13 03:26"),
    ],
)
def test_brightspace_gives_the_time_and_the_latest_attempt(collect, course, written, utc):
    (course / "deadlines.toml").write_text(DEADLINES)
    times = {written: b"new", "Feb 9, 2027 1159 PM": b"old"}
    files = {f"801-55 - Ána Muñoz 00011 - {it}/x.ipynb": data for it, data in times.items()}
    assert "NOT PLACED" not in collect(files | {"index.html": b""}, BRIGHTSPACE)
    assert handed_in(course) == {
        "one:x.ipynb": b"new",
        "one:timestamp.txt": f"{utc}:00 UTC".encode(),
    }


def test_attempts_that_cannot_be_ordered_are_listed(collect, course):
    files = {f"801-55 - Ána Muñoz - {day} févr. 2027 2126/x.ipynb": b"" for day in (9, 12)}
    assert "dates cannot be read" in collect(files, BRIGHTSPACE, status=1)
