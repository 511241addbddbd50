"""Messages in YAML. In Rails, they are all under one key, which is their language."""

import json
import re
from collections.abc import Iterator
from functools import cached_property

from smtdb._errors import SmtError
from smtdb._formats import backslashes, yaml_tree
from smtdb._formats.members import Keys, Member, margin
from smtdb._formats.resources.base import PluralGroup
from smtdb._formats.resources.document import MessageFile
from smtdb._formats.segment import Edit, Segment
from smtdb._text import languages, plurals
from smtdb._text.codes import Syntax
from smtdb._text.syntaxes.rails import RAILS

# Settings of Rails that look like words.
_SETTINGS = re.compile(r"i18n|date\.order|number\..*round_mode")
_COMMENT_AFTER = re.compile(r"(?:[ \t]*+(?:#[^\n]*+)?(?=\n|\Z))?")
_OPENS_FLOW = re.compile(r"(?:\s|#[^\n]*+)*+[\[{]")
_GOES_ON_IN_FLOW = re.compile(r"(?:\s|#[^\n]*+)*+[\]},]")
_NORWEGIAN = "no"  # YAML reads it as false.


class Yaml(MessageFile):
    comment_signs = ("#", "")
    has_zero_case = True
    costs = {r"(?m)^.": 2500}

    @cached_property
    def _document(self) -> Member | None:
        return yaml_tree.parsed(self.file.text, self.faults)

    @cached_property
    def _locale(self) -> Member | None:
        """The one key at the top, if it is a language."""
        top = self._document.members if self._document else None
        members = list((top or {}).values())
        named = [one for one in members if not one.text and self._language_in(one.key)]
        if len(named) > 1 and len(named) == len(members):
            line = self.file.text.count("\n", 0, named[1].start) + 1
            raise self.faults.fatal(line, "a second language", "Keep one in each file.")
        return named[0] if named and len(members) == 1 else None

    def _language_in(self, key: str) -> str | None:
        """Too many words of three letters are also the codes of languages."""
        tag = languages.declared(key.removeprefix(":"))
        is_wanted = any(languages.closeness(tag, wanted) for wanted in self.wanted.languages)
        is_short_code = languages.code_length(key) == 2 and languages.by_code(key)
        return tag if is_wanted or is_short_code else None

    @property
    def language(self) -> str | None:
        return self._language_in(self._locale.key) if self._locale else None

    def parsed(self) -> Member:
        end = len(self.file.text)
        root = self._locale or self._document or Member("", end, end, end, "")
        if root.members is None and root.text != "":
            raise self.faults.fatal(1, "YAML without keys", "Write each message as key: text.")
        return root

    def with_messages(self, parent: Member, path: Keys) -> dict[str, Member]:
        members = (parent.members or {}).items()
        return {key: one for key, one in members if not _SETTINGS.fullmatch(".".join((*path, key)))}

    def plural_groups(self, parent: Member, texts: dict[str, str]) -> Iterator[PluralGroup]:
        has_number = "one" in texts or "count" in texts.get("other", "")
        if has_number and texts.keys() <= set(plurals.CATEGORIES):
            yield from self.by_category("", texts)

    def syntax_of(self, text: str, member: Member) -> Syntax:
        return RAILS

    def literal(self, text: str, member: Member, segment: Segment) -> str:
        """JSON's strings are YAML's too."""
        quoted = backslashes.without_controls(json.dumps(text, ensure_ascii=False))
        return quoted if member.start == member.value_start else f" {quoted}"

    def head_like(self, member: Member, key: str) -> str:
        return f"{key}:"

    def separator(self, parent: Member) -> str:
        return "," if _OPENS_FLOW.match(self.file.text, parent.value_start) else ""

    def indent(self, member: Member) -> str:
        """A key may come after a list's dash."""
        return " " * len(margin(self.file.text, member.start))

    def joint(self, parent: Member, member: Member) -> str:
        return ", " if self.separator(parent) else super().joint(parent, member)

    def end_of_line(self, member: Member) -> int:
        is_in_flow = _GOES_ON_IN_FLOW.match(self.file.text, member.end)
        comment = None if is_in_flow else _COMMENT_AFTER.match(self.file.text, member.end)
        return comment.end() if comment else member.end

    def first_members(self, parent: Member, copies: list[str], indent: str) -> Edit | None:
        if self._locale:
            return None
        lines = [indent + copy for copy in copies]
        # Only the members under a language's key are indented.
        heading = [f"{self._target_key}:"] if indent else []
        added = super().first_members(parent, heading + lines, indent)
        is_in_braces = parent.members is not None
        return added._replace(start=parent.start) if added and is_in_braces else added

    @property
    def _target_key(self) -> str:
        target = self.wanted.languages[1]
        if not target:
            raise SmtError(
                f"{self.faults.name} must name its language, and the target language is not known."
                "\nName the database's languages with: smtdb load DB --languages en,fr"
            )
        return f'"{target}"' if target == _NORWEGIAN else target

    def renaming(self) -> Iterator[Edit]:
        to_source, to_target = (
            languages.closeness(self.language, x) for x in self.wanted.languages
        )
        if self._locale and to_target <= to_source:
            colon = self.file.text.rindex(":", self._locale.start, self._locale.value_start)
            yield Edit(self._locale.start, colon, self._target_key)
