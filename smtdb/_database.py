"""The public API: one class, whose methods are the commands.

Modules that compile kernels are imported where they are needed, since numba is slow to import.
"""

import os
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, contextmanager
from dataclasses import replace
from importlib.util import find_spec
from operator import methodcaller
from pathlib import Path
from types import TracebackType
from typing import TYPE_CHECKING, Any, Self, TypeVar, Unpack

from smtdb._aligning import given
from smtdb._corpus import loading, unloading
from smtdb._corpus.gold import checked_gold, gold_pairs
from smtdb._corpus.inbox import Inbox, Waiting
from smtdb._corpus.lines import checked_string
from smtdb._corpus.matching import wanted_by
from smtdb._corpus.pairs import PairBatch
from smtdb._corpus.sources import messages, sentence_groups
from smtdb._corpus.stored import pairs_to_use
from smtdb._corpus.tokeniser import Tokeniser, Tokens
from smtdb._corpus.wanted import Wanted
from smtdb._errors import SmtError, require_choice, require_keywords, require_range
from smtdb._jobs import exporting, importing, lexicon, queries
from smtdb._jobs.training import Material
from smtdb._models.lm import perplexity
from smtdb._models.lm import training as lm
from smtdb._pipeline import building, staleness, using
from smtdb._pipeline.request import Request
from smtdb._report import log
from smtdb._store.budget import Budget
from smtdb._store.engine import Store
from smtdb._store.files import open_reader, version_of
from smtdb._store.workspace import Workspace, writing
from smtdb._types import (
    Alignment,
    Decoding,
    Exporting,
    Files,
    GoldPair,
    Loading,
    PairScore,
    Perplexity,
    Projection,
    Reading,
    Table,
    Text,
    Translated,
    Translation,
    Verdict,
)

if TYPE_CHECKING:
    from smtdb._aligning.use import Linked
    from smtdb._decoding.decoder import Decoder
    from smtdb._decoding.session import Session
    from smtdb._jobs.filter.filtering import Judged

Result = TypeVar("Result")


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
        cluster: Any = None,
    ) -> None:
        """`cluster` is a Dask scheduler's address, or a client."""
        self.path = Path(path)
        self._budget = Budget.parse(memory, threads, temp_dir)
        if cluster is not None:
            if not find_spec("distributed"):
                raise SmtError(
                    "--cluster needs Dask. Install it with: pip install 'smtdb[cluster]'"
                )
            from smtdb._cluster.coordinator import Cluster

            self._budget = replace(self._budget, pool=Cluster(cluster, self._budget))
        self._open: Store | None = None
        self._decoder: Decoder | None = None
        self._inbox = Inbox(self.path)

    def close(self) -> None:
        """Let go of the file, the cached slices and any cluster. The next call finds them again."""
        self._forget()
        if self._budget.pool:
            self._budget.pool.close()

    def _forget(self) -> None:
        if self._open:
            self._open.memo.clear()  # What it remembers refers back to it.
        self._open = self._decoder = None

    def __enter__(self) -> Self:
        return self

    def __exit__(
        self, kind: type[BaseException] | None, error: object, trace: TracebackType | None
    ) -> None:
        self.close()

    def load(
        self, source: Files | None = None, target: Text | None = None, **options: Unpack[Loading]
    ) -> int:
        """Add parallel text. Returns the number of pairs added: 0 if it was loaded before."""
        if not self._take_inbox() and source is None and not options.get("languages"):
            raise SmtError("nothing to load. Give files after the database.")
        with self._writing(create=source is not None) as workspace:
            if source is None:
                loading.settings_for(workspace, options)
                loading.name_languages(workspace, options)
                return 0
            return loading.load(workspace, source, target, True, options)

    def load_monolingual(self, text: Files, **options: Unpack[Loading]) -> int:
        """Add target-language text for the language model. Returns the number of lines added."""
        with self._writing(create=True) as workspace:
            return loading.load(workspace, text, None, False, options)

    def unload(self, name: str | os.PathLike[str]) -> int:
        """Take out what was loaded from a file or folder. Returns the number of lines removed."""
        with self._writing() as workspace:
            return unloading.unload(workspace, os.fspath(name))

    def remember(self, source: str, target: str) -> None:
        """Add a pair to the translation memory, at once and for good."""
        self._reader()
        self._inbox.add_pair(source, target)

    def save_gold(self, source: str, target: str, links: str | None) -> None:
        """Add or change one gold pair, at once and for good. None takes it out."""
        pair = checked_gold(self._reader(), source, target, links or "")
        self._inbox.add_gold(pair, links is None)

    def gold(self) -> Iterator[GoldPair]:
        """The gold pairs, with those saved since the last training."""
        changes = self._waiting().gold
        return gold_pairs(self._reader(), changes)

    def _waiting(self) -> Waiting:
        return self._inbox.waiting(self._inbox.entries(), self._reader())

    def _take_inbox(self) -> bool:
        if not self._inbox.path.exists():
            return False
        if not self.path.exists():
            raise SmtError(
                f"{self._inbox.path} has corrections for a database that is gone.\n"
                "Move it away; and to use them, move it back once the new database exists."
            )
        self._forget()
        with writing(self.path, self._budget) as workspace:
            mark = self._inbox.take_in(workspace)
        self._inbox.trim(mark)
        return True

    def build_lm(
        self, *, order: int = 3, smoothing: str | None = None, alpha: float | str | None = None
    ) -> None:
        """Build the language model: "kneser-ney" (the default), "add-alpha" or "mle"."""
        settings = lm.LmSettings.checked(order, smoothing, alpha)
        with self._writing() as workspace:
            lm.build(workspace, settings)

    def train(
        self,
        source: Files | None = None,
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
        no_null: bool | None = None,
        no_dictionary: bool = False,
        no_alignments: bool = False,
        one_based: bool = False,
        update: bool = False,
        gold: Files | None = None,
        no_gold: bool = False,
        encoder: str | os.PathLike[str] | None = None,
        no_encoder: bool = False,
        **options: Unpack[Loading],
    ) -> None:
        """Load the text, if any is given, then build the model and whatever it needs and lacks.

        A setting left at None keeps the value that the model was last trained with.
        """
        removed = {"dictionary": no_dictionary, "alignments": no_alignments}
        removed |= {"gold": no_gold, "encoder": no_encoder}
        material = Material(
            source, target, dictionary, alignments, gold, encoder, removed, swap, one_based, options
        )
        settings = {"init": init, "max_length": max_length, "prune": prune, "seed": seed}
        settings |= {"keep_iterations": keep_iterations, "no_null": no_null}
        settings |= {"independent": independent, **material.settings}
        how = direction, iterations, tolerance, settings, alignments is not None, update
        request = material.completing(Request.of(model, *how))
        if self._budget.pool:
            self._budget.pool.check()
        self._take_inbox()
        with self._writing(create=source is not None) as workspace:
            material.store(workspace, model)
            building.build(workspace, request, language_model)

    def decode(self, text: Text, **options: Unpack[Decoding]) -> Iterator[str]:
        """The translation of each line."""
        return (translations[0].text for translations in self.nbest(text, 1, **options))

    def nbest(self, text: Text, n: int, **options: Unpack[Decoding]) -> Iterator[list[Translation]]:
        """Up to n different translations of each line, best first, with their scores."""
        session = self._session(n, options)
        reading: Reading = {"encoding": options.get("encoding"), "format": options.get("format")}
        return session.in_bulk(messages(text, reading, wanted_by(session.decoder.store, {})))

    def translate(
        self,
        text: Text,
        output: str | os.PathLike[str] | None = None,
        *,
        min_similarity: float | None = None,
        **options: Unpack[Decoding],
    ) -> list[Translated]:
        """Translate a document, or each of some strings, from the memory first."""
        from smtdb._jobs.translate import files
        from smtdb._jobs.translate.translator import Translator

        require_choice("--input-format", format := options.get("format"), tuple(files.FORMATS))
        require_range("--min-similarity", min_similarity, 0.3, 1)
        newer = self._waiting().pairs
        translator = Translator(self._session(1, options), min_similarity, newer)
        if isinstance(text, str | os.PathLike):
            return files.translate_file(translator, text, output, format, options.get("encoding"))
        if output is not None:
            raise SmtError("output is for a document. Give its path, or use what is returned.")
        return files.translate_strings(translator, text, format)

    def _session(self, nbest: int, options: Decoding) -> "Session":
        from smtdb._decoding.session import Session

        require_keywords(options, Decoding)
        return Session(self._decoder_for(options.get("model")), nbest, options)

    def tune(
        self,
        source: Text,
        reference: Text,
        *,
        model: str | None = None,
        rounds: int = 6,
        seed: int = 0,
        encoding: str | None = None,
        metric: str = "bleu",
    ) -> dict[str, float]:
        """Fit the decoder's weights to held-out text, store them, and return them."""
        from smtdb._decoding.tuning.metrics import METRICS
        from smtdb._decoding.tuning.rounds import tune

        require_choice("--metric", metric, tuple(METRICS))
        require_range("--rounds", rounds, 1)
        require_range("--seed", seed, 0)
        with self._writing() as workspace:
            decoder = using.open_decoder(
                workspace.store, using.choose(workspace.store, model, "decoder")
            )
            return tune(
                workspace, decoder, (source, reference), encoding, rounds, seed, METRICS[metric]
            )

    def weights(self, *, model: str | None = None) -> dict[str, float]:
        """The decoder's weights: those stored, or else the defaults."""
        decoder = self._decoder_for(model)
        return decoder.named(decoder.weights())

    def set_weights(self, weights: Mapping[str, float] | None, *, model: str | None = None) -> None:
        """Change these weights and keep the rest. None restores the defaults."""
        from smtdb._decoding.tuning.rounds import save_weights

        decoder = self._decoder_for(model)
        name = decoder.name
        values = {} if weights is None else decoder.named(decoder.weights(weights))
        with self._writing() as workspace:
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
        review: int | None = None,
        **options: Unpack[Reading],
    ) -> Iterator[Alignment]:
        """The links of each pair of the given text, or else of the loaded corpus. With `review`,
        of just so many pairs, whose correction should teach most."""
        words = (
            (Tokens.located if positions == "tokens" else Tokens.written) if with_words else None
        )
        how = model, direction, links, threshold, symmetrize, positions, review
        return self._align(methodcaller("alignments", words), source, target, *how, **options)

    def _align(
        self,
        finish: Callable[["Linked"], Iterable[Result]],
        source: Text | None = None,
        target: Text | None = None,
        model: str | None = None,
        direction: str | None = None,
        links: str | None = None,
        threshold: float | None = None,
        symmetrize: str | None = None,
        positions: str = "words",
        review: int | None = None,
        **options: Unpack[Reading],
    ) -> Iterator[Result]:
        from smtdb._aligning import use
        from smtdb._aligning.review import MOST_PAIRS, chosen

        require_choice("--positions", positions, ("words", "tokens"))
        rule, store = use.LinkOptions(links, threshold, symmetrize), self._reader()
        if symmetrize and direction in ("forward", "reverse"):
            raise SmtError("--symmetrize combines two directions. Leave --direction out.")
        aligner, directions = using.open_aligner(store, model, "both" if symmetrize else direction)
        pairs = pairs_to_use(store, source, target, options, aligner.is_slow)
        if review is not None:
            require_range("--review", review, 1, MOST_PAIRS)
            pairs = chosen(aligner, directions, pairs, review)
        return use.align(aligner, directions, rule, pairs, positions == "tokens", finish, "align")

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
        from smtdb._aligning import use

        store = self._reader()
        aligner, directions = using.open_aligner(store, model, direction)
        return use.score(aligner, directions, pairs_to_use(store, source, target, options))

    def project(
        self,
        source: Text,
        target: Text,
        *,
        model: str | None = None,
        format: str | None = None,
        min_confidence: float = 0.0,
        encoding: str | None = None,
    ) -> Iterator[Projection]:
        """Each line of a plain translation, with the labels or the tags of its source."""
        from smtdb._jobs.project.projecting import project

        require_range("--min-confidence", min_confidence, 0, 1)
        aligner, directions = using.open_aligner(self._reader(), model, None)
        return project(aligner, directions, source, target, format, encoding, min_confidence)

    def filter(
        self,
        source: Text | None = None,
        target: Text | None = None,
        *,
        model: str | None = None,
        keep: float | None = None,
        **options: Unpack[Reading],
    ) -> Iterator[Verdict]:
        """Whether to keep each pair of the given text, or else of the loaded corpus."""
        with self._filtering(source, target, model, keep, options) as (batches, _):
            for batch in batches:
                yield from batch.verdicts()

    def _filtering(
        self,
        source: Text | None,
        target: Text | None,
        model: str | None,
        keep: float | None,
        options: Reading,
    ) -> AbstractContextManager[tuple[Iterator["Judged"], Wanted]]:
        from smtdb._jobs.filter.filtering import filtering

        require_keywords(options, Reading)
        require_range("--keep", keep, 0, 1)
        aligner = using.open_aligner(self._reader(), model, None)
        return filtering(aligner, source, target, keep, options)

    def _qualities(self, source: list[str], target: list[str]) -> list[float]:
        from smtdb._jobs.filter.filtering import qualities

        return qualities(
            *using.open_aligner(self._reader(), None, None), PairBatch.numbered(1, source, target)
        )

    def perplexity(self, text: Text, *, encoding: str | None = None) -> Perplexity:
        """The language model's perplexity on target-language text."""
        return perplexity.total(self.sentence_perplexities(text, encoding=encoding), text)

    def sentence_perplexities(
        self, text: Text, *, encoding: str | None = None
    ) -> Iterator[Perplexity]:
        """The perplexity of each line."""
        return perplexity.by_sentence(self._reader(), text, encoding)

    def tokenize(
        self, text: Text, *, encoding: str | None = None, side: str = "source"
    ) -> Iterator[list[str]]:
        """Each line as the models see it. The sides differ only if one is Turkish or like it."""
        require_choice("--side", side, ("source", "target"))
        store = self._reader()
        groups = sentence_groups(
            text, {"encoding": encoding}, wanted_by(store, {}), side == "target"
        )
        return Tokeniser(store).words(groups, side)

    def sql(self, query: str, parameters: Sequence[Any] | Mapping[str, Any] = ()) -> Table:
        """Run one read-only query against the views."""
        return queries.query(open_reader(self.path, self._budget, False), query, parameters)

    def info(self) -> dict[str, Any]:
        """The corpus, the settings and the models, as JSON-like values."""
        waiting = len(self._waiting().entries)
        return queries.describe(self._reader(), self.path) | {"waiting_corrections": waiting}

    def lookup(self, word: str, *, model: str | None = None) -> list[dict[str, Any]]:
        """Translations, phrases and examples, as JSON-like values, for each side with the word."""
        return lexicon.look_up(self._reader(), checked_string(word), model)

    def explain(
        self,
        sentence: str,
        *,
        reference: str | None = None,
        model: str | None = None,
        beam: int | None = None,
    ) -> dict[str, Any]:
        """The translation's parts, scores and rivals, as JSON-like values."""
        from smtdb._jobs.explanation import explain

        reference = None if reference is None else checked_string(reference)
        return explain(self._decoder_for(model), checked_string(sentence), reference, beam)

    def export(
        self, kind: str, path: str | os.PathLike[str] | None = None, **options: Unpack[Exporting]
    ) -> None:
        """Write a model or a view in another tool's format. Without a path, to stdout."""
        require_keywords(options, Exporting)
        file = None if path in (None, "-") else Path(path or "")
        format = exporting.format_for(self._reader(), kind, file, options.get("format"))
        exporting.warn_of_unused(kind, options)
        if kind == "alignments":
            model, direction = options.get("model"), options.get("direction")
            pairs = self.align(model=model, direction=direction, with_words=format == "giza")
            exporting.write_alignments(pairs, file, format)
        else:
            self._forget()
            exporting.export(
                open_reader(self.path, self._budget, kind == "dictionary"),
                kind,
                file,
                format,
                options,
            )

    def import_file(
        self,
        kind: str,
        text: Text,
        *,
        swap: bool = False,
        direction: str | None = None,
        encoding: str | None = None,
        one_based: bool = False,
    ) -> None:
        """Store another tool's model or links, in place of any of the same kind."""
        require_choice("import", kind, (*importing.KINDS, "alignments"))
        require_choice("--direction", direction, ("forward", "reverse"))
        if one_based and kind != "alignments":
            raise SmtError("--one-based is for alignments. Leave it out.")
        with self._writing(create=kind in ("arpa", "phrase-table", "lexicon")) as workspace:
            if kind == "alignments":
                given.import_links(workspace, text, swap, one_based)
            else:
                importing.import_model(workspace, kind, text, encoding, direction)

    @contextmanager
    def _writing(self, create: bool = False) -> Iterator[Workspace]:
        self._forget()
        with writing(self.path, self._budget, create) as workspace:
            before = staleness.stale_models(workspace.store) if workspace.exists else []
            yield workspace
            if stale := [x for x in staleness.stale_models(workspace.store) if x not in before]:
                log.warning(f"now out of date, until trained again: {', '.join(stale)}")

    def _reader(self) -> Store:
        """The open file, opened anew if training has replaced it since."""
        if self._open is None or self._open.file[1] != version_of(self.path):
            self._forget()
            self._open = open_reader(self.path, self._budget, kernels=True)
            self._open.is_reader = True
        return self._open

    def _decoder_for(self, model: str | None) -> "Decoder":
        store = self._reader()
        name = using.choose(store, model, "decoder")
        if self._decoder is None or self._decoder.name != name:
            self._decoder = using.open_decoder(store, name)
        return self._decoder
