"""The one tokeniser, for training and for use: its settings, its patterns and its output."""

import json
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import asdict, dataclass
from typing import NamedTuple

import numpy as np

from smtdb._arrays import Array, Ragged, starts
from smtdb._errors import SmtError
from smtdb._store.engine import Store

# The patterns are RE2's.
_UNSPACED = r"\p{Han}\p{Hiragana}\p{Katakana}\p{Thai}\p{Lao}\p{Khmer}\p{Myanmar}"
# Soft hyphens, direction marks and stray byte-order marks: a reader cannot see them.
_INVISIBLE = r"[\x{ad}\x{200b}\x{200e}\x{200f}\x{202a}-\x{202e}\x{2060}-\x{2069}\x{feff}]"
_LETTER = rf"[^\pP\pS\pZ\pC{_UNSPACED}]"  # Letters, marks and digits of scripts with spaces.
_ENTITY = r"&(?:amp|apos|quot|lt|gt|#\d+);"  # As tokenised corpora escape punctuation.
_NEVER = r"(\b\B)()()()"
# An apostrophe goes with the clitic ('s, 'll) or the elided word (l', qu') that owns it.
# The SQL marks such an apostrophe with a NUL before it, which no form contains.
_CLITIC = r"(?i)([\pL\pM\pN])(['’](?:s|t|d|m|re|ve|ll))($|[^\pL\pM\pN])"
_ELISION = r"(?i)(^|[^\pL\pM\pN])([cdjlmnst]|\pL*(?:qu|ll))(['’])(\pL)"


@dataclass(frozen=True)
class TextSettings:
    tokenized: bool = False
    keep_case: bool = False
    strip_punctuation: bool = False
    word_characters: str = ""
    version: int = 1

    @classmethod
    def stored(cls, store: Store) -> "TextSettings":
        return cls(**json.loads(store.value("store/setting", name="text")))

    def save(self, store: Store) -> None:
        store.run("store/set_setting", name="text", value=json.dumps(asdict(self)))

    def require(self, asked: "TextSettings") -> None:
        """Refuse a setting that differs from the first load's. Leaving one out is fine."""
        for name, value in asdict(asked).items():
            if value and value != getattr(self, name):
                raise SmtError(
                    f"--{name.replace('_', '-')} differs from how this database's text was "
                    "first loaded.\nLeave it out, or load into a new database."
                )

    def patterns(self) -> dict[str, str]:
        own = "".join(rf"|\x{{{ord(c):x}}}" for c in self.word_characters if not c.isspace())
        keeps_apostrophes = bool(set("'’") & set(self.word_characters))
        if keeps_apostrophes:
            own += "|['’]"
        letter = rf"(?:{_LETTER}|{_ENTITY}|\x00['’]{own})"
        joiner = r"[-'’\x{ad}\x{200c}\x{200d}\x{2010}\x{2011}\x{2060}]"
        word = rf"(?:\pN+(?:[.,:]\pN+)+|{letter})+"
        return {
            "one_word": rf"[^\PL{_UNSPACED}]+",
            "invisible": _INVISIBLE,
            "clitic": _NEVER if keeps_apostrophes else _CLITIC,
            "elision": _NEVER if keeps_apostrophes else _ELISION,
            "token": rf"{word}(?:{joiner}{word})*[\x{{200c}}\x{{200d}}]?|\.{{2,}}|[^ ]\pM*",
        }


class Spellings(NamedTuple):
    """How each of a batch's distinct pieces is written."""

    word: Array
    written: Array  # Exactly as in the text.
    spelling: Array  # With its accents composed.
    clings_left: Array
    clings_right: Array


class Tokens(NamedTuple):
    """A batch of tokenised lines. The flat arrays run parallel to ids.values."""

    ids: Ragged
    position: Array  # Which whitespace-separated word of its line each token came from.
    piece: Array  # Each token's row in `spellings`.
    spellings: Spellings | None

    def words(self) -> Ragged:
        assert self.spellings is not None
        return Ragged(self.ids.start, self.spellings.word[self.piece])

    def written(self) -> Ragged:
        assert self.spellings is not None
        return Ragged(self.ids.start, self.spellings.written[self.piece])

    def positions(self) -> Ragged:
        return Ragged(self.ids.start, self.position)


def written_words(line: str) -> list[str]:
    """The one definition of whitespace: Python's, and NUL."""
    return line.replace("\0", " ").split()


def texts(lines: list[str]) -> Array:
    return np.array(lines, dtype=object)


class Tokeniser:
    """Tokenises with the vocabulary as it is."""

    def __init__(self, store: Store) -> None:
        self._store = store
        self.settings = TextSettings.stored(store)

    def encode(self, lines: list[str], side: str, spelled: bool = False) -> Tokens:
        forms = _forms(self._store, self.settings, lines)
        ids, piece, sizes = _pieces(forms, self._store.arrays("corpus/piece_ids", side=side))
        spellings = Spellings(**self._store.arrays("corpus/piece_spellings")) if spelled else None
        return Tokens(ids, np.repeat(forms.places().astype(np.int32), sizes), piece, spellings)

    def words(self, groups: Iterable[list[str]]) -> Iterator[list[str]]:
        for lines in groups:
            words = self.encode(lines, "source", spelled=True).words()
            yield from (words.row(k).tolist() for k in range(len(lines)))


class Learner:
    """Tokenises one side of text that is loaded or unloaded, and keeps the vocabulary in step."""

    def __init__(self, store: Store, settings: TextSettings, side: str) -> None:
        self._store, self._settings, self.side, self._batches = store, settings, side, 0
        store.run("corpus/begin_words", side=side)

    def learn(self, lines: list[str], sign: int = 1) -> Ragged:
        forms = _forms(self._store, self._settings, lines)
        count, self._batches = np.bincount(forms.values), self._batches + 1
        first_forms = forms.values[forms.start[:-1][forms.lengths() > 0]]
        with self._store.given(
            "form_count",
            form_id=np.arange(len(count), dtype=np.int32),
            count=sign * count,
            line_initial=sign * np.bincount(first_forms, minlength=len(count)),
        ):
            return _pieces(forms, self._store.arrays("corpus/add_words", batch=self._batches))[0]

    def finish(self, parallel: bool) -> None:
        self._store.run("corpus/finish_words", side=self.side)
        if parallel:
            self._store.run("corpus/finish_paired_words", side=self.side)


@contextmanager
def learners_for(store: Store, settings: TextSettings, parallel: bool) -> Iterator[list[Learner]]:
    """Each has a connection of its own: within the transaction that adds the sentences, DuckDB
    would keep every batch's temporary tables."""
    store.limit_memory(store.budget.loading_memory)
    with ExitStack() as stack:
        sides = ("source", "target") if parallel else ("target",)
        learners = [Learner(stack.enter_context(store.branch()), settings, side) for side in sides]
        yield learners
        for learner in learners:
            learner.finish(parallel)
    store.share_memory_with_kernels(False)


def _forms(store: Store, settings: TextSettings, lines: list[str]) -> Ragged:
    lines = [line if line.isprintable() else " ".join(written_words(line)) for line in lines]
    with store.given("batch_text", line=np.arange(len(lines), dtype=np.int32), text=texts(lines)):
        store.run("corpus/tokenise", **asdict(settings), **settings.patterns())
    found = store.arrays("corpus/written_forms")
    lengths = np.bincount(found["line"], minlength=len(lines))
    return Ragged(starts(lengths), found["form_id"][np.argsort(found["place"], kind="stable")])


def _pieces(forms: Ragged, found: dict[str, Array]) -> tuple[Ragged, Array, Array | int]:
    """The tokens' word ids, their rows in `found`, and how many tokens each written word has."""
    sizes = np.bincount(found["form_id"], minlength=int(forms.values.max(initial=0)) + 1)
    if (sizes == 1).all():  # As in tokenised text.
        return Ragged(forms.start, found["word_id"][forms.values]), forms.values, 1
    pieces_of_form = Ragged(starts(sizes), np.arange(len(found["word_id"]), dtype=np.int32))
    pieces = pieces_of_form.take(forms.values)
    ids = Ragged(pieces.start[forms.start], found["word_id"][pieces.values])
    return ids, pieces.values, pieces.lengths()
