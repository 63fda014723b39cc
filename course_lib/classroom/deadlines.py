"""`deadlines.toml`: the one place for due dates, extensions and the late policy."""

import math
import tomllib
from collections.abc import Collection
from dataclasses import dataclass, field
from datetime import UTC, datetime
from pathlib import Path
from typing import Any
from zoneinfo import ZoneInfo

from course_lib._errors import CourseError

DEADLINES_FILE = "deadlines.toml"
DAY = 24 * 3600

TEMPLATE = """\
# Due dates, extensions and the late policy. Remove the # from a line to use it.

# The zone of the times below, and of the times in your platform's downloads.
# timezone = "Europe/London"

[late]
percent_per_day = 0  # of the full marks, for each day or part of a day
grace_minutes = 0
# zero_after_days = 5

[due]
# 03-box-muller = "2027-02-12 17:00"
# 04-rejection = "2027-02-19 17:00 +01:00"

# A student's own due date, by their id in the gradebook.
# [extensions.03-box-muller]
# "s0012" = "2027-02-15 17:00"
"""


@dataclass
class Deadlines:
    """All times are in UTC without a zone, as nbgrader stores them."""

    timezone: ZoneInfo | None = None
    percent_per_day: float = 0
    grace_minutes: float = 0
    zero_after_days: float = math.inf
    due: dict[str, datetime] = field(default_factory=dict)
    extensions: dict[str, dict[str, datetime]] = field(default_factory=dict)

    def share_lost(self, seconds_late: float) -> float:
        """Of the full marks. Past the grace period, days count from the due date itself."""
        if seconds_late <= 60 * self.grace_minutes:
            return 0
        if seconds_late > self.zero_after_days * DAY:
            return math.inf
        return math.ceil(seconds_late / DAY) * self.percent_per_day / 100

    def extension(self, assignment: str, students: Collection[str]) -> datetime | None:
        """A group has the latest of its members' extensions."""
        granted = self.extensions.get(assignment, {})
        return max((granted[it] for it in students if it in granted), default=None)

    def in_utc(self, local_time: str) -> datetime | None:
        """Read a platform's clock. In the hour that it repeats, the student gets the earlier."""
        if not local_time or self.timezone is None:
            return None
        return as_utc(datetime.fromisoformat(local_time).replace(tzinfo=self.timezone))


def read_deadlines(course: Path, assignments: Collection[str]) -> Deadlines:
    path = course / DEADLINES_FILE
    if not path.exists():
        return Deadlines()
    try:
        data = path.read_bytes()
        is_utf16 = data[:2] in (b"\xff\xfe", b"\xfe\xff")
        text = data.decode("utf-16" if is_utf16 else "utf-8-sig", errors="replace")
        return _parse(tomllib.loads(text), assignments)
    except ValueError as error:
        raise CourseError(f"{DEADLINES_FILE}: {error}") from None


def _parse(content: dict[str, Any], assignments: Collection[str]) -> Deadlines:
    _table(content, "the file", ("timezone", "late", "due", "extensions"))
    policy = ("percent_per_day", "grace_minutes", "zero_after_days")
    late = _table(content.get("late", {}), "[late]", policy)
    for name, value in late.items():
        if type(value) not in (int, float) or not value >= 0:
            raise ValueError(f"{name} must be a number, 0 or more, and is {value!r}")
    zone = _zone(content["timezone"]) if "timezone" in content else None
    result = Deadlines(zone, **late)
    for name, value in _table(content.get("due", {}), "[due]", assignments).items():
        result.due[name] = _moment(value, zone, name)
    for name, table in _table(content.get("extensions", {}), "[extensions]", assignments).items():
        if name not in result.due:
            raise ValueError(f"{name} has extensions, and no date under [due]")
        times = _table(table, f"[extensions.{name}]")
        result.extensions[name] = {who: _moment(it, zone, who) for who, it in times.items()}
    return result


def _table(value: Any, label: str, keys: Collection[str] | None = None) -> dict[str, Any]:
    if not isinstance(value, dict):
        raise ValueError(f"{label} must be a table, with a line for each entry")
    for key in value:
        if keys is not None and key not in keys:
            raise ValueError(f"{label} has {key!r}, which is none of: {', '.join(keys)}")
    return value


def _zone(name: Any) -> ZoneInfo:
    try:
        return ZoneInfo(name)
    except (KeyError, ValueError, TypeError, OSError):
        raise ValueError(f'{name!r} is no time zone. Give one such as "America/Chicago"') from None


def _moment(value: Any, zone: ZoneInfo | None, label: str) -> datetime:
    if isinstance(value, dict):
        raise ValueError(f"an id with a dot in it needs quotes: see the line that starts {label}")
    text = str(value).replace(" +", "+").replace(" -", "-")
    try:
        moment = datetime.fromisoformat(text if ":" in text else "")
    except ValueError:
        raise ValueError(
            f'{label} needs a date and a time, such as "2027-02-12 17:00", and has "{value}"'
        ) from None
    if moment.tzinfo is None:
        if zone is None:
            raise ValueError(f"{label} has no time zone: set `timezone`, or add an offset")
        moment = moment.replace(tzinfo=zone)
        if moment.utcoffset() != moment.replace(fold=1).utcoffset():
            raise ValueError(f"the clocks change at {value} in {zone}: add an offset to {label}")
    return as_utc(moment)


def as_utc(moment: datetime) -> datetime:
    """As in nbgrader, a time without a zone is in UTC already."""
    return moment.astimezone(UTC).replace(tzinfo=None) if moment.tzinfo else moment
