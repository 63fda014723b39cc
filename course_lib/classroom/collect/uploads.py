"""Split a download into uploads, and find whose each one is.

An upload is what must stay together: the files of one account on a platform, a folder, or one file.
"""

import re
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import partial

from course_lib.classroom.collect import archives, matching, names
from course_lib.classroom.collect.archives import Entry
from course_lib.classroom.collect.free_names import FreeNames
from course_lib.classroom.collect.names import Label
from course_lib.classroom.collect.owners import Owner, Owners
from course_lib.classroom.receipts import Receipt
from course_lib.sandbox.submission import Refused, is_notebook_name

_DEEPEST = 6  # of the folders whose names are read
_ENDING = re.compile(
    r"(\.ipynb)?(\.(ipynb|json|txt|zip|py|pdf|png|jpe?g|html|csv|md|docx))?$", re.I
)


@dataclass
class Upload:
    key: str  # the same in every download that holds it
    files: list[tuple[Label, Entry]] = field(default_factory=list)
    owner: Owner | None = None
    problem: str = ""  # why it has no owner
    is_placed_by_hand: bool = False
    is_requested: bool = False  # by `--place` in this very command

    @property
    def name(self) -> str:
        """Its main file, which stands for it in messages."""
        files = [entry.name for label, entry in self.files if label.file]
        return min(files or [self.files[0][1].name], key=lambda it: not is_notebook_name(it))

    def identify(self, find: Callable[[], Owner]) -> "Upload":
        try:
            self.owner = find()
        except Refused as problem:
            self.problem = str(problem)
        return self


class Sorter:
    def __init__(self, owners: Owners, assignment: str) -> None:
        self._owners, self._assignment = owners, assignment
        self._free_names = FreeNames(owners, assignment)

    def sort(self, entries: list[Entry], above: str = "") -> tuple[str, list[Upload]]:
        """Return the platform and the uploads. `above` names the folder that holds the entries."""
        level: list[Entry] | None = entries
        while level:
            if platform := names.platform_of([it.name for it in level]):
                return platform, self._from_platform(platform, level)
            folders = {it.parts[0] for it in level if len(it.parts) > 1}
            if (prefix := self._github_prefix(folders, above)) is not None:
                return "github", self._from_github(prefix, level)
            above, level = level[0].parts[0], archives.inside_only_folder(level)
        return "plain", self._from_anywhere(entries)

    def _from_platform(self, platform: str, entries: list[Entry]) -> list[Upload]:
        uploads: dict[str, Upload] = {}
        strays = []
        for entry in entries:
            if label := names.READERS[platform](entry.name):
                label = self._best_reading(label) if platform == "canvas" else label
                key = f"{platform}:{label.receipt.platform_id}:{label.owner}"
                uploads.setdefault(key, Upload(key)).files.append((label, entry))
            elif (platform, entry.name) != ("brightspace", names.BRIGHTSPACE_INDEX):
                strays.append(entry)
        if platform == "blackboard":
            labels = [label for it in uploads.values() for label, _ in it.files]
            matching.share_blackboard_title(labels, self._owners)
        return [*map(self._identified, uploads.values()), *_not_named_as(platform, strays)]

    def _best_reading(self, label: Label) -> Label:
        readings = names.canvas_readings(label)
        if len(readings) == 1 or self._owners.called(label.owner):
            return label
        ids = {it.canvas_id for it in self._owners.people.values()}
        known = [it for it in readings if self._owners.groups_called(it.owner)]
        return (known or [it for it in readings if it.receipt.platform_id in ids] or readings)[-1]

    def _identified(self, upload: Upload) -> Upload:
        def find() -> Owner:
            labels = [label for label, _ in upload.files]
            return self._owners.only(
                [matching.owner_of(it, self._owners, self._free_names) for it in labels]
            )

        return upload.identify(find)

    def _github_prefix(self, folders: set[str], above: str) -> str | None:
        prefix = matching.github_prefix(folders, above, self._owners)
        own = f"{self._assignment}-"
        uses_github = any(it.github for it in self._owners.people.values())
        if prefix is None and uses_github and folders and all(it.startswith(own) for it in folders):
            return None if folders == {f"{own}submissions"} else own
        is_nbgraders_layout = prefix == "" and folders <= self._owners.people.keys()
        return None if is_nbgraders_layout and not self._are_logins(folders) else prefix

    def _are_logins(self, folders: set[str]) -> bool:
        return all(self._owners.people[it].github == it for it in folders)

    def _from_github(self, prefix: str, entries: list[Entry]) -> list[Upload]:
        uploads, strays = [], []
        for name, theirs in _by_part(entries, 0).items():
            if not name.startswith(prefix) or len(theirs[0].parts) == 1:
                strays += theirs
                continue
            login = name[len(prefix) :]
            files = [(Label(login, "/".join(it.parts[1:]), Receipt("github")), it) for it in theirs]
            uploads.append(self._identified(Upload(f"github::{login}", files)))
        return uploads + _not_named_as("github", strays)

    def _from_anywhere(self, entries: list[Entry], depth: int = 0, top: int = 0) -> list[Upload]:
        """Files and folders that people named. Down to `top`, one folder holds everything."""
        uploads, children = [], _by_part(entries, depth)
        for name, theirs in children.items():
            upload, is_folder = _plain_upload(theirs, depth, top), len(theirs[0].parts) > depth + 1
            text = name if is_folder else _ENDING.sub("", name, count=1)
            find = self._free_names.owner_of
            upload.identify(partial(find, text, is_folder=is_folder, is_top=depth == top))
            if not is_folder or upload.owner is None:
                _tie_to_content(upload)
            if not is_folder or depth == _DEEPEST:
                uploads.append(upload)
                continue
            holds_all = depth == top and len(children) == 1
            inner = self._from_anywhere(theirs, depth + 1, top + holds_all)
            uploads += self._folder_or_contents(upload, inner, holds_all)
        return uploads

    def _folder_or_contents(
        self, folder: Upload, inner: list[Upload], holds_all: bool
    ) -> list[Upload]:
        works = [it for it in inner if may_be_a_notebook(it.name)]
        named = list(dict.fromkeys(it.owner for it in works if it.owner))
        if folder.owner is None:
            return inner if named or (holds_all and len(works) > 1) else [folder]
        if holds_all and len(named) > 1:
            return inner
        everyone = [folder.owner, *named]
        return [replace(folder, owner=None).identify(lambda: self._owners.only(everyone))]


def _by_part(entries: list[Entry], depth: int) -> dict[str, list[Entry]]:
    children = defaultdict(list)
    for entry in entries:
        children[entry.parts[depth]].append(entry)
    return children


def _plain_upload(entries: list[Entry], depth: int, top: int) -> Upload:
    key = "plain::" + "/".join(entries[0].parts[top : depth + 1])
    files = [(it.parts[depth + 1 :] or it.parts[-1:], it) for it in entries]
    return Upload(key, [(Label("", "/".join(parts), Receipt("plain")), it) for parts, it in files])


def _tie_to_content(upload: Upload) -> Upload:
    """The name alone is no key, since the next `hw3.ipynb` or `hw3/` may be anybody's."""
    upload.key += f":{archives.digest(entry for _, entry in upload.files)}"
    return upload


def _not_named_as(platform: str, entries: list[Entry]) -> list[Upload]:
    problem = f"it is not named as {names.title_of(platform)} names files"
    children = _by_part(entries, 0).values()
    return [replace(_tie_to_content(_plain_upload(it, 0, 0)), problem=problem) for it in children]


def may_be_a_notebook(name: str) -> bool:
    """Colab saves one without an ending."""
    return is_notebook_name(name) or name.lower().endswith(".zip") or "." not in name[-6:]
