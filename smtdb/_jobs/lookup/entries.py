"""`lookup`: a word's translations, phrases and examples."""

from smtdb._descriptions import PhrasePair, WordEntry, WordTranslation
from smtdb._formats.lines import checked_string
from smtdb._jobs import lexicon
from smtdb._jobs.lexicon import ModelsBySide
from smtdb._jobs.lookup import sought as seeking
from smtdb._jobs.lookup.concordance import Concordance, renderings_of
from smtdb._jobs.lookup.sought import Sought
from smtdb._options import LookingUp
from smtdb._pipeline import using
from smtdb._report import log, silenced
from smtdb._store.engine import Store

# An entry shows at most this many of each.
_TRANSLATIONS = 8
_PHRASES = 8
_EXAMPLES = 3
EXAMPLES_ON_A_PAGE = 20
_MATCHES = 12  # Of a wildcard.
_SAMPLE = 300  # Pairs, whose links give a phrase its translations.


def look_up(store: Store, text: str, options: LookingUp) -> list[WordEntry]:
    """An entry for each side that has the text, or else for each word that it matches."""
    text = checked_string(text)
    model = options.get("model")
    has_aligner = bool(using.trained_for(store, "aligner"))
    by_side = lexicon.models(store, model) if model or has_aligner else {}
    if not by_side:
        log.info("for translations, train a model with: smtdb train DB --model hmm")

    def entries_of(every: list[Sought]) -> list[WordEntry]:
        return [_entry(store, sought, by_side, options.get("page")) for sought in every]

    entries = entries_of(seeking.as_typed(store, text))
    occurring = [entry for entry in entries if entry["count"] or entry["pairs"]]
    if not occurring and (seeking.has_wildcards(text) or not entries):
        occurring = entries_of(_matching(store, text))
    entries = occurring or entries
    if not entries:
        raise seeking.not_found(text)
    return entries


def _matching(store: Store, text: str) -> list[Sought]:
    words = seeking.matching_words(store, text, _MATCHES)
    if words and words[0].total > _MATCHES:
        log.warning(
            f"these are the commonest {_MATCHES} of the {words[0].total:,} words that match"
        )
    return [Sought(word.side, word.word, [word.word_id], False, word.count) for word in words]


def _entry(store: Store, sought: Sought, by_side: ModelsBySide, page: int | None) -> WordEntry:
    with silenced():
        aligner = using.open_aligner(store, by_side[sought.side]["name"], None) if by_side else None
    concordance = Concordance(store, sought, aligner)
    if page:
        examples = list(concordance.in_order((page - 1) * EXAMPLES_ON_A_PAGE, EXAMPLES_ON_A_PAGE))
    elif aligner:
        examples = concordance.best(_EXAMPLES)
    else:
        examples = list(concordance.in_order(0, _EXAMPLES))
    translations = []
    if aligner and sought.is_phrase:
        translations = _of_phrase(concordance)
    elif aligner:
        (word_id,) = sought.ids
        translations = lexicon.translations(store, by_side, sought.side, word_id, _TRANSLATIONS)
    return WordEntry(
        side=sought.side,
        word=sought.text,
        count=sought.uses,
        translations=translations,
        phrases=_phrases(store, sought),
        examples=[example.pair for example in examples],
        pairs=concordance.size,
    )


def _of_phrase(concordance: Concordance) -> list[WordTranslation]:
    """Its shares count the pairs in which it is linked to nothing, too."""
    sample = concordance.best(_SAMPLE)
    return [
        WordTranslation(word=text, p=round(count / len(sample), 4), p_back=None, count=count)
        for text, count in renderings_of(sample).most_common(_TRANSLATIONS)
    ]


def _phrases(store: Store, sought: Sought) -> list[PhrasePair]:
    rows = store.rows("inspect/phrases", side=sought.side, text=sought.text, most=_PHRASES)
    return [
        PhrasePair(source=source, target=target, count=count, p_target=p_target, p_source=p_source)
        for source, target, count, p_target, p_source in rows
    ]
