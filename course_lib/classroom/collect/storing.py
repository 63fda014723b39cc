"""Write a submission under `submitted/`. Whatever it replaces is kept in `superseded/`."""

import itertools
import tempfile
from pathlib import Path

from course_lib.classroom.collect.owners import Owner
from course_lib.classroom.deadlines import Deadlines
from course_lib.classroom.folder import Course
from course_lib.classroom.receipts import RECEIPT_FILE, Receipt
from course_lib.classroom.timestamps import TIMESTAMP_FILE

SUPERSEDED = "superseded"
OLDER = "older than what is here"


class Store:
    """A group's submission lies in one member's folder, and its receipt names them all."""

    def __init__(self, course: Course, assignment: str, deadlines: Deadlines) -> None:
        self._course, self._assignment, self._deadlines = course, assignment, deadlines
        self.receipts = course.receipts(assignment)
        self.notes: list[str] = []

    def put(self, owner: Owner, receipt: Receipt, files: dict[str, bytes]) -> str:
        """Return what became of it."""
        if len(owner.members) > 1:
            receipt.group, receipt.members = owner.group, list(owner.members)
        holder = self._holder(owner, receipt)
        before = self.receipts.get(holder, Receipt())
        if _is_older(receipt, before):
            return OLDER
        if time := self._deadlines.in_utc(receipt.local_time):
            files = files | {TIMESTAMP_FILE: f"{time} UTC".encode()}
        outcome = self._write(holder, receipt, files, before)
        self.receipts[holder] = receipt
        if set(before.members) - set(owner.members) and outcome == "unchanged":
            gone = ", ".join(sorted(set(before.members) - set(owner.members)))
            self.notes.append(f"{gone}: no longer credited with the work of {holder}'s group")
        self._withdraw_others(holder, owner, receipt)
        return outcome

    def _holder(self, owner: Owner, receipt: Receipt) -> str:
        """Whoever holds it already, since the marks are in their name."""

        def rank(student: str) -> tuple[bool, bool, bool]:
            held = self.receipts.get(student)
            is_this = held is not None and not set(held.uploads).isdisjoint(receipt.uploads)
            is_by_hand = held is not None and not held.platform
            return is_this, not is_by_hand, held is not None

        return max(owner.members, key=rank)

    def _withdraw_others(self, holder: str, owner: Owner, receipt: Receipt) -> None:
        """Nobody keeps a file that has turned out to be another's, or a place in a former group."""
        for student, held in list(self.receipts.items()):
            if student == holder:
                continue
            if student in owner.members and not held.platform:
                self.notes.append(
                    f"{student}: is graded on their own folder, and not with the group"
                )
            elif student in owner.members or set(held.uploads) & set(receipt.uploads):
                self._supersede(student)
                del self.receipts[student]
                self.notes.append(f"{student}: the earlier files were moved to {SUPERSEDED}/")
            elif set(held.members) & set(owner.members):
                held.members = [it for it in held.members if it not in owner.members]
                held.write(self._folder(student))

    def _write(
        self, student: str, receipt: Receipt, files: dict[str, bytes], before: Receipt
    ) -> str:
        folder, outcome = self._folder(student), "new"
        if folder.exists():
            old = _contents(folder)
            if TIMESTAMP_FILE not in files and _attempt_of(before) == _attempt_of(receipt):
                old.pop(TIMESTAMP_FILE, None)  # the instructor's own
            if old == files:
                receipt.write(folder)
                return "unchanged"
        with tempfile.TemporaryDirectory(dir=self._course.root, prefix=".collecting-") as scratch:
            staged = Path(scratch, "attempt")
            staged.mkdir()
            for name, data in files.items():
                (staged / name).parent.mkdir(parents=True, exist_ok=True)
                (staged / name).write_bytes(data)
            receipt.write(staged)
            if folder.exists():
                self._supersede(student)
                outcome = f"replaced (the earlier files are in {SUPERSEDED}/)"
            folder.parent.mkdir(parents=True, exist_ok=True)
            staged.rename(folder)
        return outcome

    def _supersede(self, student: str) -> None:
        kept = self._course.root / SUPERSEDED / student / self._assignment
        kept.mkdir(parents=True, exist_ok=True)
        free = next(kept / str(n) for n in itertools.count(1) if not (kept / str(n)).exists())
        self._folder(student).rename(free)

    def _folder(self, student: str) -> Path:
        return self._course.submitted(student, self._assignment)


def _is_older(receipt: Receipt, before: Receipt) -> bool:
    """Only attempts of one account or group are compared, so that a correction is never older."""
    is_same_owner = (
        before.platform_id == receipt.platform_id or before.members == receipt.members != []
    )
    return (
        before.platform == receipt.platform and is_same_owner and before.attempt > receipt.attempt
    )


def _attempt_of(receipt: Receipt) -> tuple[object, ...]:
    return receipt.platform, receipt.attempt, receipt.local_time, receipt.is_late


def _contents(folder: Path) -> dict[str, bytes]:
    files = (it for it in folder.rglob("*") if it.is_file() and it.name != RECEIPT_FILE)
    return {it.relative_to(folder).as_posix(): it.read_bytes() for it in files}
