"""`mc-course roster`, on files as people save them."""

import csv
import io
import unicodedata

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from course_lib._text import safe_id
from course_lib.classroom.roster.decoding import decode
from course_lib.classroom.roster.formats import read_listing
from course_lib.classroom.roster.people import Roster
from course_lib.classroom.roster.tables import read_tables
from tests.classroom.helpers import open_gradebook
from tests.classroom.platforms import CANVAS, MOODLE, PLAIN, ROSTERS

STUDENTS = {
    "one": ("Ána", "Muñoz"),
    "two": ("Student", "Two"),
    "three": ("Student", "O'Three"),
    "four_4": ("Student", "Four"),
}


def cells(text):
    return list(csv.reader(io.StringIO(text)))


def written(rows, **options):
    text = io.StringIO()
    csv.writer(text, **options).writerows(rows)
    return text.getvalue()


def workbook(*sheets):
    book = openpyxl.Workbook()
    for rows in sheets:
        sheet = book.create_sheet()
        for row in rows:
            sheet.append(row)
        for cell in (it for row in sheet.rows for it in row if str(it.value).isdigit()):
            cell.number_format, cell.value = "0" * len(cell.value), int(cell.value)
    content = io.BytesIO()
    book.save(content)
    return content.getvalue()


WAYS_TO_SAVE = {
    "bom": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
    "utf-16 with tabs and no mark": lambda it: written(cells(it), delimiter="\t").encode(
        "utf-16-le"
    ),
    "code page": lambda text: text.encode("cp1252"),
    "semicolons": lambda text: ("sep=;\n" + written(cells(text), delimiter=";")).encode(),
    "title": lambda text: ("Monte Carlo, spring\n\n" + text).encode(),
    "empty rows": lambda text: text.replace("\n", "\n,,\n\n").encode(),
    "old line ends": lambda text: text.replace("\n", "\r").encode(),
    "decomposed accents": lambda text: unicodedata.normalize("NFD", text).encode(),
    "xlsx": lambda text: workbook([["Class list"], [], *cells(text)], [["notes"]]),
}


def listing(tmp_path, data):
    (tmp_path / "roster").write_bytes(data)
    found = read_listing(read_tables(tmp_path / "roster", None)[0])
    return found.platform, list(found.people.values()), found.columns


def enrolled(course):
    with open_gradebook(course) as gradebook:
        return {it.id: (it.first_name, it.last_name) for it in gradebook.students}


@pytest.fixture
def load(run, course):
    def load(content, *options, status=0):
        data = content if isinstance(content, bytes) else content.encode()
        (course / "file.csv").write_bytes(data)
        return run("roster", "file.csv", *options, status=status)

    return load


@pytest.mark.parametrize("platform", ROSTERS)
def test_each_platform_is_detected_and_a_second_import_changes_nothing(load, course, platform):
    output = load(ROSTERS[platform])
    assert platform.replace("csv", "plain") in output.lower() and "4 new" in output
    assert enrolled(course) == STUDENTS
    stored = (course / "roster.json").read_bytes()
    assert "0 new, 0 updated" in load(ROSTERS[platform])
    assert (enrolled(course), (course / "roster.json").read_bytes()) == (STUDENTS, stored)


@pytest.mark.parametrize("way", WAYS_TO_SAVE)
@pytest.mark.parametrize("platform", ROSTERS)
def test_every_way_of_saving_reads_the_same(tmp_path, platform, way):
    text = ROSTERS[platform]
    assert listing(tmp_path, WAYS_TO_SAVE[way](text)) == listing(tmp_path, text.encode())


@pytest.mark.parametrize("platform", ROSTERS)
@pytest.mark.parametrize("case", [str.upper, str.lower])
def test_headers_in_any_case(tmp_path, platform, case):
    header, _, rest = ROSTERS[platform].partition("\n")
    kind, people, _ = listing(tmp_path, f"{case(header)}\n{rest}".encode())
    assert kind == platform.replace("csv", "plain")
    assert [(it.first_name, it.last_name) for it in people] == list(STUDENTS.values())


def test_a_translated_worksheet_is_known_by_its_shape(tmp_path):
    header = "ID,Vollständiger Name,Nr,E-Mail-Adresse,Status,Bewertung,Bestwertung,Änderbar,"
    header += "Zuletzt geändert (Abgabe),Zuletzt geändert (Bewertung),Feedback\n"
    text = header + MOODLE.partition("\n")[2].replace("Participant ", "Teilnehmer/in")
    (tmp_path / "roster").write_text(text.replace("10.00", '"10,00"'), "utf-8")
    found = read_listing(read_tables(tmp_path / "roster", None)[0])
    assert (found.people[2].email, found.people[2].participations["501"].maximum) == (
        "a@example.org",
        10,
    )
    words = [found.moodle_words[it] for it in ("participant", "grade", "modified")]
    assert words == ["Teilnehmer/in", "Bewertung", "Zuletzt geändert (Bewertung)"]


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        ("Muñoz, Søren, Zoë", "cp1252"),
        ("Dvořák, Černý", "cp1250"),
        ("Łukasz Dąbrowski", "cp1250"),
        ("Иванова Мария", "cp1251"),
    ],
)
def test_a_code_page_is_told_from_the_names_and_announced(text, encoding):
    decoded, note = decode(text.encode(encoding), None)
    assert decoded == text and encoding in note


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "no header row"),
        ("first name,last name\nA,B", "needs a column called id"),
        ("id,name\n", "no students"),
        ("id,name\n1,A B\n1,C D", "lines 2 and 3"),
        ("id,name\nab,A B\nAB,C D", "lines 2 and 3"),
        ("id,name\n1,A B\n,C D", "line 3 (C D) has no id"),
        ("id,name\n1,A B\n-,C D", "line 3 (C D) has no id"),
        ("id,name\n1,Two, Student", "line 2 has more cells"),
        ('id,name\n1,"A B\n2,C D', "quotation mark"),
        ("id,student id\n1,2", "mean the same"),
        ("id,name\n1.23457E+11,A B", "rounded the id"),
        ("id,name\n1,山田".encode("shift_jis"), "--encoding"),
        (workbook([["id"], ["a"]], [["id"], ["b"]]), "each give a class list"),
        (b"\xd0\xcf\x11\xe0 old", "Save it as CSV or xlsx"),
        (b"PK\x03\x04 cut", "no readable xlsx"),
    ],
    ids=range(15),
)
def test_an_unclear_file_names_the_cause_and_imports_nothing(load, course, content, cause):
    output = load(content, status=1)
    assert cause in output and "Nothing was imported" in output
    assert enrolled(course) == {} and not (course / "roster.json").exists()


def test_a_named_encoding_is_used(load, course):
    load("id,name\n1,山田".encode("shift_jis"), "--encoding", "shift_jis")
    assert enrolled(course) == {"1": ("", "山田")}


def test_leading_zeros_are_kept_and_their_loss_is_noticed(load, course):
    load('id,name\n007,A B\n"=""008""",C D')
    assert "dropped its zeros" in load("id,name\n7,A B\n9,E F", status=1)
    assert set(enrolled(course)) == {"007", "008"}


def test_a_later_file_updates_people_and_removes_nobody(load, course):
    load(CANVAS)
    output = load(PLAIN.replace("id,", "username,").replace("Two", "Married").rpartition("four")[0])
    assert "0 new" in output and "kept: four_4" in output
    assert enrolled(course) == STUDENTS | {"two": ("Student", "Married")}


@settings(derandomize=True, deadline=None)
@given(st.text(min_size=1), st.text(min_size=1))
def test_any_text_makes_a_harmless_id_of_its_own(text, other):
    assert not set(safe_id(text)) & set("/\\*?[]<>\"'+ \n") and safe_id(text)[0] not in ".-"
    assert (safe_id(text) == safe_id(other)) == (text == other)


def test_a_github_roster_joins_the_class_by_whatever_identifies_its_students(load, course):
    load(CANVAS)
    rows = ['"00011","a","1","nickname"', '"Two, Student","b","2",""', '"three","c","3"']
    assert "0 new" in load("\n".join(["identifier,github_username,github_id,name", *rows]))
    assert enrolled(course) == STUDENTS
    people = Roster.read(course).people
    assert [people[it].github for it in STUDENTS] == ["a", "b", "c", ""]


def test_google_classrooms_rows_of_dates_and_points_are_no_students(load, course):
    load("Last Name,First Name,Email Address,HW\nDate,,,Feb 12\nPoints,,,20\nB,A,a@example.org,")
    assert enrolled(course) == {"a@example.org": ("A", "B")}


def test_brightspace_ids_that_were_imported_with_their_hash_find_their_students(load, course):
    load("username,name\n#one,Ána Muñoz")
    assert "3 new, 1 updated" in load(ROSTERS["brightspace"])
