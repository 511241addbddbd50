"""`terms`: how a key term is rendered, and where it is not."""

import re
from collections import Counter

from smtdb._corpus.glossary import has_form_of
from smtdb._descriptions import KeyTerm, TermRendering
from smtdb._formats.lines import checked_string
from smtdb._jobs.lookup import sought as seeking
from smtdb._jobs.lookup.concordance import Concordance, renderings_of
from smtdb._jobs.lookup.sought import Sought
from smtdb._options import KeyTermChecking
from smtdb._pipeline import using
from smtdb._store.engine import Store
from smtdb._text.languages import UNSPACED

_MOST_FORMS = 1000  # That a wildcard stands for.
_SAMPLE = 2000  # Pairs, whose links show the renderings.
# What the links show more seldom may be a mistake, of the translator's or of the model's.
_LEAST_USES = 2
_LEAST_SHARE = 0.05
_SHORTEST_IN_A_COMPOUND = 4  # Letters. A shorter rendering would be found in other words by chance.


def report(store: Store, term: str, options: KeyTermChecking) -> KeyTerm:
    aligner = using.open_aligner(store, options.get("model"), None)
    sought = _sought(store, checked_string(term), options.get("side"))
    concordance = Concordance(store, sought, aligner)
    given = options.get("renderings") or []
    renderings = [text for text in ([given] if isinstance(given, str) else given) if text.strip()]
    renderings = renderings or _usual_renderings(concordance)

    uses = Counter(dict.fromkeys(renderings, 0))
    lacking = []
    for pair, _ in concordance.in_order(0, concordance.size):
        translation = pair["target"] if sought.side == "source" else pair["source"]
        present = [text for text in uses if _is_in(text, translation)]
        as_written = [text for text in present if text.casefold() in translation.casefold()]
        uses.update(as_written or present)
        if not present:
            lacking.append(pair)
    return KeyTerm(
        side=sought.side,
        term=sought.text,
        pairs=concordance.size,
        renderings=[TermRendering(text=text, pairs=count) for text, count in uses.most_common()],
        lacking=lacking,
    )


def _usual_renderings(concordance: Concordance) -> list[str]:
    """One that is a form of a commoner one, or has it within it, is not listed again."""
    counts = renderings_of(concordance.best(_SAMPLE))
    least = max(min(_LEAST_USES, concordance.size), _LEAST_SHARE * counts.total())
    usual: list[str] = []
    for text, count in counts.most_common():
        if count >= least and not any(_is_in(commoner, text) for commoner in usual):
            usual.append(text)
    return usual


def _is_in(rendering: str, text: str) -> bool:
    if len(rendering) >= _SHORTEST_IN_A_COMPOUND or UNSPACED.search(rendering):
        return has_form_of(rendering, text)
    as_a_word = rf"(?<!\w){re.escape(rendering.casefold())}\w?(?!\w)"
    return bool(re.search(as_a_word, text.casefold()))


def _sought(store: Store, term: str, side: str | None) -> Sought:
    """On the side that was asked for, or else on that which has it most."""
    found = [] if seeking.has_wildcards(term) else seeking.as_typed(store, term)
    if not found:
        words = seeking.matching_words(store, term, _MOST_FORMS)
        for its_side in dict.fromkeys(word.side for word in words):
            forms = [word for word in words if word.side == its_side]
            ids = [word.word_id for word in forms]
            found.append(Sought(its_side, term, ids, False, sum(word.count for word in forms)))
    found = [one for one in found if side in (None, one.side)]
    if not found:
        raise seeking.not_found(term)
    return max(found, key=lambda one: Concordance(store, one, None).size)
