"""Read `timestamp.txt`. nbgrader's own reader takes the offset -0600 for 600 seconds."""

import json
import re
from contextlib import suppress
from datetime import UTC, datetime, tzinfo
from zoneinfo import ZoneInfo

from dateutil import parser

from course_lib.sandbox.submission import Refused

TIMESTAMP_FILE = "timestamp.txt"

_ZONE = re.compile(r"(?<=[\dMm])(?: ?([+-]\d\d(?::?\d\d)?|Z)| (?![AP]M$)([A-Z][\w/+-]+))$")


def read_timestamp(data: bytes, course_zone: tzinfo | None) -> datetime | None:
    """The time as it is written. It has no zone if the file gives none."""
    text = data.decode(json.detect_encoding(data), errors="replace").strip("\ufeff\x1a \t\r\n")
    if not text:
        return None
    try:
        return _parse(" ".join(text.split()), course_zone)
    except (ValueError, OverflowError):
        raise Refused(
            f"{TIMESTAMP_FILE} holds no clear date and time: {text[:40]!r}. "
            "Write it like 2027-02-13 09:30 -0600"
        ) from None


def _parse(text: str, course_zone: tzinfo | None) -> datetime:
    if ":" not in text or "\ufffd" in text:
        raise ValueError
    zone = _ZONE.search(text)
    clock = text[: zone.start()] if zone else text
    is_year_first = bool(re.match(r"\d{4}\D", clock))
    # Whatever is missing or could be read in two ways makes these two readings differ.
    first = parser.parse(clock, default=datetime(2000, 1, 1))
    second = parser.parse(clock, default=datetime(2004, 3, 2), dayfirst=not is_year_first)
    if first != second or re.search(r"\b(UTC|GMT) ?[+-]", text):
        raise ValueError
    if zone is None:
        return first
    if zone[1]:
        return datetime.fromisoformat(first.isoformat() + zone[1])
    if first.replace(tzinfo=course_zone).tzname() == zone[2]:
        return first.replace(tzinfo=course_zone)
    with suppress(KeyError, OSError):
        return first.replace(tzinfo=UTC if zone[2] == "UTC" else ZoneInfo(zone[2]))
    raise ValueError
