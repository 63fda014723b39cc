"""Sort a download by student or group, and put each one's latest attempt under `submitted/`."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from pathlib import Path

from course_lib._errors import CourseError
from course_lib.classroom.collect import archives, placements
from course_lib.classroom.collect.archives import Entry
from course_lib.classroom.collect.attempts import latest_attempt
from course_lib.classroom.collect.owners import Owner, Owners
from course_lib.classroom.collect.storing import OLDER, REPLACED, Store
from course_lib.classroom.collect.summary import Collection
from course_lib.classroom.collect.uploads import Sorter, Upload
from course_lib.classroom.deadlines import as_utc, read_deadlines
from course_lib.classroom.folder import Course
from course_lib.classroom.preprocessors import SandboxedExecute
from course_lib.classroom.receipts import Receipt, holders_of
from course_lib.classroom.roster.groups import by_group, read_groups
from course_lib.classroom.roster.merging import class_list
from course_lib.classroom.roster.people import Participation, Roster
from course_lib.classroom.roster.worksheets import how_to_import, shown_by, worksheet_of
from course_lib.classroom.timestamps import TIMESTAMP_FILE, read_timestamp
from course_lib.sandbox.submission import Refused, is_notebook_name


def collect(
    course: Course,
    assignment: str,
    download: Path,
    groups: Path | None = None,
    place: Sequence[tuple[str, str]] = (),
    force: bool = False,
) -> Collection:
    course.require_assignment(assignment)
    roster = enrolled(course)
    if groups:  # a file that puts nobody in a group undoes an earlier one
        choices = roster.choices(assignment)
        choices.groups = read_groups(groups, roster, may_be_empty=bool(choices.groups))
    with archives.open_download(download) as entries:
        if not entries:
            raise CourseError(f"{download.name} holds no files")
        return _Collector(course, assignment, roster, download, force).collect(entries, place)


def enrolled(course: Course) -> Roster:
    with course.gradebook() as gradebook:
        roster = class_list(course, gradebook)
    if not roster.people:
        raise CourseError("the course has no students yet. First run: mc-course roster FILE")
    return roster


class _Collector:
    def __init__(
        self, course: Course, assignment: str, roster: Roster, download: Path, force: bool
    ) -> None:
        self._course, self._assignment, self._roster = course, assignment, roster
        self._download, self._force = download, force
        self._deadlines = read_deadlines(course.root, course.known_assignments())
        self._limits = SandboxedExecute(config=course.config).limits
        self._store = Store(course, assignment, self._deadlines)
        self._result = Collection(assignment, str(download), "plain")
        self._rows: dict[str, Participation] = {}  # of this assignment's Moodle worksheet

    def collect(self, entries: list[Entry], place: Sequence[tuple[str, str]]) -> Collection:
        result, roster, assignment = self._result, self._roster, self._assignment
        strays = [it for it in entries if ".." in it.parts or (it.fault and len(it.parts) == 1)]
        uploads = self._sort([it for it in entries if it not in strays])
        placements.remember(place, uploads, self._owners, roster, assignment)
        placements.apply(uploads, self._owners, roster, assignment)
        by_owner = self._by_owner(uploads)
        roster.write(self._course.root)
        self._store.withdraw_misplaced({it.key: it.owner for it in uploads if it.owner})
        for owner, theirs in by_owner.items():
            try:
                self._place(owner, theirs)
            except (Refused, OSError) as problem:
                result.unplaced |= {it.name: str(problem) for it in theirs}
                result.placeable += [it.name for it in theirs if len(theirs) > 1]
        roster.write(self._course.root)  # with the choices between rivals
        for upload in (it for it in uploads if not it.owner and any(f.file for f, _ in it.files)):
            result.unplaced[upload.name] = upload.problem
            result.placeable.append(upload.name)
        result.unplaced |= {it.name: f"it {it.fault}" for it in strays}
        result.notes += self._store.notes
        credited = set(holders_of(self._store.receipts))
        credited |= {it for upload in uploads if upload.owner for it in upload.owner.members}
        result.missing = [
            str(it) for key, it in sorted(roster.people.items()) if key not in credited
        ]
        return result

    def _sort(self, entries: list[Entry]) -> list[Upload]:
        roster, choices = self._roster, self._roster.choices(self._assignment)
        self._owners = Owners(roster.people, choices.groups, self._listed_groups())
        above = self._download.resolve().name.removesuffix(".zip")
        self._result.platform, uploads = Sorter(self._owners, self._assignment).sort(entries, above)
        if self._result.platform == "moodle" and (teams := self._moodle_teams(uploads)):
            self._owners = Owners(roster.people, choices.groups or teams)
            _, uploads = Sorter(self._owners, self._assignment).sort(entries, above)
        return uploads

    def _listed_groups(self) -> dict[str, list[str]]:
        """A group stays as it was collected, when a later roster has the next assignment's."""
        people = self._roster.people
        collected = {it.group: it.members for it in self._store.receipts.values() if it.group}
        listed = by_group({it.id: it.group for it in people.values()})
        self._result.notes += [
            f"{name} keeps the members that it was collected with, though the roster now has "
            f"{', '.join(listed[name])}. To change them, give that file with --groups"
            for name, members in collected.items()
            if listed.get(name, members) != members
            and not self._roster.choices(self._assignment).groups
        ]
        groups = listed | collected
        return {name: [it for it in members if it in people] for name, members in groups.items()}

    def _moodle_teams(self, uploads: list[Upload]) -> dict[str, list[str]]:
        """Only the worksheet of a group assignment names groups."""
        shown = shown_by((it.files[0][0].receipt for it in uploads), self._roster)
        name = max(shown) if shown else worksheet_of(self._course, self._roster, self._assignment)
        worksheets = self._roster.worksheets()
        self._rows = {key: row for key, (_, row) in worksheets.get(name, {}).items()}
        teams = by_group({key: row.group for key, row in self._rows.items()})
        if teams:
            self._roster.choices(self._assignment).worksheet = name
            self._result.groups.append(f"The members and their times are from {name}.")
        elif not name and not all(it.owner for it in uploads):
            unknown = f"no worksheet is known to be {self._assignment}'s."
            self._result.notes.append(f"{unknown} {how_to_import(self._assignment)}")
        return teams

    def _by_owner(self, uploads: list[Upload]) -> dict[Owner, list[Upload]]:
        """Nobody gets two submissions. What the instructor placed goes before the rest."""
        for by_hand in (False, True):
            counts = Counter(
                it for owner in {u.owner for u in uploads if u.owner} for it in owner.members
            )
            chosen = {it.owner for it in uploads if it.is_placed_by_hand}
            for upload in uploads:
                members = upload.owner.members if upload.owner else ()
                shared = [it for it in members if counts[it] > 1]
                if shared and (upload.owner in chosen) == by_hand:
                    upload.owner = None
                    upload.problem = f"{', '.join(shared)} would be credited with two submissions"
        found = defaultdict(list)
        for upload in uploads:
            if upload.owner:
                found[upload.owner].append(upload)
        return found

    def _place(self, owner: Owner, uploads: list[Upload]) -> None:
        result, who = self._result, self._owners.describe(owner)
        attempt = latest_attempt(
            owner, uploads, self._roster.choices(self._assignment), self._limits
        )
        receipt, files = attempt.receipt, attempt.files(self._limits)
        if receipt.platform == "moodle" and not receipt.local_time:
            rows = [self._rows[it] for it in owner.members if it in self._rows]
            receipt.local_time = max((it.local_time for it in rows), default="")
            receipt.is_late = bool(rows) and all(it.is_late for it in rows)
        force = self._force or any(it.is_requested for it in uploads)
        result.placed.append(self._store.put(owner, receipt, files, force))
        if result.placed[-1] == OLDER:
            result.older.append(who)
            return
        result.replaced += [who] * (result.placed[-1] == REPLACED)
        result.notes += [f"{who}: {it} was left out" for it in attempt.left_out]
        result.groups += [who] * (len(owner.members) > 1)
        result.by_hand += [f"{it.name}: {who}" for it in uploads if it.is_placed_by_hand]
        result.without_notebook += [who] * (not any(map(is_notebook_name, files)))
        if self._may_be_a_groups(owner, uploads[0]):
            result.notes.append(
                f"{uploads[0].name} has the id of {who}, and another name. If it is a group's, "
                "collect it again with --groups FILE, or the other members get no grade"
            )
        self._note_lateness(owner, receipt, files)

    def _may_be_a_groups(self, owner: Owner, upload: Upload) -> bool:
        label, person = upload.files[0][0], self._roster.people[owner.members[0]]
        is_alone = len(owner.members) == 1 and not owner.group and not upload.is_placed_by_hand
        return is_alone and label.receipt.platform == "canvas" and not person.is_called(label.owner)

    def _note_lateness(self, owner: Owner, receipt: Receipt, files: dict[str, bytes]) -> None:
        who, name, deadlines = self._owners.describe(owner), self._assignment, self._deadlines
        due = deadlines.extension(name, owner.members) or deadlines.due.get(name)
        try:
            written = read_timestamp(files.get(TIMESTAMP_FILE, b""), deadlines.timezone)
        except Refused as problem:
            self._result.notes.append(f"{who}: {problem}")
            return
        time = as_utc(written) if written else deadlines.in_utc(receipt.local_time)
        if time > due if time and due else receipt.is_late:
            self._result.late.append(who)
        elif due and not time and receipt.platform != "canvas":
            self._result.undated.append(who)
