"""Write a submission under `submitted/`. Whatever it replaces is kept in `superseded/`."""

import itertools
import shutil
import tempfile
from pathlib import Path

from course_lib.classroom.collect.owners import Owner
from course_lib.classroom.deadlines import Deadlines
from course_lib.classroom.folder import Course
from course_lib.classroom.receipts import RECEIPT_FILE, Receipt
from course_lib.classroom.timestamps import TIMESTAMP_FILE
from course_lib.sandbox import submission
from course_lib.sandbox.submission import Refused

SUPERSEDED = "superseded"
NEW, UNCHANGED, REPLACED, OLDER = "new", "unchanged", "replaced", "older than what is here"


class Store:
    """A group's submission lies in one member's folder, and its receipt names them all."""

    def __init__(self, course: Course, assignment: str, deadlines: Deadlines) -> None:
        self._course, self._assignment, self._deadlines = course, assignment, deadlines
        self.receipts = course.receipts(assignment)
        self.notes: list[str] = []

    def withdraw_misplaced(self, owners: dict[str, Owner]) -> None:
        """Nobody keeps an upload that has turned out to be another's."""
        for student, held in list(self.receipts.items()):
            if any(it in owners and student not in owners[it].members for it in held.uploads):
                self._withdraw(student)

    def put(self, owner: Owner, receipt: Receipt, files: dict[str, bytes], force: bool) -> str:
        """Return what became of it. With `force`, it replaces whatever is here."""
        if len(owner.members) > 1:
            receipt.group, receipt.members = owner.group, list(owner.members)
        holder, digest = (
            self._holder(owner, receipt),
            submission.digest(dict(sorted(files.items()))),
        )
        before = self.receipts.get(holder, Receipt())
        receipt.digests = [*(it for it in before.digests if it != digest), digest]
        if not force and _is_from_another_account(receipt, before):
            raise Refused(
                f"{holder} has handed in from another account. If both are theirs, use --place"
            )
        if not force and _is_older(receipt, before):
            return OLDER
        if time := self._deadlines.in_utc(receipt.local_time):
            receipt.stamp = f"{time} UTC"
            files = files | {TIMESTAMP_FILE: receipt.stamp.encode()}
        outcome = self._write(holder, receipt, files, before, force)
        self.receipts[holder] = receipt
        if gone := sorted(set(before.members) - set(owner.members)):
            self.notes.append(f"{', '.join(gone)}: no longer credited with {holder}'s work")
        self._credit_members(holder, owner)
        return outcome

    def _holder(self, owner: Owner, receipt: Receipt) -> str:
        """Whoever holds it already, since the marks are in their name."""

        def rank(student: str) -> tuple[bool, bool, bool]:
            held = self.receipts.get(student)
            is_this = held is not None and not set(held.uploads).isdisjoint(receipt.uploads)
            is_by_hand = held is not None and not held.platform
            return is_this, not is_by_hand, held is not None

        return max(owner.members, key=rank)

    def _credit_members(self, holder: str, owner: Owner) -> None:
        """They give up what was collected for them before, and their place in a former group."""
        for student, held in [it for it in self.receipts.items() if it[0] != holder]:
            if student in owner.members and not held.platform:
                self.notes.append(f"{student}: is graded on their own folder, not with the group")
            elif student in owner.members:
                self._withdraw(student)
            elif set(held.members) & set(owner.members):
                held.members = [it for it in held.members if it not in owner.members]
                held.write(self._folder(student))

    def _write(
        self, student: str, receipt: Receipt, files: dict[str, bytes], before: Receipt, force: bool
    ) -> str:
        folder, outcome = self._folder(student), NEW
        if folder.exists():
            old = _contents(folder)
            own_time = old.pop(TIMESTAMP_FILE, None) if TIMESTAMP_FILE not in files else None
            is_same_attempt = _attempt_of(before) == _attempt_of(receipt)
            is_same_upload = is_same_attempt and before.digests[-1:] == receipt.digests[-1:]
            if old == files and (is_same_attempt or not own_time):
                receipt.write(folder)
                return UNCHANGED
            if is_same_upload and not force:
                receipt.stamp = before.stamp
                receipt.write(folder)
                if old != files | {TIMESTAMP_FILE: before.stamp.encode()}:
                    self.notes.append(f"{student}: your changes in submitted/ were kept")
                return UNCHANGED
            if own_time and own_time != before.stamp.encode():
                self.notes.append(f"{student}: your {TIMESTAMP_FILE} went with the earlier files")
        with tempfile.TemporaryDirectory(dir=self._course.root, prefix=".collecting-") as scratch:
            staged = Path(scratch, "attempt")
            staged.mkdir()
            for name, data in files.items():
                (staged / name).parent.mkdir(parents=True, exist_ok=True)
                (staged / name).write_bytes(data)
            receipt.write(staged)
            if folder.exists():
                self._supersede(student)
                outcome = REPLACED
            folder.parent.mkdir(parents=True, exist_ok=True)
            staged.rename(folder)
        return outcome

    def _withdraw(self, student: str) -> None:
        """The graded copy and the feedback go too, or they would be taken for this student's."""
        kept, course = self._supersede(student), self._course
        for name, path in {
            "autograded": course.graded_path,
            "feedback": course.feedback_path,
        }.items():
            if (folder := path(student, self._assignment).parent).is_dir():
                shutil.move(folder, kept / f".{name}")
        del self.receipts[student]
        self.notes.append(f"{student}: the earlier files were moved to {SUPERSEDED}/")

    def _supersede(self, student: str) -> Path:
        kept = self._course.root / SUPERSEDED / student / self._assignment
        kept.mkdir(parents=True, exist_ok=True)
        free = next(kept / str(n) for n in itertools.count(1) if not (kept / str(n)).exists())
        return self._folder(student).rename(free)

    def _folder(self, student: str) -> Path:
        return self._course.submitted(student, self._assignment)


def _is_from_another_account(receipt: Receipt, before: Receipt) -> bool:
    """It may be a namesake who is not on the roster yet."""
    ids = {receipt.platform_id, before.platform_id} - {""}
    is_alone = not receipt.members and not before.members
    return is_alone and before.platform == receipt.platform and len(ids) == 2


def _is_older(receipt: Receipt, before: Receipt) -> bool:
    """By the platform's count of attempts, or as a version that has been replaced before."""
    if before.platform != receipt.platform or before.attempt < receipt.attempt:
        return False
    is_same_owner = before.members == receipt.members
    was_replaced = receipt.digests[-1] in before.digests[:-1]
    return was_replaced or (is_same_owner and before.attempt > receipt.attempt)


def _attempt_of(receipt: Receipt) -> tuple[object, ...]:
    return receipt.platform, receipt.attempt, receipt.local_time, receipt.is_late


def _contents(folder: Path) -> dict[str, bytes]:
    files = (it for it in folder.rglob("*") if it.is_file() and it.name != RECEIPT_FILE)
    return {it.relative_to(folder).as_posix(): it.read_bytes() for it in files}
