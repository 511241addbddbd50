"""The pairs that have a word or a phrase, and what it is linked to in each."""

from collections import Counter
from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING, NamedTuple

from smtdb._arrays import Both
from smtdb._corpus.tokeniser import Tokeniser
from smtdb._corpus.tokens import Tokens
from smtdb._corrections.current import corrections_of
from smtdb._descriptions import ExamplePair
from smtdb._formats.pairs import PairBatch
from smtdb._jobs.lookup.sought import Sought
from smtdb._report import silenced
from smtdb._store.engine import Store
from smtdb._types import Alignment, Word

if TYPE_CHECKING:
    from smtdb._pipeline.using import AlignerInUse

_PAIRS_AT_ONCE = 2000
_WIDEST_GAP = 1  # Of unlinked tokens, within one rendering.


class Occurrence(NamedTuple):
    pair: ExamplePair
    rendering: str  # What its first use in the pair is linked to, as written. It may be empty.


class Concordance:
    """A connection has one of these at a time."""

    def __init__(self, store: Store, sought: Sought, aligner: "AlignerInUse | None") -> None:
        self._store = store
        self._sought = sought
        self._aligner = aligner
        self.size: int = store.value(
            "inspect/find_pairs",
            side=sought.side,
            ids=sought.ids,
            is_phrase=sought.is_phrase,
            hidden=corrections_of(store).translations.outdated_lines,
        )

    def best(self, most: int) -> list[Occurrence]:
        return self._occurrences(0, most, in_order=False)

    def in_order(self, first: int, most: int) -> Iterator[Occurrence]:
        end = min(first + most, self.size)
        for start in range(first, end, _PAIRS_AT_ONCE):
            yield from self._occurrences(start, min(_PAIRS_AT_ONCE, end - start), in_order=True)

    def _occurrences(self, first: int, most: int, in_order: bool) -> list[Occurrence]:
        rows = self._store.rows("inspect/found_pairs", first=first, most=most, in_order=in_order)
        if not rows:
            return []
        lines, pair_ids, source, target = map(list, zip(*rows, strict=True))
        side = self._sought.side
        text = Both(source, target)
        ids = Tokeniser(self._store).encode(text.of(side), side).ids
        found = []
        for row, alignment in enumerate(self._aligned(source, target)):
            uses = self._uses(ids.row(row).tolist())
            every_place = {place for use in uses for place in use}
            words = Both(alignment.source or [], alignment.target or [])
            linked = _linked(alignment, side, every_place)
            places = Both(every_place, linked) if side == "source" else Both(linked, every_place)
            pair = ExamplePair(
                line=lines[row],
                id=pair_ids[row],
                source=source[row],
                target=target[row],
                source_marks=_ranges(words.source, places.source),
                target_marks=_ranges(words.target, places.target),
            )
            other = "target" if side == "source" else "source"
            partners = _linked(alignment, side, set(uses[0])) if uses else set()
            found.append(Occurrence(pair, _written(text.of(other)[row], words.of(other), partners)))
        return found

    def _uses(self, ids: list[int]) -> list[range]:
        wanted = self._sought.ids
        if not self._sought.is_phrase:
            return [range(at, at + 1) for at, word in enumerate(ids) if word in wanted]
        size = len(wanted)
        return [range(at, at + size) for at in range(len(ids)) if ids[at : at + size] == wanted]

    def _aligned(self, source: list[str], target: list[str]) -> list[Alignment]:
        from smtdb._aligning.linked import Linked
        from smtdb._aligning.linker import Linker, LinkOptions
        from smtdb._aligning.linking import Links

        if self._aligner:
            linker = Linker(*self._aligner, LinkOptions(is_quick=True))
            with silenced():  # A pair that is too long is shown without links.
                linked = linker.linked(PairBatch.numbered(1, source, target))
        else:
            linked = Linked(1, *Tokeniser(self._store).encode_pairs(source, target), Links.none())
        return list(linked.alignments(Tokens.located))


def renderings_of(occurrences: Iterable[Occurrence]) -> Counter[str]:
    """Each with its commonest spelling."""
    spellings = Counter(
        one.rendering for one in occurrences if any(map(str.isalpha, one.rendering))
    )
    usual: dict[str, str] = {}
    counts = Counter[str]()
    for spelling, count in spellings.most_common():
        counts[usual.setdefault(spelling.casefold(), spelling)] += count
    return counts


def _linked(pair: Alignment, side: str, places: set[int]) -> set[int]:
    """The places of the other side that these are linked to."""
    links = pair.links if side == "source" else (link[::-1] for link in pair.links)
    return {theirs for ours, theirs in links if ours in places}


def _ranges(words: list[Word], places: set[int]) -> list[list[int]]:
    return [[word.start, word.end] for k, word in enumerate(words) if k in places]


def _written(line: str, words: list[Word], places: set[int]) -> str:
    """The longest stretch of the line that these words make."""
    stretches: list[list[int]] = []
    for place in sorted(places):
        if not stretches or place - stretches[-1][-1] > _WIDEST_GAP + 1:
            stretches.append([])
        stretches[-1].append(place)
    every = (line[words[one[0]].start : words[one[-1]].end] for one in stretches)
    return max(every, key=len, default="")
