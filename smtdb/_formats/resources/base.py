"""What a format of messages by key implements."""

from abc import abstractmethod
from collections.abc import Iterator
from functools import cached_property
from typing import ClassVar, NamedTuple

from smtdb._formats.base import Document
from smtdb._formats.members import Keys, Member, margin, opens_line
from smtdb._formats.segment import Edit, Form, Plural, Segment
from smtdb._text import plurals
from smtdb._text.codes import Syntax


class Address(NamedTuple):
    """Where a message is. It is the layout of its segment."""

    parent: Keys
    keys: tuple[str, ...]  # Of its members there. A plural has several.


class PluralGroup(NamedTuple):
    """The members that make up one plural message."""

    keys: tuple[str, ...]  # The first is its singular's.
    plural: Plural


class MessageTree(Document):
    has_keys = True
    comment_signs: ClassVar[tuple[str, str] | None] = None  # They open and close a comment.
    falls_back_to_other: ClassVar[bool] = True  # Where a plural lacks a form.
    has_zero_case: ClassVar[bool] = False  # A form `zero` serves for 0 in any language.

    @abstractmethod
    def parsed(self) -> Member:
        """The root of the file's tree."""

    @abstractmethod
    def syntax_of(self, text: str, member: Member) -> Syntax: ...

    @abstractmethod
    def literal(self, text: str, member: Member, segment: Segment) -> str:
        """What must stand from the member's `value_start` to its end, for it to have this text."""

    @cached_property
    def root(self) -> Member:
        return self.parsed()

    def id_of(self, path: Keys) -> str:
        return ".".join(filter(None, path))

    def with_messages(self, parent: Member, path: Keys) -> dict[str, Member]:
        """Those of the parent's members that may be messages, or have any."""
        return parent.members or {}

    def plural_groups(self, parent: Member, texts: dict[str, str]) -> Iterator[PluralGroup]:
        """The plural messages among the texts of the parent's members."""
        return iter(())

    def by_category(
        self, stem: str, texts: dict[str, str], is_ordinal: bool = False
    ) -> Iterator[PluralGroup]:
        """The plural whose keys are the stem and a category, if the target language is known."""
        categories = plurals.categories(self.wanted.languages[1], is_ordinal)
        names = list(plurals.CATEGORIES)
        if self.has_zero_case and "zero" not in categories:
            names.remove("zero")
        names.sort(key=lambda name: name != "one")
        keys = tuple(stem + name for name in names if stem + name in texts)
        forms = tuple(Form(stem + name, numbers) for name, numbers in categories.items())
        if forms and f"{stem}other" in texts:
            yield PluralGroup(keys, Plural(texts[f"{stem}other"], forms))

    def head_like(self, member: Member, key: str) -> str:
        """What comes before the value of a new plural form, that is laid out like this one."""
        return self.file.text[member.start : member.value_start].replace(member.key, key, 1)

    def separator(self, parent: Member) -> str:
        """The sign between two of the parent's members."""
        return ""

    def indent(self, member: Member) -> str:
        text = self.file.text
        return margin(text, member.start) if opens_line(text, member.start) else ""

    def joint(self, parent: Member, member: Member) -> str:
        """What parts a new member from this one."""
        return "\n" + self.indent(member)

    def end_of_line(self, member: Member) -> int:
        """Where a new member may follow this one."""
        return member.end

    def is_whole(self, member: Member) -> bool:
        """Whether a translation must have all of its members, or none."""
        return member.is_list

    def is_for_source_alone(self, member: Member) -> bool:
        """Whether this member of the root has no place in a translation."""
        return False

    def can_join(self, member: Member) -> bool:
        """Whether this member can be added to a parent that has others already."""
        return True

    def adopted(self, copy: str, source: "MessageTree") -> str:
        """The text of one of the source's members, as it must be in this file."""
        return copy

    def first_members(self, parent: Member, copies: list[str], indent: str) -> Edit | None:
        """Give members to a parent that has none. Without this, it takes the source's value."""
        end = len(self.file.text)
        before = "" if opens_line(self.file.text, end) else "\n"
        return Edit(end, end, before + "".join(f"{copy}\n" for copy in copies))

    def other_shape(self, member: Member, path: Keys, source: "MessageTree") -> None:
        """Called where the source has a text and this file has members, or the reverse."""

    def in_comment(self, text: str) -> str:
        return text

    def renaming(self) -> Iterator[Edit]:
        """The edits that make the file name the target language, if it names any."""
        return iter(())
