"""Pair the verses of two translations by their numbers."""

import math
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator
from itertools import accumulate
from typing import NamedTuple

from smtdb._formats.base import KeyMatches
from smtdb._formats.known.scripture.passages import BookPassage, VerseNumber
from smtdb._formats.segment import Segment, State
from smtdb._report import log
from smtdb._text.syntaxes.usfm import MARKERS
from smtdb._text.wrapping import unwrapped

# Of the squared logarithms of verses' ratios of length. A true pair has about 0.03.
_WORST_MISFIT = 0.5
_LEAST_GAIN_OF_A_SHIFT = 0.1


class Verse(NamedTuple):
    reference: VerseNumber
    line: int
    text: str
    is_draft: bool


Chapters = dict[tuple[str, int], list[Verse]]


def of_passages(passages: Iterable[BookPassage], text: str, drafts: Collection[int]) -> Chapters:
    """`drafts` has the starts of the passages that no person has approved."""
    chapters: Chapters = defaultdict(list)
    for passage in passages:
        if passage.verse is None:
            continue
        verses = chapters[passage.verse.book, passage.verse.chapter]
        words = MARKERS.plain(text[passage.start : passage.end])
        verse = Verse(passage.verse, passage.line, words, passage.start in drafts)
        if passage.marker == "v":
            verses.append(verse)
        else:
            verses[-1] = _joined([verses[-1], verse])._replace(reference=passage.verse)
    for (book, chapter), verses in chapters.items():
        before = chapters.get((book, chapter - 1), [])
        if _begins_with_the_end_of(before, verses):
            verse = verses.pop(0)
            before.append(verse._replace(reference=verse.reference._replace(chapter=chapter - 1)))
    return dict(chapters)


def _begins_with_the_end_of(before: list[Verse], verses: list[Verse]) -> bool:
    """Many Bibles print John 7:53 after the number of chapter 8."""
    if not before or len(verses) < 2:
        return False
    first, second, *_ = (verse.reference.first for verse in verses)
    return second == 1 and first == before[-1].reference.last + 1


def _joined(verses: list[Verse]) -> Verse:
    first = verses[0]
    last = max(verse.reference.last for verse in verses)
    text = unwrapped(verse.text for verse in verses if verse.text)
    is_draft = any(verse.is_draft for verse in verses)
    return Verse(first.reference._replace(last=last), first.line, text, is_draft)


def paired(sources: Chapters, targets: Chapters, name: str) -> KeyMatches:
    found = KeyMatches([], [], [])
    shared = [chapter for chapter in sources if chapter in targets]
    ratio = _ratio([(sources[chapter], targets[chapter]) for chapter in shared])
    for chapter in sources | targets:
        source = sources.get(chapter, [])
        target = targets.get(chapter, [])
        unsure_from = _first_unsure(source, target, ratio, name) if source and target else math.inf
        for left, right in _groups(source, target):
            reference = (left or right)[0].reference
            if _has_a_repeat(left) or _has_a_repeat(right):
                log.warning(f"{name}: left out {reference}, which one side has twice")
            elif reference.first < unsure_from:
                _add(found, left, right)
    return found


def _add(found: KeyMatches, left: list[Verse], right: list[Verse]) -> None:
    source = _joined(left) if left else None
    target = _joined(right) if right else None
    if source and target and source.text and target.text and _numbers(left) == _numbers(right):
        state = State.DRAFT if target.is_draft else State.FINAL
        id = str(source.reference)
        found.pairs.append(Segment(target.line, source.text, target.text, id, state=state))
        return
    if source and source.text:
        found.only_in_source.append(str(source.reference))
    if target and target.text:
        found.only_in_translation.append(str(target.reference))


def _numbers(verses: list[Verse]) -> set[int]:
    return {n for verse in verses for n in range(verse.reference.first, verse.reference.last + 1)}


def _groups(source: list[Verse], target: list[Verse]) -> Iterator[tuple[list[Verse], list[Verse]]]:
    """The verses of both sides, joined as far as a bridge on either side reaches."""
    sided = [(verse, side) for side, verses in enumerate((source, target)) for verse in verses]
    group: tuple[list[Verse], list[Verse]] = ([], [])
    reach = -1
    for verse, side in sorted(sided, key=lambda item: item[0].reference.first):
        if verse.reference.first > reach and any(group):
            yield group
            group = ([], [])
        group[side].append(verse)
        reach = max(reach, verse.reference.last)
    yield group


def _ratio(chapters: list[tuple[list[Verse], list[Verse]]]) -> float:
    """The usual logarithm of the length of a verse's translation, over its own."""
    source_size = 1.0
    target_size = 1.0
    for source, target in chapters:
        sizes = _sizes(source)
        for number, size in _sizes(target).items():
            if size and sizes.get(number):
                source_size += sizes[number]
                target_size += size
    return math.log(target_size / source_size)


def _sizes(verses: list[Verse]) -> dict[int, float]:
    """The verses of a bridge share its length."""
    sizes = defaultdict[int, float](float)
    for verse in verses:
        numbers = _numbers([verse])
        for number in numbers:
            sizes[number] += len(verse.text) / len(numbers)
    return dict(sizes)


def _first_unsure(source: list[Verse], target: list[Verse], ratio: float, name: str) -> float:
    """The number from which on a chapter's verses may not belong together. It warns of that."""
    book, chapter, *_ = source[0].reference
    sizes = _sizes(source), _sizes(target)
    source_end, target_end = map(max, sizes)
    if source_end == target_end:
        return math.inf
    shifted = _first_shifted(*sizes, ratio)
    outcome = "By their lengths, no verse is shifted"
    if shifted is not None:
        outcome = f"Those from verse {shifted} on seem shifted, and are left out"
    log.warning(
        f"{name}: {book} {chapter} ends at verse {target_end}, but its source at {source_end}. "
        f"{outcome}."
    )
    return math.inf if shifted is None else shifted


def _has_a_repeat(verses: list[Verse]) -> bool:
    return len({(verse.reference.first, verse.reference.part) for verse in verses}) < len(verses)


def _first_shifted(source: dict[int, float], target: dict[int, float], ratio: float) -> int | None:
    """The verse from which on the lengths fit better if the two chapters' ends are in step."""

    def misfit(source_number: int, target_number: int) -> float | None:
        source_size = source.get(source_number)
        target_size = target.get(target_number)
        if not source_size or not target_size:
            return None
        return min(_WORST_MISFIT, (math.log(target_size / source_size) - ratio) ** 2)

    surplus = max(target) - max(source)
    last_first = range(min(max(source), max(target)), 0, -1)
    gains = []
    for number in last_first:
        straight = misfit(number, number)
        shifted = misfit(number + max(0, -surplus), number + max(0, surplus))
        gains.append(0 if straight is None or shifted is None else straight - shifted)
    gain, first = max(zip(accumulate(gains), last_first, strict=True), default=(0, 0))
    return first if gain >= _LEAST_GAIN_OF_A_SHIFT else None
