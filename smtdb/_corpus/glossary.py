"""A user's own translations of terms, and where a text has those terms."""

import unicodedata
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from smtdb._corpus.matching import wanted_by
from smtdb._corpus.tokeniser import Tokeniser
from smtdb._errors import SmtError
from smtdb._formats.lines import name_of
from smtdb._formats.pairs import PairBatch, batched
from smtdb._formats.sources import dictionary_entries
from smtdb._store.engine import Store
from smtdb._text.languages import UNSPACED
from smtdb._types import Text

_SHORTEST_INFLECTED = 3  # Letters of a term's word.
_SHORTEST_WITH_STEM = 5  # Its last letter may give way to an ending, as in categor-ies.
_LONGEST_ENDING = 2
_RARE_ENDING = 1 / 3  # Of the number of words that have the commonest.


class Rendering(NamedTuple):
    translation: str
    target_ids: tuple[int, ...]


class Term(NamedTuple):
    words: tuple[str, ...]
    spelling: str | None  # Of one in capitals, such as IT, which is not the word it.


class TermUse(NamedTuple):
    first: int
    end: int
    renderings: list[Rendering]  # The first is preferred.


class Glossary:
    def __init__(self) -> None:
        """An empty one."""
        self._renderings = defaultdict[Term, list[Rendering]](list)
        self._by_first_word = defaultdict[str, list[Term]](list)
        self._by_stem = defaultdict[str, set[str]](set)  # The terms' words.
        self._endings: tuple[str, ...] = ()

    @classmethod
    def read(
        cls, store: Store, tokeniser: Tokeniser, text: Text | None, encoding: str | None
    ) -> "Glossary":
        glossary = cls()
        if text is None:
            return glossary
        for batch in batched(dictionary_entries(text, encoding, wanted_by(store, {}))):
            glossary._add(tokeniser, batch)
        if not glossary:
            raise SmtError(
                f"{name_of(text)} has no term with a translation.\n"
                "Give a term in the first column, and its translation in the second."
            )
        endings = store.steady("corpus/endings", longest=_LONGEST_ENDING, least=_RARE_ENDING)
        glossary._endings = tuple(ending for (ending,) in endings)
        return glossary

    def _add(self, tokeniser: Tokeniser, batch: PairBatch) -> None:
        tokens = tokeniser.encode(batch.source, "source")
        words = tokens.words()
        # A term with a span in it is for that very span.
        words.values[tokens.kind > 0] = [span.text for span in tokens.spans()]
        targets = tokeniser.encode(batch.target, "target").ids
        for k, (source, target) in enumerate(zip(batch.source, batch.target, strict=True)):
            spelling = "".join(source.split())
            is_in_capitals = spelling.isupper() and sum(map(str.isalpha, spelling)) > 1
            term = Term(tuple(words.row(k)), spelling if is_in_capitals else None)
            translation = " ".join(target.split())
            if not term.words or not translation:
                continue
            if term not in self._renderings:
                self._index(term)
            self._renderings[term].append(Rendering(translation, tuple(targets.row(k).tolist())))

    def _index(self, term: Term) -> None:
        self._by_first_word[term.words[0]].append(term)
        for word in term.words:
            if len(word) >= _SHORTEST_INFLECTED:
                self._by_stem[word].add(word)
            if len(word) >= _SHORTEST_WITH_STEM:
                self._by_stem[word[:-1]].add(word)

    def __len__(self) -> int:
        return len(self._renderings)

    def _bases(self, word: str) -> set[str]:
        """The word, and the terms' words that it may be a form of.

        A form ends as many of the corpus's words do, when they are another word and an ending.
        """
        bases = {word}
        if word.endswith(self._endings):
            stems = (word[:-size] for size in range(1, _LONGEST_ENDING + 2))
            found = (base for stem in stems for base in self._by_stem.get(stem, ()))
            bases.update(base for base in found if 0 <= len(word) - len(base) <= _LONGEST_ENDING)
        return bases

    def may_begin_term(self, word: str) -> bool:
        return any(base in self._by_first_word for base in self._bases(word))

    def uses(
        self, words: Sequence[str], written: Sequence[str], walls: Sequence[int] = ()
    ) -> Iterator[TermUse]:
        """The terms in a line, none of which reaches across one of the `walls`.

        Of terms that overlap, the leftmost wins, then the longest, and then the most exact.
        """
        first = 0
        while first < len(words):
            room = min((wall for wall in walls if wall > first), default=len(words))
            term = self._best_term(tuple(words[first:room]), written[first:room])
            if term:
                yield TermUse(first, first + len(term.words), self._renderings[term])
            first += len(term.words) if term else 1

    def _best_term(self, words: tuple[str, ...], written: Sequence[str]) -> Term | None:
        """Of those that these words begin with."""

        def merit(term: Term) -> tuple[int, bool, bool]:
            is_exact = term.words == words[: len(term.words)]
            return len(term.words), is_exact, bool(term.spelling)

        bases = sorted(self._bases(words[0]))
        terms = (term for base in bases for term in self._by_first_word.get(base, ()))
        fitting = (term for term in terms if self._fits(term, words, written))
        return max(fitting, key=merit, default=None)

    def _fits(self, term: Term, words: Sequence[str], written: Sequence[str]) -> bool:
        size = len(term.words)
        if size > len(words) or not "".join(written[:size]).startswith(term.spelling or ""):
            return False
        return all(base in self._bases(word) for base, word in zip(term.words, words, strict=False))


def has_form_of(translation: str, text: str) -> bool:
    """Whether the text has each word of a term's translation, with any ending or in a compound."""
    text = _plain(text)
    return all(_stem(word) in text for word in _plain(translation).split())


def _stem(word: str) -> str:
    """A word of four letters loses one, and a longer word two."""
    if UNSPACED.search(word):
        return word
    return word[: max(_SHORTEST_INFLECTED, len(word) - _LONGEST_ENDING)]


def _plain(text: str) -> str:
    """Without case, accents or the marks of shortcuts, which come and go with a word's forms."""
    letters = unicodedata.normalize("NFD", text.casefold().replace("’", "'"))
    return "".join(c for c in letters if not "\u0300" <= c <= "\u036f" and c not in "_&")
