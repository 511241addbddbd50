"""A file of messages as a tree that knows the place of every key and value."""

import re
from typing import NamedTuple

Keys = tuple[str, ...]  # The path from the root to a member.

_REST_OF_LINE = re.compile(r"[ \t]*+(?:\n|\Z)")
_LONGEST_INDENT = 200


class Member(NamedTuple):
    """A key and its value, or an item of a list, whose key is its number."""

    key: str
    start: int  # Of its key, if it has one.
    value_start: int
    end: int
    text: str | None = None  # If it is a string. A value that was left out is an empty one.
    members: "dict[str, Member] | None" = None
    is_list: bool = False
    comment_start: int | None = None  # If the comment before it belongs to it.

    @property
    def top(self) -> int:
        return self.start if self.comment_start is None else self.comment_start

    def along(self, path: Keys) -> list["Member"]:
        """The members on the way down from this one, as far as they exist."""
        found = []
        parent = self
        for key in path:
            if not parent.members or key not in parent.members:
                break
            parent = parent.members[key]
            found.append(parent)
        return found

    def at(self, path: Keys) -> "Member | None":
        found = [self, *self.along(path)]
        return found[-1] if len(found) > len(path) else None


def root_of(text: str, members: list[Member]) -> Member:
    """For a file that is a row of entries. Of a key that is given twice, the last counts."""
    last = {member.key: member for member in members}
    counting = {member.key: member for member in members if last[member.key] is member}
    return Member("", 0, 0, len(text), members=counting)


def margin(text: str, place: int) -> str:
    """What comes before this place on its line. Of a long line, it is only the end."""
    return text[max(0, place - _LONGEST_INDENT) : place].rpartition("\n")[2]


def opens_line(text: str, place: int) -> bool:
    return not margin(text, place).strip()


def with_its_lines(text: str, start: int, end: int) -> tuple[int, int]:
    """The same stretch, with its indentation and its line's end if it has its lines to itself."""
    rest = _REST_OF_LINE.match(text, end)
    if rest and opens_line(text, start):
        return start - len(margin(text, start)), rest.end()
    return start, end


def reindented(text: str, old: str, new: str) -> str:
    """Each line but the first begins with `new` in place of `old`. Empty lines stay empty."""
    return re.sub(rf"\n{re.escape(old)}(?!\n)", lambda _: f"\n{new}", text)
