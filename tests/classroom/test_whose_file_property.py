"""Generated classes whose names, logins and numbers collide, and the files that they hand in."""

import random
from collections import Counter

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from course_lib._text import folded
from course_lib.classroom.collect.archives import Entry
from course_lib.classroom.collect.owners import Owners
from course_lib.classroom.collect.uploads import Sorter
from course_lib.classroom.roster.people import Participation, Person
from tests.classroom.helpers import NAME, owners

FIRST = ["Ann", "Lee", "Max", "Will", "Jo Ann", "Mary-Ann", "Zoë", "Carlo", "May", "Li"]
LAST = ["Lee", "Ann", "Muller", "Box", "Li", "de la Cruz", "O'Neil", "May", "Work", "Lee-Cruz"]
STRAY = ["HW3", "assignment 3", "final", "v2", "2027", "2", "20270212", NAME, "Monte Carlo"]
PHRASES = ["max likelihood", "will fix later", "thanks to Lee", "ann experiment", "may be wrong"]


def make_class(rng):
    """Everybody has a login, which may be somebody else's name, a common word or a number."""
    people = {}
    for n in rng.sample(range(1, 12), rng.randint(2, 9)):
        first, last = rng.choice(FIRST), rng.choice(LAST)
        a, b = folded(first), folded(last)
        logins = [a, b, a[0] + b, f"{a}_{b}", f"{a}.{b}", a + b, str(n), f"s00{n}"]
        login = rng.choice([*logins, "final", "v2", "2027", "20270212"])
        if login not in people:
            people[login] = Person(
                login,
                first,
                last,
                login=login,
                canvas_id=str(n),
                github=rng.choice([b, f"{a}-{b}", f"{b}-1"]) + "x" * rng.randint(0, 1),
                participations={str(n): Participation()},
            )
    for person in people.values():  # GitHub's logins are unique
        person.github *= sum(it.github == person.github for it in people.values()) == 1
    return people


def own_name(rng, person):
    """A student signs in any way, or not at all. Nobody signs as somebody else."""
    first, last = person.first_name, person.last_name
    signature = rng.choice(
        [f"{first} {last}", f"{last}, {first}", first + last, first, last, person.id, person.id, ""]
    )
    others = rng.sample(STRAY + PHRASES, rng.randint(0 if signature else 2, 2))
    parts = rng.sample([signature, *others], len(others) + 1)
    name = rng.choice([" ", "_", " - ", "-"]).join(filter(None, parts))
    return rng.choice([str, str.lower, str.upper])(name) + rng.choice(["", " (1)"]) + ".ipynb"


def platform_name(rng, platform, person):
    file, number = own_name(rng, person), person.canvas_id
    team, other = f"Team {rng.randint(1, 11)}", rng.randint(1, 11)
    return {
        "plain": file,
        "folders": f"{rng.choice([person.id, person.name])}/{file}",
        "canvas": f"{folded(person.last_name + person.first_name)}_{number}_{other}_{file}",
        "moodle": f"{rng.choice([f'{person.name}_{number}', f'{team}_{other}'])}"
        f"_assignsubmission_file/{file}",
        "blackboard": f"HW_3_{person.login}_attempt_2027-02-12-10-00-00_{file}",
        "brightspace": f"{number}-3 - {person.name} - Feb 12, 2027 926 PM/{file}",
        "github": f"hw-3-{person.github or 'unlinked-' + number}/{file}",
    }[platform]


PLATFORMS = ["plain", "folders", "canvas", "moodle", "blackboard", "brightspace", "github"]


def make_download(rng, platform, people):
    """File name: author. Two files cannot have one name."""
    authors = rng.sample(list(people.values()), rng.randint(1, len(people)))
    return {platform_name(rng, platform, it): it.id for it in authors}


def outcomes(rng, platform):
    people = make_class(rng)
    authors = make_download(rng, platform, people)
    entries = [Entry(tuple(name.split("/")), 0, bytes) for name in authors]
    _, uploads = Sorter(Owners(people), NAME).sort(entries)
    assert sorted(it.name for upload in uploads for _, it in upload.files) == sorted(authors)
    for upload in uploads:
        for _, entry in upload.files:
            assert upload.owner or upload.problem
            assert not upload.owner or upload.owner.members == (authors[entry.name],), (
                f"{entry.name} by {authors[entry.name]} in {[str(it) for it in people.values()]}"
            )
            yield "placed" if upload.owner else "listed"


@pytest.mark.parametrize("platform", PLATFORMS)
@settings(derandomize=True, deadline=None, max_examples=300)
@given(rng=st.randoms(use_true_random=True))
def test_no_file_is_placed_under_the_wrong_student(platform, rng):
    assert list(outcomes(rng, platform))


@pytest.mark.parametrize("platform", PLATFORMS)
def test_that_is_not_because_nothing_is_placed(platform):
    counts = Counter(it for seed in range(100) for it in outcomes(random.Random(seed), platform))
    assert counts["placed"] > counts.total() / 5


@pytest.mark.parametrize("seed", range(3))
def test_the_command_does_the_same(collect, course, seed):
    rng = random.Random(seed)
    people = make_class(rng)
    authors = {own_name(rng, it): it.id for it in people.values() for _ in range(10)}
    roster = "".join(f"{it.id},{it.first_name},{it.last_name}\n" for it in people.values())
    collect({it: it.encode() for it in authors}, "id,first name,last name\n" + roster)
    assert {data.decode(): it for data, it in owners(course).items()}.items() <= authors.items()
