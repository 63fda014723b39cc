"""Whose file it is, by a name that a person chose and no platform vouches for.

Such a name is split into words. It is placed if some of them identify a student, none of them
could mean anybody else, and none of them could be there by chance.
"""

import re
import unicodedata
from collections import defaultdict
from dataclasses import dataclass, field
from datetime import datetime
from enum import IntEnum

from course_lib._text import folded
from course_lib.classroom.collect.owners import Owner, Owners
from course_lib.sandbox.submission import Refused

_FILLER = re.compile(
    r"(a|and|answers?|assignment|chapter|code|completed|copy|done|draft|ex|exercises?|final|"
    r"homework|hw|ipynb|lab|late|mc|new|notebook|of|problem|problemset|ps|pset|resubmission|"
    r"revised|set|sheet|solutions?|submission|task|test|timestamp|untitled|updated|v|version|week|"
    r"work)?\d*"
)
_COPY_NUMBER = re.compile(r" ?\(\d+\)$")
_ANYTHING = re.compile(".+", re.DOTALL)
_MOST_WORDS = 12  # in one name or id
_SHORTEST_NUMBER = 5  # a shorter one may be a year, a course or a version


class Evidence(IntEnum):
    NONE = 0
    WORD = 1  # an id that might be an ordinary word or number
    NAME = 2
    ID = 3


@dataclass
class _Mention:
    """Some consecutive words: whom they identify, and all whom they might mean."""

    start: int
    end: int
    identifies: dict[Owner, Evidence] = field(default_factory=dict)
    fits: set[Owner] = field(default_factory=set)


def words_of(text: str) -> list[re.Match[str]]:
    """`AnnLee_hw3` has the words Ann, Lee and hw3."""
    cased = "".join(
        "A" if it.isupper() else "a" if it.islower() else "0" if _is_in_word(it) else " "
        for it in text
    )
    spans = (it.span() for it in re.finditer(r"\S(?:(?<!a)A|[a0])*", cased))
    return [match for span in spans if (match := _ANYTHING.match(text, *span))]


def is_filler(word: str) -> bool:
    return bool(_FILLER.fullmatch(folded(word)))


class FreeNames:
    def __init__(self, owners: Owners, assignment: str) -> None:
        self._owners, self._order = owners, {it: i for i, it in enumerate(owners.people)}
        self._ids: dict[str, set[Owner]] = defaultdict(set)
        self._parts: dict[str, set[str]] = defaultdict(set)  # a word of a name: the students
        for person in owners.people.values():
            for key in person.identifiers():
                self._ids[key].add(owners.of(person))
            pieces = [it[0] for it in words_of(person.name)] + person.name.split()
            for word in {*pieces, person.first_name, person.last_name, person.email.split("@")[0]}:
                self._parts[folded(word)].add(person.id)
        number, _, topic = assignment.partition("-")
        self._number = int(number) if number.isdecimal() else None
        title = r"[\W_]*".join(
            map(re.escape, re.split(r"[\W_]+", topic if self._number else assignment))
        )
        self._titles = re.compile(rf"(?i)(?<![^\W\d_])({title}|monte[\W_]*carlo)(?![^\W\d_])")

    def owner_of(self, name: str, *, is_folder: bool = False, is_top: bool = True) -> Owner:
        """`name` is without its ending. Below the top, a short number may be anything."""
        people, owners = self._owners.people, self._owners
        if is_folder and is_top and name in people:  # nbgrader's own layout
            return owners.of(people[name])
        text = _COPY_NUMBER.sub("", unicodedata.normalize("NFC", name)).strip()
        if text.isdecimal() and len(text) < _SHORTEST_NUMBER:
            is_id = is_top and (is_folder or int(text) != self._number)
            groups = [it for it in owners.working_groups if it.group == text]
            found = [*self._ids.get(text, ()), *groups] * is_id
            return owners.only(found, "a short number is not enough to tell whose it is")
        text = self._titles.sub(" - ", text)
        words = words_of(text)
        mentions = self._mentions(text, words)
        named = {owner for it in mentions for owner in it.identifies}
        fitting = set.intersection(*(it.fits for it in mentions)) if mentions else set()
        if not named:
            hint = self._listed(fitting) if 0 < len(fitting) < 4 else ""
            raise Refused(
                f"only a part of a name is in it. It may be: {hint}"
                if hint
                else "it fits nobody on the roster"
            )
        if not fitting:
            everyone = named | {
                owner for it in mentions if not it.fits & named for owner in it.fits
            }
            raise Refused(f"it names more than one student: {self._listed(everyone)}")
        owner = owners.only(self._in_order(fitting))
        covered = {i for it in mentions for i in range(it.start, it.end)}
        unknown = {i for i, it in enumerate(words) if i not in covered and not is_filler(it[0])}
        if not any(_is_sure(it, owner, unknown, text, words) for it in mentions):
            raise Refused(f"it may be {owners.describe(owner)}, but its other words leave doubt")
        return owner

    def _mentions(self, text: str, words: list[re.Match[str]]) -> list[_Mention]:
        """Leaves out those that lie inside a longer one, as `Lee` does in `Ann Lee`."""
        spans = [
            (start, end)
            for start in range(len(words))
            for end in range(start + 1, min(start + _MOST_WORDS, len(words)) + 1)
        ]
        found = [it for span in spans if (it := self._mention(text, words, *span)).fits]
        return [
            it
            for it in found
            if not any(
                other is not it and other.start <= it.start and it.end <= other.end
                for other in found
            )
        ]

    def _mention(self, text: str, words: list[re.Match[str]], start: int, end: int) -> _Mention:
        owners, mention = self._owners, _Mention(start, end)
        written = text[words[start].start() : words[end - 1].end()]
        if evidence := _evidence_of_id(written):
            mention.identifies = dict.fromkeys(self._ids.get(written.casefold(), ()), evidence)
        if not is_filler(written):
            for person in owners.called(written):
                is_full = bool(person.first_name and person.last_name)
                mention.identifies.setdefault(
                    owners.of(person), Evidence.NAME if is_full else Evidence.WORD
                )
            for group in owners.working_groups:
                if _pieces(group.group) == _pieces(written):
                    mention.identifies.setdefault(group, Evidence.WORD)
        mention.fits = set(mention.identifies)
        if mention.identifies or (end == start + 1 and len(written) > 1 and not is_filler(written)):
            # `Ann Lee` may also be how Ann Marie Lee signs her name.
            holders = [self._parts.get(folded(it[0]), set()) for it in words[start:end]]
            students = set.intersection(*holders) | self._parts.get(folded(written), set())
            mention.fits |= {owners.of(owners.people[it]) for it in students}
        return mention

    def _in_order(self, found: set[Owner]) -> list[Owner]:
        return sorted(found, key=lambda it: self._order.get(it.members[0], 0))

    def _listed(self, found: set[Owner]) -> str:
        return "; ".join(map(self._owners.describe, self._in_order(found)[:4]))


def _is_in_word(character: str) -> bool:
    return character.isalnum() or unicodedata.category(character).startswith("M")


def _pieces(text: str) -> list[str]:
    """`Team 12` and `team12` are the same, and `Team 1 2` is not."""
    return [folded(it) for it in re.findall(r"\d+|[^\W\d_]+", text)]


def _evidence_of_id(text: str) -> Evidence:
    if text.isdecimal():
        return Evidence.NONE if len(text) < _SHORTEST_NUMBER or _is_date(text) else Evidence.WORD
    if is_filler(text):
        return Evidence.NONE
    is_distinctive = "@" in text or sum(map(str.isdigit, text)) >= 3
    return Evidence.ID if is_distinctive else Evidence.WORD


def _is_date(digits: str) -> bool:
    forms = {8: ("%Y%m%d", "%d%m%Y", "%m%d%Y"), 6: ("%y%m%d", "%d%m%y", "%m%d%y")}
    for form in forms.get(len(digits), ()):
        try:
            year = datetime.strptime(digits, form).year
        except ValueError:
            continue
        if 2020 <= year < 2050:
            return True
    return False


def _is_sure(
    mention: _Mention, owner: Owner, unknown: set[int], text: str, words: list[re.Match[str]]
) -> bool:
    """Unknown words may be the rest of a phrase, or of somebody else's name."""
    evidence = mention.identifies.get(owner, Evidence.NONE)
    if evidence != Evidence.NAME:
        return evidence == Evidence.ID or (evidence == Evidence.WORD and not unknown)
    has_spaces = " " in text[words[mention.start].start() : words[mention.end - 1].end()]
    divider = re.compile(r" [-–] |[()\[\]]" + "|_" * has_spaces)
    neighbours = {mention.start - 1: mention.start, mention.end: mention.end}  # word: gap's end
    return all(
        divider.search(text[words[gap - 1].end() : words[gap].start()])
        for word, gap in neighbours.items()
        if word in unknown
    )
