"""From one owner's uploads to the files that are graded, and their receipt."""

import re
from dataclasses import dataclass, field, replace

from course_lib.classroom.collect import archives
from course_lib.classroom.collect.archives import Entry
from course_lib.classroom.collect.names import Label
from course_lib.classroom.collect.owners import Owner
from course_lib.classroom.collect.uploads import Upload, may_be_a_notebook
from course_lib.classroom.receipts import Receipt
from course_lib.classroom.roster.people import Choices
from course_lib.sandbox.limits import Limits
from course_lib.sandbox.submission import Refused, is_notebook_name

_TYPED_ON_BLACKBOARD = re.compile(r"(?ms)^Submission Field:(.*?)(?:^Files:|\Z)")
_NOTHING_TYPED = re.compile(r"(?m)^(Comments:|There (is|are) no student .* this assignment\.?)\s*$")


@dataclass
class Attempt:
    receipt: Receipt
    entries: list[Entry] = field(default_factory=list)
    left_out: list[str] = field(default_factory=list)  # files that a person should know of

    def files(self, limits: Limits) -> dict[str, bytes]:
        return archives.unpack(self.entries, limits, may_set_time=self.receipt.platform == "plain")


def latest_attempt(
    owner: Owner, uploads: list[Upload], choices: Choices, limits: Limits
) -> Attempt:
    """Two accounts' uploads are rivals, and so are a group's notebooks. Other files join in."""
    is_group = len(owner.members) > 1
    rivals = [
        it
        for it in uploads
        if not it.key.startswith("plain:") or (is_group and may_be_a_notebook(it.name))
    ]
    attempt = Attempt(Receipt("plain"))
    if rivals:
        chosen = _choose(owner, rivals, choices, limits)
        attempt = _latest(chosen or rivals[0])
        attempt.left_out += [it.name for it in rivals if chosen and it is not chosen]
    attempt.entries += [_renamed(*file) for it in uploads if it not in rivals for file in it.files]
    attempt.receipt.uploads = sorted(it.key for it in uploads)
    return attempt


def _choose(owner: Owner, rivals: list[Upload], choices: Choices, limits: Limits) -> Upload | None:
    """The instructor's choice, which holds until any rival changes. None if any of them will do."""
    if len(rivals) == 1:
        return None
    is_group, key = len(owner.members) > 1, ",".join(owner.members)
    first, *others = (list(_latest(it).files(limits).values()) for it in rivals)
    if is_group and all(it == first for it in others):
        return None
    state = archives.digest(entry for it in rivals for _, entry in it.files)
    requested = [it for it in rivals if it.is_requested]
    if len(requested) == 1:
        choices.preferred[key] = [requested[0].key, state]
    for upload in rivals:
        if choices.preferred.get(key) == [upload.key, state]:
            return upload
    raise Refused(
        "members of one group handed in different work. Place the one that counts"
        if is_group
        else "two people on the platform fit this student. Place each file"
    )


def _latest(upload: Upload) -> Attempt:
    files = sorted(upload.files, key=lambda it: it[0].receipt.attempt)
    match files[0][0].receipt.platform:
        case "canvas":
            return _on_canvas(files)
        case "blackboard" | "brightspace":
            return _from_several_attempts(files)
    return Attempt(files[-1][0].receipt, [_renamed(*it) for it in files if it[0].file])


def _on_canvas(files: list[tuple[Label, Entry]]) -> Attempt:
    """Each file has a number of its own, and `x-1` is a later `x`. But it may be a first part."""
    latest = {label.file: label for label, _ in files}
    # Feedback comes back under the name of one file.
    main = max(latest, key=lambda it: (is_notebook_name(it), it.lower().endswith(".zip")))
    attempt = Attempt(replace(latest[main].receipt, attempt=files[-1][0].receipt.attempt))
    for label, entry in files:
        if label is latest[label.file]:
            attempt.entries.append(_renamed(label, entry))
        elif label.receipt.uploaded_as != label.file:
            attempt.entries.append(replace(entry, parts=(label.receipt.uploaded_as,)))
        else:
            attempt.left_out.append(entry.name)
    return attempt


def _from_several_attempts(files: list[tuple[Label, Entry]]) -> Attempt:
    """The latest notebook, with the other files of every attempt: one may have been forgotten."""
    times = {label.receipt.return_as: label.receipt.attempt for label, _ in files}
    if len(times) > 1 and not all(times.values()):
        raise Refused("its attempts' dates cannot be read. Download it in English")
    works = [
        label.receipt.attempt for label, _ in files if label.file and may_be_a_notebook(label.file)
    ]
    latest: dict[str, Entry] = {}
    receipt = files[-1][0].receipt
    for label, entry in files:
        if not label.file:
            latest |= {it.name: it for it in _typed_text(entry)}
        elif not may_be_a_notebook(label.file) or label.receipt.attempt == max(works):
            latest[label.file], receipt = _renamed(label, entry), label.receipt
    return Attempt(receipt, list(latest.values()))


def _typed_text(notes: Entry) -> list[Entry]:
    """Blackboard's notes on an attempt hold what the student typed into the form."""
    found = _TYPED_ON_BLACKBOARD.search(archives.content(notes).decode(errors="replace"))
    text = _NOTHING_TYPED.sub("", found[1]).strip().encode() if found else b""
    return [Entry(("submission text.txt",), len(text), lambda: text)] if text else []


def _renamed(label: Label, entry: Entry) -> Entry:
    return replace(entry, parts=tuple(label.file.split("/")))
