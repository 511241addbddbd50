"""The messages in a tree, and their translations in another."""

import json
from collections.abc import Iterator

from smtdb._formats.lines import LineCounter
from smtdb._formats.members import Keys, Member
from smtdb._formats.resources import review
from smtdb._formats.resources.base import Address, MessageTree
from smtdb._formats.segment import Form, Segment, State
from smtdb._text import plurals
from smtdb._text.codes import has_words


def messages_in(tree: MessageTree) -> Iterator[Segment]:
    lines = LineCounter(tree.file.text)
    language = tree.language

    def within(parent: Member, path: Keys) -> Iterator[Segment]:
        members = tree.with_messages(parent, path)
        texts = {key: member.text for key, member in members.items() if member.text}
        groups = {group.keys[0]: group for group in tree.plural_groups(parent, texts)}
        grouped = {key for group in groups.values() for key in group.keys}
        for key, member in members.items():
            group = groups.get(key)
            if member.members is not None:
                yield from within(member, (*path, key))
            elif group or (key not in grouped and has_words(texts.get(key, ""))):
                is_named_by_parent = group and key in ("one", "other")
                yield Segment(
                    line=lines.at(member.value_start),
                    text=texts[key],
                    id=tree.id_of(path if is_named_by_parent else (*path, key)),
                    key=json.dumps((*path, key)),
                    languages=(language, None),
                    plural=group.plural if group else None,
                    syntax=tree.syntax_of(group.plural.text if group else texts[key], member),
                    layout=Address(path, group.keys if group else (key,)),
                )

    return within(tree.root, ())


def keys_of_translation(segment: Segment) -> list[str]:
    if segment.plural is None:
        return list(segment.layout.keys)
    return [form.name for form in segment.plural.forms]


def unequal_lists(source: Member, other: Member, path: Keys = ()) -> Iterator[Keys]:
    """Nothing says which items belong together, if two lists differ in length."""
    if not source.members or not other.members:
        return
    if source.is_list and len(source.members) != len(other.members):
        yield path
        return
    for key, member in source.members.items():
        if member.members and key in other.members:
            yield from unequal_lists(member, other.members[key], (*path, key))


def answers_in(tree: MessageTree, source: MessageTree, segments: list[Segment]) -> list[Segment]:
    """Those of the source's segments that the tree has, with their places and translations."""
    lines = LineCounter(tree.file.text)
    unequal = set(unequal_lists(source.root, tree.root))
    found = []
    for segment in segments:
        path = segment.layout.parent
        parent = tree.root.at(path)
        if parent is None or any(path[:depth] in unequal for depth in range(len(path) + 1)):
            continue
        present = _members_for(segment, parent.members or {})
        if present:
            address = Address(path, tuple(member.key for member in present))
            answer = segment._replace(line=lines.at(present[0].value_start), layout=address)
            texts = {member.key: member.text or "" for member in present}
            answer = answer.with_translations(_translations(tree, segment, texts))
            is_draft = review.is_marked(tree, answer)
            found.append(answer._replace(state=State.DRAFT) if is_draft else answer)
    return found


def _members_for(segment: Segment, members: dict[str, Member]) -> list[Member]:
    """Those that translate it, and any copies of forms that the target language lacks."""
    sources = (segment.text, segment.plural.text if segment.plural else None)
    copies = [key for key in segment.layout.keys if key in members and members[key].text in sources]
    keys = members.keys() & {*keys_of_translation(segment), *copies}
    present = [members[key] for key in keys if members[key].text is not None]
    return sorted(present, key=lambda member: member.start)


def _translations(tree: MessageTree, segment: Segment, texts: dict[str, str]) -> list[str]:
    if segment.plural is None:
        return list(texts.values())

    def of_form(form: Form) -> str:
        can_be_left_out = tree.falls_back_to_other and plurals.is_for_round_numbers(form.numbers)
        if form.name not in texts and can_be_left_out:
            return texts.get("other", "")
        return texts.get(form.name, "")

    return list(map(of_form, segment.plural.forms))


def paths_of(segment: Segment) -> list[Keys]:
    """Those of its members."""
    return [(*segment.layout.parent, key) for key in segment.layout.keys]
