"""A decoder with one call's options."""

from collections.abc import Iterable, Iterator
from functools import partial
from itertools import chain, islice
from typing import Any

from smtdb._corpus.matching import wanted_by
from smtdb._corpus.settings import patterns_of
from smtdb._corpus.tokeniser import Tokeniser
from smtdb._decoding.decoder import Decoder
from smtdb._decoding.glossary import Glossary
from smtdb._decoding.search import SearchOptions
from smtdb._report import log
from smtdb._store.engine import Store
from smtdb._types import Decoding, Translation

_LINES_IN_A_TASK = 500


def _tokeniser(decoder: Decoder, protect: tuple[str, ...]) -> Tokeniser:
    return Tokeniser(decoder.store, protect) if protect else decoder.tokeniser


def _translated(
    recipe: Any, protect: tuple[str, ...], how: Any, store: Store, lines: list[str]
) -> list[list[Translation]]:
    decoder = store.remember("decoder", lambda: Decoder(store, *recipe))
    return list(decoder.translate([lines], _tokeniser(decoder, protect), *how))


class Session:
    def __init__(self, decoder: Decoder, nbest: int, options: Decoding) -> None:
        self.decoder, store = decoder, decoder.store
        self._last: dict[str, str] = {}
        self._search = SearchOptions(
            nbest,
            options.get("beam"),
            options.get("length_margin"),
            options.get("distortion_limit"),
        )
        for name in {"length_margin", "distortion_limit"} - {decoder.search.own_option}:
            if options.get(name) is not None:
                log.warning(f"--{name.replace('_', '-')} has no effect on {decoder.name}")
        protect = patterns_of(options.get("protect"))
        self._protect, self.tokeniser = protect, _tokeniser(decoder, protect)
        terms, encoding = options.get("glossary"), options.get("encoding")
        self.glossary = Glossary(self.tokeniser, terms, encoding, wanted_by(store, {}))
        self._weights = decoder.weights(options.get("weights"))

    def nbest(self, groups: Iterable[list[str]]) -> Iterator[list[Translation]]:
        how = self.tokeniser, self.glossary, self._weights, self._search
        return self.decoder.translate(groups, *how)

    def in_bulk(self, groups: Iterable[list[str]]) -> Iterator[list[Translation]]:
        if not (pool := self.decoder.store.budget.pool):
            return self.nbest(groups)
        how = self.glossary, self._weights, self._search
        work = partial(_translated, self.decoder.recipe, self._protect, how)
        lines, size = chain.from_iterable(groups), 1 + _LINES_IN_A_TASK // self._search.nbest
        batches = iter(lambda: list(islice(lines, size)), [])
        return chain.from_iterable(pool.stream(self.decoder.store, work, batches, "decode"))

    def decode(self, texts: list[str]) -> list[str]:
        """What is asked for again, in this call or the next, is not translated again."""
        found = {text: self._last[text] for text in texts if text in self._last}
        new = [text for text in dict.fromkeys(texts) if text not in found]
        found |= {text: own[0].text for text, own in zip(new, self.nbest([new]), strict=True)}
        self._last = found
        return [found[text] for text in texts]
