"""Add to an existing translation the members that only its source has."""

from collections.abc import Iterator

from smtdb._formats.members import Keys, Member, reindented
from smtdb._formats.resources import review
from smtdb._formats.resources.base import MessageTree
from smtdb._formats.resources.reading import unequal_lists
from smtdb._formats.segment import Edit


class Merger:
    """A new member comes after the one that it follows in the source."""

    def __init__(self, source: MessageTree, existing: MessageTree, covered: set[Keys]) -> None:
        """The translation has the `covered` members already, perhaps under other keys."""
        self._source = source
        self._existing = existing
        self._covered = covered
        self.unequal = list(unequal_lists(source.root, existing.root))

    def additions(self) -> Iterator[Edit]:
        return self._within(self._source.root, self._existing.root, ())

    def _within(self, model: Member, parent: Member, path: Keys) -> Iterator[Edit]:
        is_nested = model.members is not None
        is_alike = is_nested == (parent.members is not None) and model.is_list == parent.is_list
        if not is_alike and parent.text != "":
            self._existing.other_shape(parent, path, self._source)
        elif not model.members or path in self.unequal:
            return
        elif not parent.members:
            yield self._first_members(model, parent, path)
        else:
            yield from self._among(model.members, parent, path)

    def _among(self, wanted: dict[str, Member], parent: Member, path: Keys) -> Iterator[Edit]:
        existing = self._existing
        members = parent.members or {}
        first = next(iter(members.values()))
        previous = None
        for key, member in wanted.items():
            if key in members:
                previous = members[key]
                yield from self._within(member, previous, (*path, key))
            elif self._is_lacking(member, path):
                neighbour = previous or first
                copy = self._copy(member, existing.indent(neighbour))
                joint = existing.joint(parent, neighbour)
                if member.top < member.start:  # A comment has an empty line before it.
                    joint = "\n" + joint
                if previous:
                    place = existing.end_of_line(previous)
                    yield Edit(place, place, joint + copy)
                else:
                    comment = review.comment_above(existing, first)
                    place = min(first.top, comment.start if comment else first.top)
                    yield Edit(place, place, copy + joint)

    def _is_lacking(self, member: Member, path: Keys) -> bool:
        if not path and self._source.is_for_source_alone(member):
            return False
        return (*path, member.key) not in self._covered and self._source.can_join(member)

    def _copy(self, member: Member, indent: str) -> str:
        source = self._source
        copy = reindented(source.file.text[member.top : member.end], source.indent(member), indent)
        return self._existing.adopted(copy, source)

    def _first_members(self, model: Member, parent: Member, path: Keys) -> Edit:
        source = self._source
        existing = self._existing
        members = [one for one in (model.members or {}).values() if self._is_lacking(one, path)]
        if not path and members:
            indent = source.indent(members[0])
            copies = [self._copy(member, indent) for member in members]
            if edit := existing.first_members(parent, copies, indent):
                return edit
        value = source.file.text[model.value_start : model.end] if members else ""
        value = reindented(value, source.indent(model), existing.indent(parent))
        return Edit(parent.value_start, parent.end if members else parent.value_start, value)
