"""The comment that marks a draft, where a format has no mark of its own.

It has a hash of the draft. So a person approves a draft by changing it, or by deleting the comment.
"""

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from smtdb._formats.drafts import hashed
from smtdb._formats.members import Member, opens_line, with_its_lines
from smtdb._formats.resources.base import MessageTree
from smtdb._formats.segment import Edit, Filling, Segment

_WORDS = "smtdb draft"
_HASHES = re.compile(r"(?: [0-9a-f]{6}\b)*")
_LONGEST = 5000


class DraftComment(NamedTuple):
    start: int
    end: int
    hashes: list[str]


def _hash_of(texts: Sequence[str]) -> str:
    return hashed(*("".join(text.split()) for text in texts))[:6]


def holder_of(tree: MessageTree, segment: Segment) -> Member | None:
    """The member above which the segment's comment stands."""
    if tree.comment_signs is None:
        return None
    address = segment.layout
    way = tree.root.along(address.parent if segment.plural else address.parent + address.keys)
    if way and tree.is_whole(way[0]) and not way[0].is_list:
        return way[0]
    for member in reversed(way):
        if opens_line(tree.file.text, member.start):
            return member
    _, closing = tree.comment_signs
    return way[0] if way and closing else None


def comment_above(tree: MessageTree, member: Member) -> DraftComment | None:
    if tree.comment_signs is None:
        return None
    opening, closing = tree.comment_signs
    first = max(0, member.start - _LONGEST)
    before = tree.file.text[first : member.start].rstrip()
    words = f"{opening} {_WORDS}"
    start = before.rfind(words, before.rfind("\n") + 1)
    has_more_after_it = closing and before.find(closing, start) + len(closing) < len(before)
    if start < 0 or has_more_after_it:
        return None
    hashes = _HASHES.match(before, start + len(words))
    return DraftComment(first + start, first + len(before), hashes[0].split() if hashes else [])


def is_marked(tree: MessageTree, segment: Segment) -> bool:
    holder = holder_of(tree, segment)
    comment = comment_above(tree, holder) if holder else None
    return comment is not None and _hash_of(segment.translations) in comment.hashes


def marking(tree: MessageTree, holder: Member, fillings: list[Filling]) -> Iterator[Edit]:
    """The edits that give the holder a comment for those of its fillings that need review."""
    assert tree.comment_signs is not None
    text = tree.file.text
    if old := comment_above(tree, holder):
        yield Edit(*with_its_lines(text, old.start, old.end), "")
    drafts = [filling for filling in fillings if filling.review]
    if not drafts:
        return
    opening, closing = tree.comment_signs
    remark = " ".join([_WORDS, *(_hash_of(draft.texts) for draft in drafts)])
    if near := drafts[0].near:
        remark += f", {tree.in_comment(near.described())}"
    comment = f"{opening} {remark} {closing}".rstrip()
    after = "\n" + tree.indent(holder) if opens_line(text, holder.start) else ""
    yield Edit(holder.start, holder.start, comment + after)
