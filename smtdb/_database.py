"""The public API: one class, whose methods are the commands.

Modules that compile kernels are imported where they are needed, since numba is slow to import.
"""

import os
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from types import TracebackType
from typing import TYPE_CHECKING, Any, Self, Unpack

from smtdb import _building as building
from smtdb._alignment import given
from smtdb._alignment.plan import Request
from smtdb._corpus import loading
from smtdb._corpus.lines import one_line
from smtdb._corpus.sources import sentence_groups
from smtdb._corpus.tokeniser import Tokeniser
from smtdb._errors import require_choice, require_keywords, require_range
from smtdb._formats import exporting, importing
from smtdb._inspection import lexicon, queries
from smtdb._lm import perplexity
from smtdb._lm import training as lm
from smtdb._store import catalogue
from smtdb._store.budget import Budget
from smtdb._store.engine import Store
from smtdb._store.files import open_reader
from smtdb._store.workspace import writing
from smtdb._types import (
    Alignment,
    Decoding,
    Exporting,
    Loading,
    PairScore,
    Perplexity,
    Reading,
    Table,
    Text,
    Translation,
)

if TYPE_CHECKING:
    from smtdb._decoding.decoder import Decoder


class Database:
    """One model file. Use an instance from one thread at a time.

    Methods that answer line by line return iterators, so that text of any size fits in memory.
    """

    def __init__(
        self,
        path: str | os.PathLike[str],
        *,
        memory: str = "1GB",
        threads: int | None = None,
        temp_dir: str | os.PathLike[str] | None = None,
    ) -> None:
        self.path = Path(path)
        self._budget = Budget.parse(memory, threads, temp_dir)
        self._open: tuple[object, Store] | None = None
        self._decoder: Decoder | None = None

    def close(self) -> None:
        """Let go of the file and the cached slices. The next call opens it again."""
        self._open = self._decoder = None

    def __enter__(self) -> Self:
        return self

    def __exit__(
        self, kind: type[BaseException] | None, error: object, trace: TracebackType | None
    ) -> None:
        self.close()

    def load(self, source: Text, target: Text | None = None, **options: Unpack[Loading]) -> int:
        """Add parallel text. Returns the number of pairs added: 0 if it was loaded before."""
        self.close()
        with writing(self.path, self._budget, create=True) as workspace:
            return loading.load_pairs(workspace, source, target, options)

    def load_monolingual(self, text: Text, **options: Unpack[Loading]) -> int:
        """Add target-language text for the language model. Returns the number of lines added."""
        self.close()
        with writing(self.path, self._budget, create=True) as workspace:
            return loading.load_monolingual(workspace, text, options)

    def build_lm(
        self, *, order: int = 3, smoothing: str | None = None, alpha: float | str | None = None
    ) -> None:
        """Build the language model: "kneser-ney" (the default), "add-alpha" or "mle"."""
        settings = lm.LmSettings.checked(order, smoothing, alpha)
        self.close()
        with writing(self.path, self._budget) as workspace:
            lm.build(workspace, settings)

    def train(
        self,
        source: Text | None = None,
        target: Text | None = None,
        *,
        model: str = "ibm2",
        direction: str | None = None,
        iterations: int | Mapping[str, int] | None = None,
        tolerance: float | None = None,
        init: str | None = None,
        max_length: int | None = None,
        prune: float | None = None,
        independent: bool | None = None,
        dictionary: Text | None = None,
        seed: int | None = None,
        keep_iterations: bool | None = None,
        alignments: Text | None = None,
        swap: bool = False,
        language_model: bool = True,
        **options: Unpack[Loading],
    ) -> None:
        """Load the text, if any is given, then build the model and whatever it needs and lacks.

        A setting left at None keeps the value that the model was last trained with.
        """
        settings = {"init": init, "max_length": max_length, "prune": prune, "seed": seed}
        settings |= {"keep_iterations": keep_iterations}
        settings |= {"independent": independent, "dictionary": None if dictionary is None else ""}
        request = Request.of(model, direction, iterations, tolerance, settings)
        extras = building.Extras(
            dictionary, alignments, swap, language_model, options.get("encoding")
        )
        extras.check(request)
        self.close()
        with writing(self.path, self._budget, create=source is not None) as workspace:
            if source is not None:
                loading.load_pairs(workspace, source, target, options)
            else:
                loading.settings_for(workspace, options)
            building.build(workspace, request, extras)

    def decode(self, text: Text, **options: Unpack[Decoding]) -> Iterator[str]:
        """The translation of each line."""
        return (translations[0].text for translations in self.nbest(text, 1, **options))

    def nbest(self, text: Text, n: int, **options: Unpack[Decoding]) -> Iterator[list[Translation]]:
        """Up to n different translations of each line, best first, with their scores."""
        from smtdb._decoding.glossary import Glossary
        from smtdb._decoding.search import SearchOptions

        require_keywords(options, Decoding)
        search = SearchOptions(
            n, options.get("beam"), options.get("length_margin"), options.get("distortion_limit")
        )
        decoder, encoding = self._decoder_for(options.get("model")), options.get("encoding")
        glossary = Glossary(decoder.tokeniser, options.get("glossary"), encoding)
        weights = decoder.weights(options.get("weights"))
        return decoder.translate(sentence_groups(text, encoding), glossary, weights, search)

    def tune(
        self,
        source: Text,
        reference: Text,
        *,
        model: str | None = None,
        rounds: int = 6,
        seed: int = 0,
        encoding: str | None = None,
    ) -> dict[str, float]:
        """Fit the decoder's weights to held-out text, store them, and return them."""
        from smtdb._decoding import decoder, tuning

        require_range("--rounds", rounds, 1)
        require_range("--seed", seed, 0)
        self.close()
        with writing(self.path, self._budget) as workspace:
            name = catalogue.choose(workspace.store, model, list(decoder.SEARCHES))
            return tuning.tune(workspace, name, (source, reference), encoding, rounds, seed)

    def weights(self, *, model: str | None = None) -> dict[str, float]:
        """The decoder's weights: those stored, or else the defaults."""
        decoder = self._decoder_for(model)
        return decoder.named(decoder.weights())

    def set_weights(self, weights: Mapping[str, float] | None, *, model: str | None = None) -> None:
        """Change these weights and keep the rest. None restores the defaults."""
        from smtdb._decoding.tuning import save_weights

        decoder = self._decoder_for(model)
        name, values = (
            decoder.name,
            {} if weights is None else decoder.named(decoder.weights(weights)),
        )
        self.close()
        with writing(self.path, self._budget) as workspace:
            save_weights(workspace, name, values)

    def align(
        self,
        source: Text | None = None,
        target: Text | None = None,
        *,
        model: str | None = None,
        direction: str | None = None,
        links: str | None = None,
        threshold: float | None = None,
        symmetrize: str | None = None,
        positions: str = "words",
        with_words: bool = False,
        **options: Unpack[Reading],
    ) -> Iterator[Alignment]:
        """The links of each pair of the given text, or else of the loaded corpus."""
        from smtdb._alignment import use

        require_choice("--positions", positions, ("words", "tokens"))
        store = self._reader()
        linker = use.Linker(store, use.LinkOptions(model, direction, links, threshold, symmetrize))
        pairs = loading.pairs_to_use(store, source, target, options)
        return use.align(store, linker, pairs, positions == "tokens", with_words)

    def score(
        self,
        source: Text | None = None,
        target: Text | None = None,
        *,
        model: str | None = None,
        direction: str | None = None,
        **options: Unpack[Reading],
    ) -> Iterator[PairScore]:
        """log p(source | target) of each pair, and the reverse if the model has it."""
        from smtdb._alignment import use

        store = self._reader()
        scorer = use.Scorer(store, model, direction)
        return scorer.scores(loading.pairs_to_use(store, source, target, options))

    def perplexity(self, text: Text, *, encoding: str | None = None) -> Perplexity:
        """The language model's perplexity on target-language text."""
        return perplexity.total(self.sentence_perplexities(text, encoding=encoding), text)

    def sentence_perplexities(
        self, text: Text, *, encoding: str | None = None
    ) -> Iterator[Perplexity]:
        """The perplexity of each line."""
        return perplexity.by_sentence(self._reader(), text, encoding)

    def tokenize(self, text: Text, *, encoding: str | None = None) -> Iterator[list[str]]:
        """Each line as the models see it. Both languages are treated alike."""
        return Tokeniser(self._reader()).words(sentence_groups(text, encoding))

    def sql(self, query: str, parameters: Sequence[Any] | Mapping[str, Any] = ()) -> Table:
        """Run one read-only query against the views."""
        return queries.query(open_reader(self.path, self._budget, False), query, parameters)

    def info(self) -> dict[str, Any]:
        """The corpus, the settings and the models, as JSON-like values."""
        return queries.describe(self._reader(), self.path)

    def lookup(self, word: str, *, model: str | None = None) -> list[dict[str, Any]]:
        """Translations, phrases and examples, as JSON-like values, for each side with the word."""
        return lexicon.look_up(self._reader(), one_line(word), model)

    def explain(
        self,
        sentence: str,
        *,
        reference: str | None = None,
        model: str | None = None,
        beam: int | None = None,
    ) -> dict[str, Any]:
        """The translation's parts, scores and rivals, as JSON-like values."""
        from smtdb._inspection.explanation import explain

        reference = None if reference is None else one_line(reference)
        return explain(self._decoder_for(model), one_line(sentence), reference, beam)

    def export(
        self, kind: str, path: str | os.PathLike[str] | None = None, **options: Unpack[Exporting]
    ) -> None:
        """Write a model or a view in another tool's format. Without a path, to stdout."""
        require_keywords(options, Exporting)
        file = None if path in (None, "-") else Path(path or "")
        kind = "lexicon" if kind == "dictionary" else kind
        format = exporting.format_for(self._reader(), kind, file, options.get("format"))
        if kind == "alignments":
            model, direction = options.get("model"), options.get("direction")
            pairs = self.align(model=model, direction=direction, with_words=format == "giza")
            exporting.write_alignments(pairs, file, format)
        else:
            self.close()
            exporting.export(
                open_reader(self.path, self._budget, False), kind, file, format, options
            )

    def import_file(
        self,
        kind: str,
        text: Text,
        *,
        swap: bool = False,
        direction: str | None = None,
        encoding: str | None = None,
    ) -> None:
        """Store another tool's model or links, in place of any of the same kind."""
        require_choice("import", kind, (*importing.KINDS, "alignments"))
        require_choice("--direction", direction, ("forward", "reverse"))
        self.close()
        with writing(
            self.path, self._budget, create=kind in ("arpa", "phrase-table", "lexicon")
        ) as workspace:
            if kind == "alignments":
                given.import_links(workspace, text, swap)
            else:
                importing.import_model(workspace, kind, text, encoding, direction)

    def _reader(self) -> Store:
        """The open file, opened anew if training has replaced it since."""
        status = self.path.stat() if self.path.exists() else None
        version = status and (status.st_ino, status.st_mtime_ns)
        if self._open is None or self._open[0] != version:
            self.close()
            self._open = version, open_reader(self.path, self._budget, kernels=True)
        return self._open[1]

    def _decoder_for(self, model: str | None) -> "Decoder":
        from smtdb._decoding.decoder import SEARCHES, Decoder

        store = self._reader()
        name = catalogue.choose(store, model, list(SEARCHES))
        if self._decoder is None or self._decoder.name != name:
            self._decoder = Decoder(store, name)
        return self._decoder
