"""`tokenize` and `perplexity`: how the models see text in one language."""

from collections.abc import Iterator

from smtdb._arrays import SIDES
from smtdb._corpus.matching import wanted_by
from smtdb._corpus.tokeniser import Tokeniser
from smtdb._formats.sources import sentence_groups
from smtdb._jobs.handle import Handle
from smtdb._models.lm.perplexity import by_sentence, of_text
from smtdb._options import Encoded, Tokenizing
from smtdb._types import Perplexity, Text


def tokens(handle: Handle, text: Text, options: Tokenizing) -> Iterator[list[str]]:
    store = handle.reader()
    side = options["side"]
    encoding = options.get("encoding")
    groups = sentence_groups(text, {"encoding": encoding}, wanted_by(store, {}), SIDES.index(side))
    return Tokeniser(store).words(groups, side)


def perplexity(handle: Handle, text: Text, options: Encoded) -> Perplexity:
    return of_text(handle.reader(), text, options.get("encoding"))


def perplexities(handle: Handle, text: Text, options: Encoded) -> Iterator[Perplexity]:
    return by_sentence(handle.reader(), text, options.get("encoding"))
