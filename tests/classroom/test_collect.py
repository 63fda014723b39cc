"""`mc-course collect`. The files here need not be notebooks, since nothing runs them."""

import zipfile

import pytest

from course_lib.classroom.collect import archives
from tests.classroom.helpers import NAME, contents, handed_in, nbgrader, owners, zipped
from tests.classroom.platforms import DEADLINES, PLAIN, PREFIXES, ROSTERS

FILE = f"{NAME}.ipynb"
ONE, TWO, _ = PREFIXES["canvas"]


@pytest.mark.parametrize("as_folder", [False, True])
@pytest.mark.parametrize("platform", ROSTERS)
def test_a_download_is_sorted_by_student(collect, run, course, platform, as_folder):
    files = {f"{it}work.ipynb": bytes([i]) for i, it in enumerate(PREFIXES[platform])}
    litter = ["__MACOSX/._work.ipynb", ".DS_Store", "x/.ipynb_checkpoints/work-checkpoint.ipynb"]
    output = collect(files | dict.fromkeys(litter, b"litter"), ROSTERS[platform])
    if as_folder:
        (course / "submitted").rename(course / "from the zip")
        zipfile.ZipFile(course / "in.zip").extractall(course / "unpacked" / "downloads")
        output = run("collect", NAME, "unpacked")
    assert owners(course) == {b"\0": "one", b"\1": "two", b"\2": "three"}
    assert "Missing:\n  four_4 (Student Four)\n\n" in output and "NOT PLACED" not in output
    assert "3 unchanged" in run("collect", NAME, "in.zip")


def test_the_latest_attempt_is_taken_and_an_earlier_one_is_kept(collect, course):
    (course / "deadlines.toml").write_text(DEADLINES)
    first, second = (f"HW_3_four_4_attempt_2027-02-{day}-10-00-00" for day in (11, 13))
    early = {f"{first}_old.ipynb": b"1", f"{first}.txt": b"notes"}
    collect(early, ROSTERS["blackboard"])
    output = collect(early | {f"{second}_{FILE}": b"2"}, ROSTERS["blackboard"])
    latest = {f"four_4:{FILE}": b"2", "four_4:timestamp.txt": b"2027-02-13 16:00:00 UTC"}
    assert handed_in(course) == latest and "Late:\n  four_4" in output
    assert contents(course / "superseded")[f"four_4/{NAME}/1/old.ipynb"] == b"1"
    assert "older than what is here" in collect(early, ROSTERS["blackboard"])
    assert handed_in(course) == latest


def test_a_canvas_resubmission_replaces_its_namesake(collect, course):
    collect({f"x_101_12_{NAME}-2.ipynb": b"3", f"x_101_9_{FILE}": b"1", "x_101_13_a-1.csv": b""})
    assert handed_in(course) == {f"one:{FILE}": b"3", "one:a-1.csv": b""}


def test_a_students_own_zip_is_opened_and_cannot_set_its_time(collect, course):
    own = {f"hw/{FILE}": b"1", "hw/data/a<b>.csv": b"", "hw/timestamp.txt": b"2001-01-01"}
    own |= {"__MACOSX/hw/._x": b"", "hw/.receipt.json": b"{}", "hw/.ipynb_checkpoints/x.ipynb": b""}
    collect({f"{ONE}hw.zip": zipped(own)})
    assert set(handed_in(course)) == {
        f"one:{it}" for it in (FILE, "data/a_b_.csv", "another timestamp.txt")
    }


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        (f"nobody_555_1_{FILE}", b"", "fits nobody"),
        (f"anon_Ab3xY_1_{FILE}", b"", "anonymous grading"),
        ("stray.ipynb", b"", "not named as Canvas"),
        (f"../../{FILE}", b"", "leaves the folder"),
        (f"{TWO}hw.zip", zipped({"../../../evil.txt": b""}), "leaves the folder"),
        (f"{TWO}hw.zip", zipped({"C:\\evil.txt": b""}), "leaves the folder"),
        (f"{TWO}hw.zip", zipped({"big": bytes(51 * 2**20)}), "more than 50 MB"),
        (f"{TWO}hw.zip", zipped({str(i): b"" for i in range(201)}), "more than 200 files"),
        (f"{TWO}hw.zip", b"PK cut short", "not a zip file"),
    ],
    ids=range(9),
)
def test_what_cannot_be_placed_is_listed_and_stops_nobody(collect, course, name, content, cause):
    output = collect({name: content, ONE + FILE: b"1", f"{ONE}notes.txt": b"2"})
    assert f"NOT PLACED:\n  {name}: " in output and cause in output
    assert set(handed_in(course)) == {f"one:{FILE}", "one:notes.txt"}
    assert not list(course.parent.rglob("evil.txt"))


@pytest.mark.parametrize(
    "name", ["twostudent_7_1_x.ipynb", "Student Two_7_assignsubmission_file/x", "Student Two.ipynb"]
)
def test_there_is_no_guessing_between_namesakes(collect, course, name):
    output = collect({name: b""}, PLAIN + "five,Student,Two,e@example.org\n", status=1)
    assert "fits two (Student Two) and five (Student Two) alike" in output
    assert handed_in(course) == {}


def test_two_accounts_are_not_merged_into_one_student(collect, course):
    output = collect(
        {"twostudent_7_1_x.ipynb": b"", "twostudent_8_2_x.ipynb": b""}, PLAIN, status=1
    )
    assert "two people on the platform" in output and handed_in(course) == {}


def test_a_download_that_is_too_big_or_no_zip_is_refused(collect, course, monkeypatch):
    assert "not a zip file" in collect(b"<html>Please log in", status=1)
    monkeypatch.setattr(archives, "DOWNLOAD_MEGABYTES", 1)
    assert "more than 1 MB" in collect({ONE + FILE: bytes(2**21)}, status=1)
    assert handed_in(course) == {}


def test_it_asks_for_the_roster_first(run, course):
    (course / "in.zip").write_bytes(zipped({ONE + FILE: b""}))
    assert "mc-course roster" in run("collect", NAME, "in.zip", status=1)


def test_stock_zip_collect_reads_the_names_too(run, course):
    (course / "roster.csv").write_text(ROSTERS["blackboard"], "utf-8")
    (course / "deadlines.toml").write_text(DEADLINES)
    run("roster", "roster.csv")
    inbox = course / "downloaded" / NAME / "archive"
    inbox.mkdir(parents=True)
    (inbox / "in.zip").write_bytes(zipped({f"{PREFIXES['blackboard'][1]}work.ipynb": b"1"}))
    nbgrader(course, "zip_collect", NAME)
    assert handed_in(course)[f"two:{FILE}"] == b"1"
    assert handed_in(course)["two:timestamp.txt"].startswith(b"2027-02-13 00:00:00")
