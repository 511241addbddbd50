"""The corpora in a zip archive: files whose names differ in the language, or files of pairs."""

from itertools import combinations
from typing import NamedTuple

from smtdb._errors import SmtError
from smtdb._formats import archives, opening
from smtdb._formats.base import File
from smtdb._formats.wanted import Wanted
from smtdb._report import listed, log
from smtdb._text import languages
from smtdb._text.languages import Pair

_MOST_COMPARED = 1000


class Members(NamedTuple):
    source: str
    target: str | None = None


def corpora(file: File, wanted: Wanted) -> list[Members]:
    """The corpora in an archive, each with its path through it.

    A warning names the files that are passed over.
    """
    name = file.faults.name
    with archives.opened(file.path, name) as archive:
        members = archives.members(archive)
    parallel = _parallel(members, wanted)
    halves = [member for pair in parallel for member in pair]
    if len(set(halves)) < len(halves):
        raise SmtError(
            f"{name} has {listed(members, 8)}.\nChoose two languages with --source and --target."
        )
    for source, target in parallel:
        log.info(f"{name}: source: {source}, target: {target}")
    others = [member for member in members if member not in halves]
    whole = [member for member in others if opening.shows_pairs(f"{file.path}/{member}")]
    if not parallel and not whole:
        raise SmtError(
            f"{name} has {listed(members, 8) or 'no text'}.\nName a file of pairs, as in "
            f"{name}/NAME, or choose two languages with --source and --target."
        )
    if passed_over := [member for member in others if member not in whole]:
        log.warning(f"{name}: left out {listed(passed_over, 8)}")
    found = [*parallel, *map(Members, whole)]
    return [Members(f"{file.path}/{a}", b and f"{file.path}/{b}") for a, b in found]


def _parallel(members: list[str], wanted: Wanted) -> list[Members]:
    source, target = (flag and (languages.language(flag) or flag) for flag in wanted.flags)
    asked = (source, target) if any(wanted.flags) else wanted.languages
    texts = [member for member in members[:_MOST_COMPARED] if not opening.is_named_pairs(member)]
    found = []
    for one, other in combinations(texts, 2):
        named = languages.of_files(one, other)
        if len(texts) == 2 and not any(named):
            named = _endings(one, other)
        if not all(named):
            continue
        is_named_first = f"{named[1]}-{named[0]}" in one  # As in news.fr-en.en.
        if languages.is_reversed(named, asked) or (is_named_first and not any(asked)):
            one, other = other, one
            named = languages.turned(named)
        if (len(texts) == 2 and not any(wanted.flags)) or not languages.conflict(named, asked):
            found.append(Members(one, other))
    return found


def _endings(one: str, other: str) -> Pair:
    """Languages that have no listed code."""
    stem, _, source = one.rpartition(".")
    other_stem, _, target = other.rpartition(".")
    return (source, target) if stem and stem == other_stem else languages.NONE
