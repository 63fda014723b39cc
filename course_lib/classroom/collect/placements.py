"""`collect --place`: the instructor says whose an upload is, and that is remembered."""

from collections.abc import Sequence

from course_lib._errors import CourseError
from course_lib._text import printable
from course_lib.classroom.collect.owners import Owner, Owners
from course_lib.classroom.collect.uploads import Upload
from course_lib.classroom.roster.people import Roster

_LASTING_ACCOUNTS = ("canvas:", "brightspace:", "github:")  # the same in every assignment
_GROUP = "group:"  # a placement by a group's name follows its members


def remember(
    requests: Sequence[tuple[str, str]],
    uploads: list[Upload],
    owners: Owners,
    roster: Roster,
    assignment: str,
) -> None:
    for name, whose in requests:
        upload, members = _upload_called(name, uploads), _members(whose, owners)
        roster.choices(assignment).placements[upload.key], upload.is_requested = members, True
        is_anonymous = upload.key.startswith("canvas::")
        is_account = upload.key.startswith(_LASTING_ACCOUNTS) and not is_anonymous
        if is_account and upload.owner is None and len(members) == 1:
            roster.accounts[upload.key] = members[0]


def apply(uploads: list[Upload], owners: Owners, roster: Roster, assignment: str) -> None:
    for upload in uploads:
        members = roster.choices(assignment).placements.get(upload.key)
        if members is None and upload.owner is None and upload.key in roster.accounts:
            members = [roster.accounts[upload.key]]
        groups = [
            group
            for it in members or []
            if it.startswith(_GROUP)
            for group in owners.groups_called(it.removeprefix(_GROUP))
        ]
        members = list(groups[0].members) if groups else members
        if not members or not owners.people.keys() >= set(members):
            continue
        owner = Owner.of(members) if len(members) > 1 else owners.of(owners.people[members[0]])
        for receipt in (label.receipt for label, _ in upload.files):
            if receipt.account_of and receipt.account_of not in owner.members:
                receipt.return_as = ""  # feedback must not go to whoever uploaded it
            elif upload.owner is None and receipt.platform == "canvas" and len(members) == 1:
                receipt.account_of = members[0]
        upload.owner, upload.problem, upload.is_placed_by_hand = owner, "", True


def _upload_called(name: str, uploads: list[Upload]) -> Upload:
    """By a file's name as `collect` lists it, or by a folder or file in that path."""
    wanted = printable(name).strip("/")
    paths = [(printable(entry.name), it) for it in uploads for _, entry in it.files]
    exact = {it.key: it for path, it in paths if path == wanted}
    found = exact or {it.key: it for path, it in paths if f"/{wanted}/" in f"/{path}/"}
    if len(found) != 1:
        problem = f"is in {len(found)} uploads" if found else "is not in this download"
        raise CourseError(
            f"{wanted} {problem}. Give --place a name as `collect` lists it. Nothing was collected"
        )
    return found.popitem()[1]


def _members(whose: str, owners: Owners) -> list[str]:
    groups = owners.groups_called(whose) if whose not in owners.people else []
    if len(groups) == 1:
        return [_GROUP + groups[0].group]
    members = []
    for key in (it.strip() for it in whose.split(",")):
        found = [it.id for it in owners.people.values() if key.casefold() in it.identifiers()]
        if key not in owners.people and len(found) != 1:
            raise CourseError(
                printable(f"{key!r} is not the id of one student. ")
                + "`nbgrader db student list` shows the ids. Nothing was collected"
            )
        members.append(key if key in owners.people else found[0])
    return sorted(set(members))
