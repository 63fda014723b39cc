"""What `mc-course collect` says when it has finished."""

import shlex
from collections import Counter
from dataclasses import dataclass, field

from course_lib._text import printable
from course_lib.classroom.collect.names import title_of


@dataclass
class Collection:
    assignment: str
    download: str
    platform: str
    placed: list[str] = field(default_factory=list)  # what became of each submission
    unplaced: dict[str, str] = field(default_factory=dict)  # file: why
    placeable: list[str] = field(default_factory=list)  # those that only lack an owner
    groups: list[str] = field(default_factory=list)
    by_hand: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    replaced: list[str] = field(default_factory=list)
    older: list[str] = field(default_factory=list)
    late: list[str] = field(default_factory=list)
    undated: list[str] = field(default_factory=list)
    without_notebook: list[str] = field(default_factory=list)
    missing: list[str] = field(default_factory=list)

    def summary(self) -> str:
        sections = {
            "Groups, each graded once for all its members:": self.groups,
            "Placed as you said:": self.by_hand,
            "Worth a look:": self.notes,
            "Replaced, with the earlier files kept in superseded/:": self.replaced,
            "Older than what is here. To take them all the same, add --force:": self.older,
            "Late:": self.late,
            "No time is known, so these count as on time:": self.undated,
            "Handed in without a notebook:": self.without_notebook,
            "NOT PLACED:": [f"{name}: {why}" for name, why in self.unplaced.items()],
            "To place one, give the student's id, or a group's ids with commas between:": [
                shlex.join([*self._command(), "--place", it, "ID"]) for it in self.placeable[:1]
            ],
            "Missing:": self.missing,
        }
        lines = []
        for title, rows in sections.items():
            lines += [title, *(printable(f"  {row}") for row in rows), ""] if rows else []
        source = "files" if self.platform == "plain" else f"{title_of(self.platform)} download"
        counts = ", ".join(f"{n} {what}" for what, n in Counter(self.placed).items())
        left = f" {len(self.unplaced)} not placed." * bool(self.unplaced)
        return "\n".join([*lines, f"From the {source}: {counts or 'nothing was collected'}.{left}"])

    def _command(self) -> list[str]:
        return ["mc-course", "collect", self.assignment, self.download]
