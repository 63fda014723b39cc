"""From one owner's uploads to the files that are graded, and their receipt."""

from dataclasses import replace

from course_lib.classroom.collect import archives
from course_lib.classroom.collect.archives import Entry
from course_lib.classroom.collect.uploads import Upload
from course_lib.classroom.receipts import Receipt
from course_lib.sandbox.limits import Limits
from course_lib.sandbox.submission import Refused, is_notebook_name

Attempt = tuple[Receipt, dict[str, bytes]]


def latest_attempt(uploads: list[Upload], is_group: bool, limits: Limits) -> Attempt:
    """Files that no platform named belong together. Two accounts' uploads are rivals."""
    accounts = [it for it in uploads if not it.key.startswith("plain:")]
    others = [entry for it in uploads if it not in accounts for entry in _entries(it)]
    receipt, entries = (
        _only_attempt(accounts, is_group, limits) if accounts else (Receipt("plain"), [])
    )
    receipt.uploads = sorted(it.key for it in uploads)
    return receipt, archives.unpack(entries + others, limits, may_set_time=not accounts)


def _only_attempt(
    accounts: list[Upload], is_group: bool, limits: Limits
) -> tuple[Receipt, list[Entry]]:
    """Members of a group may each hand in a copy, if the copies are the same."""
    first, *rivals = map(_latest, [it for it in accounts if it.is_placed_by_hand] or accounts)
    if rivals and not is_group:
        raise Refused("two people on the platform fit this student. Place each file")
    if any(archives.unpack(it, limits) != archives.unpack(first[1], limits) for _, it in rivals):
        raise Refused("members of one group handed in different work. Place the one that counts")
    return first


def _entries(upload: Upload) -> list[Entry]:
    return [replace(it, parts=tuple(label.file.split("/"))) for label, it in upload.files]


def _latest(upload: Upload) -> tuple[Receipt, list[Entry]]:
    files = sorted(upload.files, key=lambda it: it[0].receipt.attempt)
    receipt = files[-1][0].receipt
    if receipt.platform == "brightspace":
        folders = {label.receipt.return_as: label.receipt.attempt for label, _ in files}
        if len(folders) > 1 and not all(folders.values()):
            raise Refused("its attempts' dates cannot be read. Download it in English")
    if receipt.platform in ("blackboard", "brightspace"):
        files = [it for it in files if it[0].receipt.attempt == receipt.attempt]
    # On Canvas each file has a number of its own, and a later one replaces its namesake.
    latest = {label.file: (label, entry) for label, entry in files if label.file}
    if receipt.platform == "canvas":  # feedback comes back under the name of one of them
        main = max(latest, key=lambda it: (is_notebook_name(it), it.lower().endswith(".zip")))
        receipt = replace(latest[main][0].receipt, attempt=receipt.attempt)
    return receipt, _entries(replace(upload, files=list(latest.values())))
