"""Whose file it is, by a platform's name for it. Each function completes the label's receipt."""

from collections import Counter
from collections.abc import Collection
from contextlib import suppress

from course_lib._text import folded
from course_lib.classroom.collect.free_names import FreeNames, is_filler
from course_lib.classroom.collect.names import Label
from course_lib.classroom.collect.owners import Owner, Owners
from course_lib.classroom.roster.people import Participation, Person
from course_lib.sandbox.submission import Refused

_NOBODY = "it fits nobody on the roster. If it is a group's, give the members with --groups FILE"


def owner_of(label: Label, owners: Owners, free_names: FreeNames) -> Owner:
    match label.receipt.platform:
        case "canvas":
            return _on_canvas(label, owners, free_names)
        case "moodle":
            return _on_moodle(label, owners)
        case "blackboard":
            return _on_blackboard(label, owners)
        case "brightspace":
            return _on_brightspace(label, owners)
    found = [owners.of(it) for it in _on_github(label.owner, owners)]
    return owners.only(found + owners.groups_called(label.owner), _NOBODY)


def _on_canvas(label: Label, owners: Owners, free_names: FreeNames) -> Owner:
    """A group's file has the group's name, and the id of one of its members."""
    receipt = label.receipt
    if not receipt.platform_id:
        raise Refused("anonymous grading hides whose it is. Download it without")
    named, groups = owners.called(label.owner), owners.groups_called(label.owner)
    numbered = [it for it in owners.people.values() if it.canvas_id == receipt.platform_id]
    if not numbered:
        unnumbered = [
            it for it in groups if not all(owners.people[m].canvas_id for m in it.members)
        ]
        named = [it for it in named if not it.canvas_id]
        owner = owners.only([*map(owners.of, named), *unnumbered], _NOBODY)
        receipt.account_of = named[0].id if len(named) == 1 else ""
        return owner
    person = numbered[0]
    receipt.account_of = person.id
    if person in named:
        return owners.of(person)
    if groups:
        return owners.only(
            [it for it in groups if person.id in it.members],
            f"it has the name of a group, and the id of {person}, who is not in that group",
        )
    found = [owners.of(it) for it in (person, *named)]
    with suppress(Refused):  # it may be a student's own name for a file, with numbers in it
        found.append(free_names.owner_of(f"{label.owner} - {label.file.rpartition('.')[0]}"))
    return owners.only(found)


def _on_moodle(label: Label, owners: Owners) -> Owner:
    """The number is a participant's only if the name agrees. A group has a number too."""
    receipt = label.receipt
    rows = [(it, it.participations.get(receipt.platform_id)) for it in owners.people.values()]
    fitting = [(it, row) for it, row in rows if row and _has_name(label, it, row)]
    groups = owners.groups_called(label.owner)
    if len(fitting) == 1 and not groups:
        person, row = fitting[0]
        receipt.local_time, receipt.is_late = row.local_time, row.is_late
        receipt.account_of = person.id
        return owners.of(person)
    named = owners.called(label.owner)
    owner = owners.only([*map(owners.of, named), *groups], _NOBODY)
    receipt.account_of = named[0].id if len(named) == 1 and not groups else ""
    if receipt.account_of and any(row for _, row in rows):
        raise Refused(f"it has the name of {named[0]}, and somebody else's participant number")
    return owner


def _has_name(label: Label, person: Person, row: Participation) -> bool:
    """Moodle may put a group's name and a dash first, and hides names for anonymous marking."""
    endings = [label.owner[i + 1 :] for i, it in enumerate(label.owner) if it == "-"]
    names = [label.owner, *(it for it in endings if not row.group or row.group in label.owner)]
    hidden = {"participant", f"participant{label.receipt.platform_id}"}
    return any(
        person.is_called(it) or folded(it) in {folded(row.name), *hidden} - {""} for it in names
    )


def _on_blackboard(label: Label, owners: Owners) -> Owner:
    """The title, a username and a group's name may all hold underscores."""
    cuts = [
        (label.owner[:i], label.owner[i + 1 :]) for i, it in enumerate(label.owner) if it == "_"
    ]
    groups = [(it, title) for title, name in cuts for it in owners.groups_called(name)]
    logins = {name.casefold(): title for title, name in cuts if label.receipt.title in ("", title)}
    people = [
        (person, logins[login.casefold()], login)
        for person in owners.people.values()
        for login in {person.login or person.id, person.login or person.email.partition("@")[0]}
        if login and login.casefold() in logins
    ]
    owner = owners.only([it for it, _ in groups] + [owners.of(it) for it, _, _ in people], _NOBODY)
    if groups:
        label.receipt.title = groups[0][1]
    elif len(people) == 1:
        person, title, login = people[0]
        last = title.rpartition("_")[2]
        if not label.receipt.title and "_" in title and " " not in last and not is_filler(last):
            raise Refused(f"it may be {person}, or somebody whose username is {last}_{login}")
        label.receipt.title, label.receipt.platform_id = title, login
        label.receipt.account_of = person.id
    return owner


def share_blackboard_title(labels: list[Label], owners: Owners) -> None:
    """What all the names start with settles where a username begins."""
    names = {label.owner for label in labels}
    title = "_".join(_common_start([it.split("_")[:-1] for it in names]))
    if len(names) > 1 and title:
        logins = {(it.login or it.id).casefold() for it in owners.people.values()}
        if logins & {it[len(title) + 1 :].casefold() for it in names}:
            for label in labels:
                label.receipt.title = title


def _on_brightspace(label: Label, owners: Owners) -> Owner:
    """Its number for a student is in no roster. Some sites put an id beside the name."""
    found, words = owners.called(label.owner), label.owner.split()
    for key, name in ((words[0], words[1:]), (words[-1], words[:-1])) if words else ():
        named = owners.called(" ".join(name))
        found += [it for it in named if key.strip("#()").casefold() in it.identifiers()]
    return owners.only([*map(owners.of, found), *owners.groups_called(label.owner)], _NOBODY)


def _on_github(login: str, owners: Owners) -> list[Person]:
    return [it for it in owners.people.values() if it.github.casefold() == login.casefold() != ""]


def github_prefix(folders: Collection[str], above: str, owners: Owners) -> str | None:
    """What stands before the login in each repository's name, or None if these are none.

    Both it and a login may hold dashes. `gh classroom clone` names the folder `above` after it.
    """
    logins = {it.github.casefold() for it in owners.people.values()} - {""}
    if not logins or not folders:
        return None
    slug = above.removesuffix("submissions")
    if above.endswith("-submissions") and all(it.startswith(slug) for it in folders):
        return slug
    starts = Counter(it[:i] for it in folders for i in range(len(it)) if i == 0 or it[i - 1] == "-")
    explained = {}
    for prefix in (it for it, count in starts.items() if 2 * count > len(folders)):
        rest = [it[len(prefix) :] for it in folders if it.startswith(prefix)]
        count = sum(it.casefold() in logins or bool(owners.groups_called(it)) for it in rest)
        is_plainly_a_title = all(map(is_filler, prefix.split("-")))
        if 2 * count > len(folders) if not prefix else count > 1 - is_plainly_a_title:
            explained[prefix] = count
    best = [it for it, count in explained.items() if count == max(explained.values())]
    return best[0] if len(best) == 1 else None


def _common_start(names: list[list[str]]) -> list[str]:
    start = []
    for column in zip(*names, strict=False):
        if len(set(column)) > 1:
            break
        start.append(column[0])
    return start
