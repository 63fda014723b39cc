"""A group's submission is graded and marked once, and every member gets the grade."""

import zipfile

import pytest

from tests.classroom.helpers import (
    GRADE,
    NAME,
    exported,
    mark,
    notebook_bytes,
    only,
    owners,
    rows_of,
    totals,
)
from tests.classroom.platforms import DEADLINES, GITHUB, PLAIN, ROSTERS

FILE = f"{NAME}.ipynb"
TWO_POINTS = notebook_bytes(only("box_muller_inverse") | {"written": "Not luck."})
BLANK = notebook_bytes({})
GROUPS = "group,id\nTeam_1,one\nTeam_1,two\nTeam 2,three\nTeam 2,four_4\n"


def worksheet(start=1, groups=("Team 1", "Team 1", "Team 2", "Team 2")):
    people = zip(PLAIN.splitlines()[1:], groups, strict=True)
    rows = [
        f'Participant {n},{first} {last},{key},Submitted,"{group}",,10.00,-,-\n'
        for n, (line, group) in enumerate(people, start)
        for key, first, last, _ in [line.split(",")]
    ]
    header = "Identifier,Full name,ID number,Status,Group,Grade,Maximum Grade,"
    return header + "Last modified (submission),Last modified (grade)\n" + "".join(rows)


# The roster, the file of groups if the roster has none, and how the two groups' files begin.
PLATFORMS = {
    "canvas": (
        ROSTERS["canvas"],
        "name,canvas_user_id,login_id,sections,group_name,canvas_group_id\n"
        "a,101,one,A,Team_1,7\nb,102,two,A,Team_1,7\n"
        "c,103,three,B,Team 2,8\nd,104,four_4,B,Team 2,8\n",
        ["team_1_102_9001_", "team2_103_9002_"],
    ),
    # The first group's number is that of a participant in the other group.
    "moodle": (
        worksheet(),
        None,
        ["Team 1_3_assignsubmission_file/", "Team 2_9_assignsubmission_file/"],
    ),
    "blackboard": (
        ROSTERS["blackboard"],
        GROUPS.replace("group,id", "Group Code*,User Name*").replace(" 2", "_gc_2") + "Empty,\n",
        [f"HW_3_{it}_attempt_2027-02-12-10-00-00_" for it in ("Team_1", "Team 2")],
    ),
    "brightspace": (
        ROSTERS["brightspace"],
        GROUPS,
        [f"7{n}-55 - Team {n} - Feb 12, 2027 900 AM/" for n in (1, 2)],
    ),
    "github": (
        "".join(
            f"{line},{group}\n"
            for line, group in zip(
                GITHUB.splitlines(), ["group_name", *["Team 1"] * 2, *["Team 2"] * 2], strict=True
            )
        ),
        None,
        ["hw3-team-1/", "hw3-team-2/"],
    ),
    "plain": (PLAIN, GROUPS, ["Student Two and Ána Muñoz - ", "team 2/"]),
}
FEEDBACK = {
    "canvas": f"team_1_102_9001_{NAME}-feedback.ipynb",
    "moodle": f"Team 1_3_assignsubmission_file_{NAME}-feedback.html",
    "brightspace": f"71-55 - Team 1 - Feb 12, 2027 900 AM/{NAME}-feedback.html",
}


@pytest.fixture
def with_groups(course):
    def options(text):
        (course / "groups.csv").write_text(text, "utf-8")
        return ["--groups", "groups.csv"]

    return options


@pytest.mark.slow
@pytest.mark.parametrize("platform", PLATFORMS)
def test_on_each_platform(collect, run, course, with_groups, platform):
    roster, groups, (first, second) = PLATFORMS[platform]
    download = {first + FILE: TWO_POINTS, second + FILE: BLANK}
    output = collect(download, roster, *with_groups(groups) if groups else [])
    assert "one (Ána Muñoz), two (Student Two)" in output and "Missing" not in output
    assert "2 unchanged" in collect(download, None)
    assert "2 graded" in run(*GRADE) and sorted(totals(course).values()) == [0, 2]
    mark(course, owners(course)[TWO_POINTS], 1, "Give the bound.")
    run("export")
    assert exported(course) == {
        **dict.fromkeys(("one", "two"), ("3.0", "graded")),
        **dict.fromkeys(("three", "four_4"), ("0.0", "graded")),
    }
    if platform not in ("github", "plain"):
        run("export", "--format", platform, "--out", "up.csv")
        rows = rows_of(course / "up.csv")[1 + (platform == "canvas") :]
        assert sorted("1.5" in row for row in rows) == [False, False, True, True]
        assert len({tuple(row[:3]) for row in rows}) == 4
    run("feedback", NAME)
    pages = zipfile.ZipFile(course / f"feedback-{NAME}.zip")
    assert len(pages.namelist()) == (2 if platform in FEEDBACK else 4)
    assert b"Give the bound." in pages.read(FEEDBACK.get(platform, f"two_{NAME}-feedback.html"))
    assert len(list((course / "feedback").rglob("*.html"))) == 4


def test_older_moodle_gives_each_member_a_copy(collect, run, course):
    names = ["Team 1-Ána Muñoz_1", "Team 1-Student Two_2"]
    collect({f"{it}_assignsubmission_file_{FILE}": BLANK for it in names}, worksheet())
    assert "1 graded" in run(*GRADE, "--student", "two")
    run("feedback", NAME)
    files = zipfile.ZipFile(course / f"feedback-{NAME}.zip").namelist()
    assert [it.split("_")[1] for it in files] == ["1", "2"]


def test_each_moodle_assignment_has_its_own_groups(collect, enrol, course):
    enrol(worksheet())
    enrol(worksheet(11, ["Team 1", "Default group", "Team 1", "Default group"]), file="next.csv")
    download = {f"Team 1_3_assignsubmission_file/{FILE}": b""}
    assert f"roster FILE --assignment {NAME}" in collect(download, None, status=1)
    enrol(worksheet(), "--assignment", NAME)
    assert "Team 1: one (Ána Muñoz), two (" in collect(download, None)
    assert "Team 1: one (Ána Muñoz), three (" in collect(download, None, assignment="04-rejection")


def test_a_group_column_of_a_roster_may_be_a_tutorial_group(collect, course):
    roster = "id,name,group\none,Ann Ash,Group A\ntwo,Bo Birch,Group A\n"
    output = collect({"Ann Ash.ipynb": b"1", "Group A hw3.ipynb": b"2"}, roster)
    assert owners(course) == {b"1": "one"} and "Missing:\n  two" in output


def test_a_canvas_group_without_its_members_is_pointed_out(collect, with_groups):
    download = {f"team_1_102_9001_{FILE}": b""}
    assert "collect it again with --groups" in collect(download)
    assert "1 unchanged" in collect(download, None, *with_groups(GROUPS))


def test_an_older_download_is_noticed_under_another_members_id(collect, course, with_groups):
    collect({f"team_1_102_9002_{FILE}": b"new"}, ROSTERS["canvas"], *with_groups(GROUPS))
    assert "older than what is here" in collect({f"team_1_101_9001_{FILE}": b"old"}, None)
    assert list(owners(course)) == [b"new"]


def test_a_collected_group_outlasts_the_next_assignments_roster(collect):
    roster, _, (first, _) = PLATFORMS["github"]
    collect({first + FILE: b""}, roster)
    regrouped = roster.replace('Two",Team 1', 'Two",Team 2')
    output = collect({first + FILE: b""}, regrouped)
    assert "one (Ána Muñoz), two (" in output and "though the roster now has one." in output
    left = roster.replace('Two",Team 1', 'Two",')
    assert "Missing:\n  four_4 (Student Four)\n  three (Student O'Three)\n  two" in collect(
        {first + FILE: b""}, left, assignment="04-rejection"
    )


def test_members_who_hand_in_different_work_are_listed(collect, course, with_groups):
    download = {f"munozana_101_1_{FILE}": b"1", f"twostudent_102_2_{FILE}": b"2"}
    output = collect(download, ROSTERS["canvas"], *with_groups(GROUPS), status=1)
    assert "handed in different work" in output
    collect(download, None, "--place", f"twostudent_102_2_{FILE}", "two")
    assert list(owners(course)) == [b"2"] and "1 unchanged" in collect(download, None)
    collect(download, None, "--place", f"munozana_101_1_{FILE}", "one")
    assert list(owners(course)) == [b"1"]
    resubmitted = download | {f"twostudent_102_3_{FILE}": b"3"}
    assert "handed in different work" in collect(resubmitted, None, status=1)


def test_members_loose_notebooks_are_rivals_too(collect, course, with_groups):
    download = {f"Ána Muñoz - {FILE}": b"1", f"Student Two - {FILE}": b"2", "two.png": b"3"}
    assert "handed in different work" in collect(download, PLAIN, *with_groups(GROUPS), status=1)
    assert "was left out" in collect(download, None, "--place", f"Ána Muñoz - {FILE}", "one")
    assert sorted(owners(course)) == [b"1", b"3"]


def test_a_placement_by_a_groups_name_follows_its_members(collect, with_groups):
    collect({"ours.ipynb": b""}, PLAIN, *with_groups(GROUPS), "--place", "ours.ipynb", "Team 2")
    output = collect({"ours.ipynb": b""}, None, *with_groups("group,id\nTeam 2,three\nTeam 2,one"))
    assert "ours.ipynb: one (Ána Muñoz), three (" in output


def test_a_grade_is_withheld_when_the_worksheet_regroups_its_members(collect, enrol, run, course):
    download = {f"Team 1_3_assignsubmission_file/{FILE}": BLANK}
    collect(download, worksheet())
    run(*GRADE)
    enrol(worksheet(groups=["Team 1", "Team 2", "Team 1", "Team 2"]))
    assert "now gives the group other members: one, two" in run("export")
    collect(download, None)
    run("export")
    assert {key for key, (score, _) in exported(course).items() if score} == {"one", "three"}


def test_a_corrected_file_of_groups_moves_the_credit(collect, run, course, with_groups):
    (course / "deadlines.toml").write_text(
        DEADLINES + f'[extensions.{NAME}]\nthree = "2027-02-20 17:00"'
    )
    download = {f"one/{FILE}": TWO_POINTS, "one/timestamp.txt": b"2027-02-13 12:00 UTC"}
    collect(download, PLAIN, *with_groups(GROUPS))
    run(*GRADE)
    mark(course, "one", 2)

    def scores():
        run("export")
        return {key: score for key, (score, _) in exported(course).items() if score}

    assert scores() == {"one": "2.0", "two": "2.0"}
    output = collect(download, None, *with_groups("team,email\nA,a@example.org\nA,c@example.org"))
    assert "two: no longer credited" in output
    assert scores() == {"one": "4.0", "three": "4.0"}, "one member's extension is the group's"
    collect(download, None, *with_groups("group,id\n,one"))
    assert scores() == {"one": "2.0"}


def test_a_pair_can_be_placed_without_a_file_of_groups(collect, course):
    output = collect(
        {"ours.ipynb": b"1", "two.ipynb": b"2"}, PLAIN, "--place", "ours.ipynb", "one,two"
    )
    assert owners(course) == {b"1": "one"}
    assert "two.ipynb: two would be credited with two submissions" in output


@pytest.mark.parametrize(
    ("groups", "cause"),
    [
        ("group,id\nA,one\nB,one", "one (Ána Muñoz) is in both A and B"),
        ("group,id\nA,nobody", "line 2 has nobody, who is not on the roster"),
        ("id,name\none,Ána Muñoz", "puts nobody in a group"),
        ("group,team,id\nA,B,one", "two of its columns name groups"),
        ("group,member 1,member 2\nA,one,two", "a row for each member"),
    ],
)
def test_a_bad_file_of_groups_collects_nothing(collect, course, with_groups, groups, cause):
    assert cause in collect({"one.ipynb": b""}, PLAIN, *with_groups(groups), status=1)
    assert owners(course) == {}
