"""`terms`: how a key term is rendered, and where it is not."""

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

_MOST_FORMS = 1000  # That a wildcard stands for.
_SAMPLE = 2000  # Pairs, whose links show the renderings.
# What the links show more seldom may be a mistake, of the translator's or of the model's.
_LEAST_USES = 2
_LEAST_SHARE = 0.05


def report(store: Store, term: str, options: KeyTermChecking) -> KeyTerm:
    aligner = using.open_aligner(store, options.get("model"), None)
    sought = _sought(store, checked_string(term), options.get("side"))
    concordance = Concordance(store, sought, aligner)
    given = options.get("renderings") or []
    renderings = [text for text in ([given] if isinstance(given, str) else given) if text.strip()]
    if not renderings:
        counts = renderings_of(concordance.best(_SAMPLE))
        least = max(min(_LEAST_USES, concordance.size), _LEAST_SHARE * counts.total())
        renderings = [text for text, count in counts.most_common() if count >= least]

    uses = Counter(dict.fromkeys(renderings, 0))
    lacking = []
    for pair, _ in concordance.in_order(0, concordance.size):
        translation = pair["target"] if sought.side == "source" else pair["source"]
        present = [text for text in uses if has_form_of(text, translation)]
        uses.update(present)
        if not present:
            lacking.append(pair)
    return KeyTerm(
        side=sought.side,
        term=sought.text,
        pairs=concordance.size,
        renderings=[TermRendering(text=text, pairs=count) for text, count in uses.most_common()],
        lacking=lacking,
    )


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
