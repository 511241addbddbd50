"""Write translations into a tree, and take messages out of it."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence

from smtdb._formats.members import Keys, Member, with_its_lines
from smtdb._formats.resources import review
from smtdb._formats.resources.base import MessageTree
from smtdb._formats.resources.reading import keys_of_translation, paths_of
from smtdb._formats.segment import Edit, Filling, Segment


def edits_for(tree: MessageTree, fillings: Sequence[Filling]) -> Iterator[Edit]:
    holders: dict[int, Member] = {}  # By their start.
    held = defaultdict[int, list[Filling]](list)
    for filling in fillings:
        if holder := review.holder_of(tree, filling.segment):
            holders[holder.start] = holder
            held[holder.start].append(filling)
    for start, holder in holders.items():
        yield from review.marking(tree, holder, held[start])
    unwanted = defaultdict[Keys, set[str]](set)
    for filling in fillings:
        yield from _filled(tree, filling, unwanted[filling.segment.layout.parent])
    for path, keys in unwanted.items():
        if keys and (parent := tree.root.at(path)):
            yield from _removals(tree, parent, keys)
    yield from tree.renaming()


def _filled(tree: MessageTree, filling: Filling, unwanted: set[str]) -> Iterator[Edit]:
    """A form that is there already stays as it is written. Those to go are put in `unwanted`."""
    segment = filling.segment
    parent = tree.root.at(segment.layout.parent)
    assert parent is not None and parent.members is not None
    present = {key: parent.members[key] for key in segment.layout.keys}
    texts = dict(zip(keys_of_translation(segment), filling.texts, strict=True))
    staying = [present[key] for key in texts if key in present]
    model = staying[0] if staying else next(iter(present.values()))
    joint = tree.joint(parent, model)

    def new_form(key: str) -> str:
        return tree.head_like(model, key) + tree.literal(texts[key], model, segment)

    unwanted.update(present.keys() - texts.keys() - {model.key})
    if not staying:
        yield Edit(model.start, model.end, joint.join(map(new_form, texts)))
        return
    previous = None
    for key, text in texts.items():
        if key in present:
            previous = present[key]
            if text != previous.text:
                literal = tree.literal(text, previous, segment)
                yield Edit(previous.value_start, previous.end, literal)
        elif previous:
            end = tree.end_of_line(previous)
            yield Edit(end, end, joint + new_form(key))
        else:
            yield Edit(model.start, model.start, new_form(key) + joint)


def _removals(tree: MessageTree, parent: Member, keys: Collection[str]) -> Iterator[Edit]:
    members = list((parent.members or {}).values())
    has_kept_one = False
    for place, member in enumerate(members):
        if member.key not in keys:
            has_kept_one = True
        elif not tree.separator(parent):
            yield Edit(*with_its_lines(tree.file.text, member.top, member.end), "")
        elif has_kept_one:  # The separator before it goes too,
            yield Edit(members[place - 1].end, member.end, "")
        else:  # or else the one after it.
            is_last = place + 1 == len(members)
            yield Edit(member.start, member.end if is_last else members[place + 1].start, "")


def leaving_out(
    tree: MessageTree, going: Sequence[Segment], staying: Sequence[Segment]
) -> list[Edit]:
    """The edits that take out some messages, and all that is for the source alone."""
    with_going = _with_parents(going)
    with_staying = _with_parents(staying)
    edits: list[Edit] = []

    def gone_from(parent: Member, path: Keys) -> set[str]:
        gone = set()
        for key, member in (parent.members or {}).items():
            inner = (*path, key)
            if not path and tree.is_for_source_alone(member):
                gone.add(key)
            elif inner not in with_going:
                continue
            elif member.members is None or tree.is_whole(member):
                gone.update([] if inner in with_staying else [key])
            elif (inner_gone := gone_from(member, inner)) == member.members.keys():
                gone.add(key)
            else:
                edits.extend(_removals(tree, member, inner_gone))
        return gone

    gone_from_root = gone_from(tree.root, ())
    return [*edits, *_removals(tree, tree.root, gone_from_root)]


def _with_parents(segments: Iterable[Segment]) -> set[Keys]:
    paths = (path for segment in segments for path in paths_of(segment))
    return {path[: depth + 1] for path in paths for depth in range(len(path))}
