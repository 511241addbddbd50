"""What a user types, as words of the vocabulary."""

import re
from typing import Any, NamedTuple

from smtdb._arrays import SIDES, UNKNOWN
from smtdb._corpus.tokeniser import Tokeniser
from smtdb._errors import SmtError
from smtdb._store.engine import Store


class Sought(NamedTuple):
    side: str
    text: str
    ids: list[int]
    is_phrase: bool  # If so, it is all of the ids in a row. If not, it is any one.
    uses: int | None = None  # Of a single word.


def as_typed(store: Store, text: str) -> list[Sought]:
    """The text, on each side that has all of its words."""
    found = []
    tokeniser = Tokeniser(store)
    for side in SIDES:
        tokens = tokeniser.encode([text], side)
        words = tokens.words().values.tolist()
        # Some words are cut otherwise when they stand alone, as l' is.
        is_one_form = len(text.split()) == 1
        whole = store.rows("inspect/word", side=side, word="".join(words)) if is_one_form else []
        ids = tokens.ids.values.tolist()
        if whole and whole[0][1] is not None:  # Or else its text has been unloaded.
            word_id, uses = whole[0]
            found.append(Sought(side, "".join(words), [word_id], is_phrase=False, uses=uses))
        elif len(ids) > 1 and UNKNOWN not in ids:
            found.append(Sought(side, " ".join(words), ids, is_phrase=True))
    return found


def has_wildcards(text: str) -> bool:
    return "*" in text or "?" in text


def matching_words(store: Store, text: str, most: int) -> list[Any]:
    """The commonest words that match the wildcards; or if none does, with any accents."""
    literal = re.sub(r"[\\%_]", r"\\\g<0>", text.strip())
    pattern = literal.replace("*", "%").replace("?", "_")
    step = "inspect/matching_words"
    exact = store.named_rows(step, pattern=pattern, most=most, any_accents=False)
    return exact or store.named_rows(step, pattern=pattern, most=most, any_accents=True)


def not_found(text: str) -> SmtError:
    return SmtError(
        f"neither language has {text!r}.\nTo search, put * for any letters, or ? for one."
    )
