"""List the files of a zip or a folder. Nothing is unpacked here, and no name is trusted."""

import hashlib
import io
import re
import stat
import zipfile
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

from course_lib._errors import CourseError
from course_lib._text import safe_file_name
from course_lib.classroom.timestamps import TIMESTAMP_FILE
from course_lib.sandbox.limits import MEGABYTE, Limits
from course_lib.sandbox.submission import Refused, is_litter, is_notebook_name

DOWNLOAD_MEGABYTES = 2048
DOWNLOAD_FILES = 20_000

_UTF8_NAMES = 0x800
_LARGEST_DIGESTED = 100 * MEGABYTE


@dataclass(frozen=True)
class Entry:
    parts: tuple[str, ...]
    size: int
    read: Callable[[], bytes]
    fault: str = ""  # why it must not be unpacked

    @property
    def name(self) -> str:
        return "/".join(self.parts)


@contextmanager
def open_download(path: Path) -> Iterator[list[Entry]]:
    if path.is_dir():
        yield _within_limits(path, list(_in_folder(path, ())))
        return
    try:
        archive = zipfile.ZipFile(path)
    except (zipfile.BadZipFile, ValueError, NotImplementedError):
        raise CourseError(f"{path.name} is not a zip file, or is cut short") from None
    with archive:
        yield _within_limits(path, _in_zip(archive))


def unpack(entries: list[Entry], limits: Limits, *, may_set_time: bool = False) -> dict[str, bytes]:
    """Read one student's files, and the files in their own zips.

    A `timestamp.txt` counts only if `may_set_time`, and never from inside a student's zip.
    """
    _require_acceptable(entries, limits)
    stamps = [it for it in without_wrapper(entries) if it.name.lower() == TIMESTAMP_FILE]
    files = {TIMESTAMP_FILE: content(stamps[0])} if may_set_time and stamps else {}
    opened = []
    for entry in (it for it in entries if not files or it.read is not stamps[0].read):
        is_zip = entry.name.lower().endswith(".zip")
        opened += without_wrapper(_in_own_zip(entry)) if is_zip else [entry]
        _require_acceptable(opened, limits)
    for entry in without_wrapper(opened):
        name, data = "/".join(map(safe_file_name, entry.parts)), content(entry)
        if _lacks_its_ending(name, data):
            name += ".ipynb"
        while name.casefold() in map(str.casefold, [TIMESTAMP_FILE, *files]):
            name = f"another {name}"
        files[name] = data
    return files


def digest(entries: Iterable[Entry]) -> str:
    """Tells files from others of the same names."""
    digests = []
    for entry in entries:
        digests.append(str(entry.size))
        if entry.size <= _LARGEST_DIGESTED:
            with suppress(Refused):
                digests[-1] = hashlib.sha256(content(entry)).hexdigest()
    return hashlib.sha256(" ".join(sorted(digests)).encode()).hexdigest()[:16]


def _lacks_its_ending(name: str, data: bytes) -> bool:
    """Google Drive knows a Colab notebook by its type, and not by its name."""
    is_notebook = data.lstrip()[:1] == b"{" and b'"nbformat"' in data and b'"cells"' in data
    return is_notebook and not is_notebook_name(name) and not name.lower().endswith(".json")


def without_wrapper(entries: list[Entry]) -> list[Entry]:
    """Leave out the folders that hold everything."""
    while (inner := inside_only_folder(entries)) is not None:
        entries = inner
    return entries


def inside_only_folder(entries: list[Entry]) -> list[Entry] | None:
    if len({it.parts[0] for it in entries}) != 1 or any(len(it.parts) == 1 for it in entries):
        return None
    return [replace(it, parts=it.parts[1:]) for it in entries]


def _within_limits(path: Path, entries: list[Entry]) -> list[Entry]:
    if len(entries) > DOWNLOAD_FILES:
        raise CourseError(f"{path.name} holds more than {DOWNLOAD_FILES:,} files")
    if sum(it.size for it in entries) > DOWNLOAD_MEGABYTES * MEGABYTE:
        raise CourseError(f"{path.name} unpacks to more than {DOWNLOAD_MEGABYTES:,} MB")
    return entries


def _require_acceptable(entries: list[Entry], limits: Limits) -> None:
    for entry in entries:
        if entry.fault:
            raise Refused(f"{entry.name} {entry.fault}")
    if len(entries) > limits.files:
        raise Refused(f"it holds more than {limits.files} files")
    if sum(it.size for it in entries) > limits.submission_megabytes * MEGABYTE:
        raise Refused(f"it unpacks to more than {limits.submission_megabytes} MB")


def _in_folder(folder: Path, above: tuple[str, ...]) -> Iterator[Entry]:
    for path in sorted(it for it in folder.iterdir() if not is_litter(it.name)):
        parts = (*above, path.name)
        if path.is_symlink():
            yield Entry(parts, 0, bytes, "is a link")
        elif path.is_dir():
            yield from _in_folder(path, parts)
        elif path.is_file():
            yield Entry(parts, path.stat().st_size, path.read_bytes)


def _in_zip(archive: zipfile.ZipFile) -> list[Entry]:
    entries = []
    for info in archive.infolist():
        name, fault = info.filename.replace("\\", "/"), ""
        if not info.flag_bits & _UTF8_NAMES:
            with suppress(UnicodeError):  # many tools write UTF-8 without saying so
                name = name.encode("cp437").decode()
        parts = tuple(part for part in name.split("/") if part not in ("", "."))
        if ".." in parts or re.match("/|[A-Za-z]:/", name):
            fault = "has a path that leaves the folder"
        elif name.endswith("/") or not parts or any(map(is_litter, parts)):
            continue
        elif stat.S_ISLNK(info.external_attr >> 16):
            fault = "is a link"
        entries.append(
            Entry(parts or (name,), info.file_size, partial(_member, archive, info), fault)
        )
    return entries


def _member(archive: zipfile.ZipFile, info: zipfile.ZipInfo) -> bytes:
    with archive.open(info) as member:
        return member.read(info.file_size + 1)  # no more, whatever the data unpacks to


def _in_own_zip(entry: Entry) -> list[Entry]:
    try:
        return _in_zip(zipfile.ZipFile(io.BytesIO(content(entry))))
    except (zipfile.BadZipFile, ValueError, NotImplementedError):
        raise Refused(f"{entry.name} is not a zip file, or is cut short") from None


def content(entry: Entry) -> bytes:
    try:
        return entry.read()
    except Exception as error:  # each kind of compression has errors of its own
        raise Refused(f"{entry.name} is damaged or encrypted ({type(error).__name__})") from None
