"""Who can own a submission: a student or a group."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

from course_lib._text import folded
from course_lib.classroom.roster.people import Person
from course_lib.sandbox.submission import Refused


@dataclass(frozen=True)
class Owner:
    members: tuple[str, ...]
    group: str = field(default="", compare=False)

    @classmethod
    def of(cls, members: Iterable[str], group: str = "") -> "Owner":
        return cls(tuple(sorted(set(members))), group)


class Owners:
    """The class, for one assignment.

    A member's file counts for the whole group only in `working_groups`. The `listed_groups` of a
    roster may be tutorial groups, so they count only where a platform names a file after one.
    """

    def __init__(
        self,
        people: Mapping[str, Person],
        working_groups: Mapping[str, list[str]] | None = None,
        listed_groups: Mapping[str, list[str]] | None = None,
    ) -> None:
        self.people = people
        self.working_groups = [Owner.of(it, name) for name, it in (working_groups or {}).items()]
        listed = [Owner.of(it, name) for name, it in (listed_groups or {}).items()]
        self._groups = self.working_groups or listed
        self._group_of = {it: group for group in self.working_groups for it in group.members}
        self._by_name: dict[str, list[str]] = defaultdict(list)
        for person in people.values():
            for name in person.spellings():
                self._by_name[name].append(person.id)

    def of(self, person: Person) -> Owner:
        return self._group_of.get(person.id) or Owner((person.id,))

    def called(self, name: str) -> list[Person]:
        return [self.people[it] for it in self._by_name.get(folded(name), ())]

    def groups_called(self, name: str) -> list[Owner]:
        exact = [it for it in self._groups if it.group.casefold() == name.casefold()]
        return exact or [it for it in self._groups if folded(it.group) == folded(name) != ""]

    def describe(self, owner: Owner) -> str:
        people = ", ".join(str(self.people.get(it, it)) for it in owner.members)
        return f"{owner.group}: {people}" if owner.group else people

    def only(self, found: Iterable[Owner], if_none: str = "it fits nobody on the roster") -> Owner:
        """Between two, there is no guessing."""
        distinct = list(dict.fromkeys(found))
        if len(distinct) > 1:
            more = f" and {len(distinct) - 4} more" * (len(distinct) > 4)
            raise Refused(f"it fits {' and '.join(map(self.describe, distinct[:4]))}{more} alike")
        if not distinct:
            raise Refused(if_none)
        return distinct[0]
