"""The public API: one class, whose methods are the commands. Each hands its work to a job.

Jobs that compile kernels are imported where they are needed, since numba is slow to import.
"""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Self, Unpack

from smtdb import _options as options_for
from smtdb._arguments import checked
from smtdb._descriptions import Explanation, Info, KeyTerm, WordEntry
from smtdb._jobs import correcting, describing, exporting, importing, reading, training
from smtdb._jobs.handle import Handle
from smtdb._jobs.lookup import entries, key_terms
from smtdb._jobs.queries import Parameters, Query
from smtdb._results import Results, Table
from smtdb._types import (
    Alignment,
    CheckedPair,
    Files,
    GoldPair,
    Name,
    PairScore,
    Perplexity,
    Projection,
    SavedTranslation,
    Text,
    Translated,
    Translation,
    Verdict,
)


class Database:
    """One model file. Use an instance from one thread at a time.

    Text is a path, an iterable of strings, or a column. Where a method takes a source and a target,
    the source may instead be one file of pairs, or one table of two columns.
    """

    @checked
    def __init__(self, path: Name, **options: Unpack[options_for.Opening]) -> None:
        self._handle = Handle(Path(path), options)

    @property
    def path(self) -> Path:
        return self._handle.path

    def __repr__(self) -> str:
        return f"Database({str(self.path)!r})"

    def close(self) -> None:
        """Let go of the file, the cached slices and any cluster. The next call finds them again."""
        self._handle.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *failure: object) -> None:
        self.close()

    # Loading and training.

    @checked
    def load(
        self,
        source: Files | None = None,
        target: Text | None = None,
        **options: Unpack[options_for.Loading],
    ) -> int:
        """Add parallel text. Returns the number of pairs added: 0 if it was loaded before."""
        return training.load(self._handle, source, target, options)

    @checked
    def load_monolingual(self, text: Files, **options: Unpack[options_for.Loading]) -> int:
        """Add target-language text for the language model. Returns the number of lines added."""
        return training.load_monolingual(self._handle, text, options)

    def unload(self, name: Name) -> int:
        """Take out what was loaded from a file or folder. Returns the number of lines removed."""
        return training.unload(self._handle, name)

    def restore(self, name: Name | None = None) -> int:
        """Put back the lines that reloads took out of a corpus, or of all. Returns their number."""
        return training.restore(self._handle, name)

    @checked
    def train(
        self,
        source: Files | None = None,
        target: Text | None = None,
        **options: Unpack[options_for.Training],
    ) -> None:
        """Load the text, if any is given, then build the model and whatever it needs and lacks.

        A setting that is left out keeps the value that the model was last trained with.
        """
        training.train(self._handle, source, target, options)

    @checked
    def build_lm(
        self, text: Files | None = None, **options: Unpack[options_for.LanguageModelling]
    ) -> None:
        """Load the monolingual text, if any is given, then build the language model from all the
        target text."""
        training.build_lm(self._handle, text, options)

    # Corrections.

    def remember(
        self,
        source: str,
        target: str | Sequence[str],
        context: str | None = None,
        *,
        plural: str | None = None,
    ) -> None:
        """Save a translation, at once and for good. With a plural, give a list of its forms."""
        correcting.remember(self._handle, source, target, context or "", plural or "")

    def forget(self, source: str, context: str | None = None) -> bool:
        """Take back a saved translation. Returns whether there was one."""
        return correcting.forget(self._handle, source, context or "")

    def saved(self) -> Results[SavedTranslation]:
        """The saved translations, the oldest first."""
        return Results(SavedTranslation, correcting.saved(self._handle))

    def save_gold(self, source: str, target: str, links: str | None) -> None:
        """Add or change one gold pair, at once and for good. Links of None take it out."""
        correcting.save_gold(self._handle, source, target, links)

    def gold(self) -> Results[GoldPair]:
        """The gold pairs, with those saved since the last training."""
        return Results(GoldPair, correcting.gold(self._handle))

    # Links, and what is made of them. Without text, these work on the loaded corpus.

    @checked
    def align(
        self,
        source: Text | None = None,
        target: Text | None = None,
        **options: Unpack[options_for.Aligning],
    ) -> Results[Alignment]:
        """The links of each pair."""
        from smtdb._jobs import aligning

        with_words = options.get("with_words", False)
        return Results(Alignment, aligning.align(self._handle, source, target, options, with_words))

    @checked
    def write_alignments(
        self,
        source: Text | None = None,
        target: Text | None = None,
        **options: Unpack[options_for.AlignmentWriting],
    ) -> None:
        """Write the links of each pair to a file, as the command `align` does."""
        from smtdb._jobs import aligning

        aligning.write(self._handle, source, target, options)

    @checked
    def score(
        self,
        source: Text | None = None,
        target: Text | None = None,
        **options: Unpack[options_for.Scoring],
    ) -> Results[PairScore]:
        """log p(source | target) of each pair, and the reverse if the model has it."""
        from smtdb._jobs import aligning

        return Results(PairScore, aligning.score(self._handle, source, target, options))

    @checked
    def check(
        self,
        source: Files | None = None,
        target: Text | None = None,
        **options: Unpack[options_for.Checking],
    ) -> Results[CheckedPair]:
        """Each pair's quality, and the mistakes that were found in it."""
        from smtdb._jobs.check import reporting

        return Results(CheckedPair, reporting.checked_pairs(self._handle, source, target, options))

    @checked
    def write_findings(
        self,
        source: Files | None = None,
        target: Text | None = None,
        **options: Unpack[options_for.FindingWriting],
    ) -> dict[str, int]:
        """Write the findings, as the command `check` does. Returns how many have each severity."""
        from smtdb._jobs.check import reporting

        return reporting.write(self._handle, source, target, options)

    @checked
    def filter(
        self,
        source: Text | None = None,
        target: Text | None = None,
        **options: Unpack[options_for.Filtering],
    ) -> Results[Verdict]:
        """Whether to keep each pair."""
        from smtdb._jobs.filter import writing

        return Results(Verdict, writing.verdicts(self._handle, source, target, options))

    @checked
    def write_filtered(
        self,
        source: Text | None = None,
        target: Text | None = None,
        **options: Unpack[options_for.FilterWriting],
    ) -> None:
        """Write the pairs that are worth keeping to a file, as the command `filter` does."""
        from smtdb._jobs.filter import writing

        writing.write(self._handle, source, target, options)

    @checked
    def project(
        self, source: Text, target: Text | None = None, **options: Unpack[options_for.Projecting]
    ) -> Results[Projection]:
        """Each line of a plain translation, with the labels or the tags of its source."""
        from smtdb._jobs.project.projecting import project

        return Results(Projection, project(self._handle, source, target, options))

    # Translating.

    @checked
    def translate(
        self, text: Text, output: Name | None = None, **options: Unpack[options_for.Translating]
    ) -> list[Translated]:
        """Translate a document, or each of some strings, from the memory first."""
        from smtdb._jobs import decoding

        return decoding.translate(self._handle, text, output, options)

    @checked
    def decode(self, text: Text, **options: Unpack[options_for.Decoding]) -> Results[str]:
        """The decoder's translation of each line."""
        texts = (best.text for (best,) in self.nbest(text, 1, **options))
        return Results(str, texts, column="translation")

    @checked
    def nbest(
        self, text: Text, n: int, **options: Unpack[options_for.Decoding]
    ) -> Results[list[Translation]]:
        """Up to n different translations of each line, best first, with their scores."""
        from smtdb._jobs import decoding

        lists = decoding.nbest(self._handle, text, n, options)
        return Results(list[Translation], lists, column="translations")

    @checked
    def tune(
        self, source: Text, reference: Text | None = None, **options: Unpack[options_for.Tuning]
    ) -> dict[str, float]:
        """Fit the decoder's weights to held-out pairs, store them, and return them."""
        from smtdb._jobs import decoding

        return decoding.tune(self._handle, source, reference, options)

    @checked
    def weights(self, **options: Unpack[options_for.WithModel]) -> dict[str, float]:
        """The decoder's weights: those stored, or else the defaults."""
        from smtdb._jobs import decoding

        return decoding.weights(self._handle, options.get("model"))

    @checked
    def set_weights(
        self, weights: Mapping[str, float] | None, **options: Unpack[options_for.WithModel]
    ) -> None:
        """Change these weights and keep the rest. None restores the defaults."""
        from smtdb._jobs import decoding

        decoding.set_weights(self._handle, weights, options.get("model"))

    # Looking inside.

    @checked
    def perplexity(self, text: Text, **options: Unpack[options_for.Encoded]) -> Perplexity:
        """The language model's perplexity on target-language text."""
        return reading.perplexity(self._handle, text, options)

    @checked
    def sentence_perplexities(
        self, text: Text, **options: Unpack[options_for.Encoded]
    ) -> Results[Perplexity]:
        """The perplexity of each line."""
        return Results(Perplexity, reading.perplexities(self._handle, text, options))

    @checked
    def tokenize(self, text: Text, **options: Unpack[options_for.Tokenizing]) -> Results[list[str]]:
        """Each line as the models see it. The sides differ only if one is Turkish or like it."""
        return Results(list[str], reading.tokens(self._handle, text, options), column="tokens")

    def sql(self, query: str, parameters: Parameters = ()) -> Table:
        """Run one read-only query against the views."""
        return Query(self.path.absolute(), self._handle.budget, query, parameters).table()

    @checked
    def info(self, **options: Unpack[options_for.WithPage]) -> Info:
        """The corpus, the settings and the models, as JSON-like values."""
        return describing.info(self._handle, options.get("html"))

    @checked
    def lookup(self, word: str, **options: Unpack[options_for.LookingUp]) -> list[WordEntry]:
        """Translations, phrases and examples, as JSON-like values, for each side with the word."""
        return entries.look_up(self._handle.reader(), word, options)

    @checked
    def key_term(self, term: str, **options: Unpack[options_for.KeyTermChecking]) -> KeyTerm:
        """A term's renderings, and the places that have none of them, as JSON-like values."""
        return key_terms.report(self._handle.reader(), term, options)

    @checked
    def explain(self, sentence: str, **options: Unpack[options_for.Explaining]) -> Explanation:
        """The translation's parts, scores and rivals, as JSON-like values."""
        from smtdb._jobs import decoding

        return decoding.explain(self._handle, sentence, options)

    # Other tools.

    @checked
    def export(
        self, kind: str, path: Name | None = None, **options: Unpack[options_for.Exporting]
    ) -> None:
        """Write a model or a view in another tool's format. Without a path, it goes to stdout."""
        exporting.export(self._handle, kind, path, options)

    @checked
    def import_file(self, kind: str, text: Text, **options: Unpack[options_for.Importing]) -> None:
        """Store another tool's model or links, in place of any of the same kind."""
        importing.import_file(self._handle, kind, text, options)
