"""A decoder with one call's options."""

from collections.abc import Iterable, Iterator
from itertools import chain, islice
from typing import NamedTuple

from smtdb._arrays import Array
from smtdb._corpus.glossary import Glossary
from smtdb._corpus.tokeniser import Tokeniser
from smtdb._decoding.decoder import Decoder, SearchClass
from smtdb._decoding.search import SearchOptions
from smtdb._options import Decoding
from smtdb._report import log
from smtdb._store.catalogue import Record
from smtdb._store.engine import Store
from smtdb._store.pool import Pool
from smtdb._text.settings import patterns_of
from smtdb._types import Translation

_LINES_IN_A_TASK = 500


def _tokeniser(decoder: Decoder, protect: tuple[str, ...]) -> Tokeniser:
    return Tokeniser(decoder.store, protect) if protect else decoder.tokeniser


class _Instructions(NamedTuple):
    """All that a worker needs in order to translate with the same options."""

    record: Record
    search_class: SearchClass
    protect: tuple[str, ...]
    glossary: Glossary
    weights: Array
    search: SearchOptions

    def translate(self, store: Store, lines: list[str]) -> list[list[Translation]]:
        decoder = store.remember("decoder", lambda: Decoder(store, self.record, self.search_class))
        tokeniser = _tokeniser(decoder, self.protect)
        return list(decoder.translate([lines], tokeniser, self.glossary, self.weights, self.search))


class Session:
    def __init__(self, decoder: Decoder, nbest: int, options: Decoding, pool: Pool | None) -> None:
        self.decoder = decoder
        self._pool = pool
        self._last: dict[str, str] = {}
        self._search = SearchOptions(
            nbest=nbest,
            beam=options.get("beam"),
            length_margin=options.get("length_margin"),
            distortion_limit=options.get("distortion_limit"),
        )
        for name in {"length_margin", "distortion_limit"} - {decoder.search.own_option}:
            if options.get(name) is not None:
                log.warning(f"--{name.replace('_', '-')} has no effect on {decoder.name}")
        self._protect = patterns_of(options.get("protect"))
        self.tokeniser = _tokeniser(decoder, self._protect)
        self.glossary = Glossary.read(
            decoder.store, self.tokeniser, options.get("glossary"), options.get("encoding")
        )
        self._weights = decoder.weights(options.get("weights"))

    def nbest(self, groups: Iterable[list[str]]) -> Iterator[list[Translation]]:
        return self.decoder.translate(
            groups, self.tokeniser, self.glossary, self._weights, self._search
        )

    def in_bulk(self, groups: Iterable[list[str]]) -> Iterator[list[Translation]]:
        """Like nbest, but on the cluster if there is one."""
        if not self._pool:
            return self.nbest(groups)
        order = _Instructions(
            record=self.decoder.record,
            search_class=self.decoder.search_class,
            protect=self._protect,
            glossary=self.glossary,
            weights=self._weights,
            search=self._search,
        )
        lines = chain.from_iterable(groups)
        size = 1 + _LINES_IN_A_TASK // self._search.nbest
        batches = iter(lambda: list(islice(lines, size)), [])
        results = self._pool.stream(self.decoder.store, order.translate, batches, "decode")
        return chain.from_iterable(results)

    def decode(self, texts: list[str]) -> list[str]:
        """What is asked for again, in this call or the next, is not translated again."""
        found = {text: self._last[text] for text in texts if text in self._last}
        new = [text for text in dict.fromkeys(texts) if text not in found]
        for text, translations in zip(new, self.nbest([new]), strict=True):
            found[text] = translations[0].text
        self._last = found
        return [found[text] for text in texts]
