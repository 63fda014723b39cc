"""What a platform's name for a file says: whose it is, which attempt, and whether it was late."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from datetime import datetime

from course_lib.classroom.receipts import Receipt

_CANVAS = re.compile(
    r"(?P<start>(?P<name>[^/]*?)(?P<late>_LATE|_late)?_(?P<user>\d+)_(?P<file>\d+)_)(?P<rest>[^/]+)"
)
_ANONYMOUS = re.compile(
    r"(?P<start>(?P<late>LATE_)?(?P<name>anon_[A-Za-z0-9]+)_(?P<file>\d+)_)(?P<rest>[^/]+)"
)
_MOODLE = re.compile(
    r"(?P<start>(?P<name>[^/]*?)(_(?P<user>\d+))?_assignsubmission_)"
    r"(?P<kind>[a-z]+)(_?/|_)(?P<rest>.+)"
)
_BLACKBOARD = re.compile(
    r"(?P<owner>[^/]+?_[^/]+?)_attempt_(?P<time>\d{4}(-\d\d){5})(_(?P<rest>[^/]+)|\.txt)"
)
_BRIGHTSPACE = re.compile(
    r"(?P<start>(?P<user>\d+)-\d+ - (?P<name>[^/]+?) ?- "
    r"(?P<time>(?:(?! - )[^/])*?\b\d{4},?\s[^/]*?\d(?:\s?[AaPp]\.?[Mm]\.?)?))(/| - )(?P<rest>.+)"
)
_BRIGHTSPACE_TIME = re.compile(
    r"((?P<month>[a-z]{3})[a-z]*\.? (?P<day>\d\d?)"
    r"|(?P<day_>\d\d?) (?P<month_>[a-z]{3})[a-z]*\.?),? "
    r"(?P<year>\d{4}),? (?P<hour>\d\d?)[:_.]?(?P<minute>\d\d) ?(?P<half>[ap])?(\.?m\.?)?"
)
_MONTHS = ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"]
_RESUBMITTED = re.compile(r"^([^.]*)-\d+(\.(ipynb|py|zip))$", re.IGNORECASE)


@dataclass
class Label:
    """`owner` is a person's or a group's name, or on Blackboard `<assignment>_<username>`."""

    owner: str
    file: str  # empty for the platform's own notes
    receipt: Receipt


def _canvas(name: str) -> Label | None:
    if not (match := _ANONYMOUS.fullmatch(name) or _CANVAS.fullmatch(name)):
        return None
    receipt = Receipt("canvas", match.groupdict().get("user", ""), attempt=int(match["file"]))
    receipt.is_late = bool(match["late"])
    receipt.return_as, receipt.uploaded_as = match["start"], match["rest"]
    return Label(match["name"], _RESUBMITTED.sub(r"\1\2", match["rest"]), receipt)


def canvas_readings(label: Label) -> list[Label]:
    """A group's name may end in a number, so `team_1_101_9001_x` can be read in two ways."""
    whole = label.receipt.return_as + label.receipt.uploaded_as
    cut = len(label.owner) + 1 + len(label.receipt.platform_id)
    other = _canvas("x" * cut + whole[cut:]) if label.receipt.platform_id else None
    if other is None or len(other.owner) != cut:
        return [label]
    other.owner, other.receipt.return_as = whole[:cut], whole[: len(other.receipt.return_as)]
    return [label, other]


def _moodle(name: str) -> Label | None:
    if not (match := _MOODLE.fullmatch(name)):
        return None
    receipt = Receipt("moodle", match["user"] or "")
    receipt.return_as = f"{match['start']}file_" if match["user"] else ""
    is_students = match["kind"] in ("file", "onlinetext")
    return Label(match["name"], match["rest"] * is_students, receipt)


def _blackboard(name: str) -> Label | None:
    if not (match := _BLACKBOARD.fullmatch(name)):
        return None
    try:
        time = datetime.strptime(match["time"], "%Y-%m-%d-%H-%M-%S").isoformat()
    except ValueError:
        return None
    receipt = Receipt("blackboard", attempt=int(match["time"].replace("-", "")), local_time=time)
    return Label(match["owner"], match["rest"] or "", receipt)


def _brightspace(name: str) -> Label | None:
    if not (match := _BRIGHTSPACE.fullmatch(name)):
        return None
    receipt = Receipt("brightspace", match["user"], return_as=match["start"])
    if time := _brightspace_time(match["time"]):
        receipt.local_time, receipt.attempt = time.isoformat(), int(f"{time:%Y%m%d%H%M}")
    return Label(match["name"], match["rest"], receipt)


def _brightspace_time(text: str) -> datetime | None:
    """Such as `Feb 12, 2027 926 PM`, in English only."""
    if not (match := _BRIGHTSPACE_TIME.fullmatch(" ".join(text.lower().split()))):
        return None
    hour = int(match["hour"])
    if match["half"]:
        hour = hour % 12 + 12 * (match["half"] == "p")
    try:
        month = _MONTHS.index(match["month"] or match["month_"]) + 1
        day = int(match["day"] or match["day_"])
        return datetime(int(match["year"]), month, day, hour, int(match["minute"]))
    except ValueError:
        return None


# The most distinctive first.
READERS: dict[str, Callable[[str], Label | None]] = {
    "moodle": _moodle,
    "blackboard": _blackboard,
    "brightspace": _brightspace,
    "canvas": _canvas,
}
BRIGHTSPACE_INDEX = "index.html"


def platform_of(names: list[str]) -> str | None:
    """The first platform that accounts for most of the names."""
    names = [it for it in names if it != BRIGHTSPACE_INDEX]
    for platform, read in READERS.items():
        if 2 * sum(read(it) is not None for it in names) > len(names):
            return platform
    return None


def title_of(platform: str) -> str:
    return {"github": "GitHub Classroom"}.get(platform, platform.title())
