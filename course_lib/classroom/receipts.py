"""What is known about a submission besides its files. `collect` keeps it beside the notebook."""

import json
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from pathlib import Path

from course_lib._files import replacing

RECEIPT_FILE = ".receipt.json"


@dataclass
class Receipt:
    platform: str = ""
    platform_id: str = ""
    title: str = ""  # the platform's name for the assignment
    attempt: int = 0  # grows with each attempt
    local_time: str = ""  # ISO 8601, on the platform's clock
    is_late: bool = False
    return_as: str = ""  # how the name of a feedback file must start
    uploaded_as: str = ""  # the name of the file that `return_as` belongs to
    account_of: str = ""  # the student whose id `platform_id` is, if that is certain
    group: str = ""
    members: list[str] = field(default_factory=list)  # all who get the grade, if it is a group's
    uploads: list[str] = field(default_factory=list)  # the parts of a download that it came from
    digests: list[str] = field(default_factory=list)  # of each version collected, the latest last
    stamp: str = ""  # what `collect` wrote to timestamp.txt

    def id_of(self, student: str, platform: str) -> str:
        """What the platform knows this student by, as far as this receipt tells."""
        return self.platform_id if (self.platform, self.account_of) == (platform, student) else ""

    def write(self, folder: Path) -> None:
        with replacing(folder / RECEIPT_FILE) as path:
            path.write_text(json.dumps({"format": 2, **asdict(self)}), "utf-8")

    @classmethod
    def read(cls, folder: Path) -> "Receipt":
        try:
            stored = json.loads((folder / RECEIPT_FILE).read_bytes())
            if stored["format"] == 1:  # it had no groups
                stored["account_of"] = folder.parent.name
            return cls(**{key: type(it)(stored.get(key, it)) for key, it in asdict(cls()).items()})
        except (OSError, ValueError, KeyError, TypeError):
            return cls()


def holders_of(receipts: Mapping[str, Receipt]) -> dict[str, str]:
    """For each student with a submission, whose folder holds it. Their own comes first."""
    of_groups = {member: holder for holder, it in receipts.items() for member in it.members}
    return of_groups | {holder: holder for holder in receipts}
