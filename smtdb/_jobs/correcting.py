"""Save single corrections, take them back, and list them."""

from collections.abc import Iterator, Sequence

from smtdb._corpus.gold import checked_gold, gold_pairs
from smtdb._corrections.current import corrections_of
from smtdb._corrections.gold import gold_among
from smtdb._corrections.inbox import Correction, new_id
from smtdb._corrections.parts import TextCutter
from smtdb._errors import SmtError
from smtdb._formats.lines import checked_string
from smtdb._jobs.handle import Handle
from smtdb._types import GoldPair, SavedTranslation


def remember(
    handle: Handle, source: str, target: str | Sequence[str], context: str, plural: str
) -> None:
    forms = [target] if isinstance(target, str) else list(target)
    for text in (context, plural):
        checked_string(text)
    if not forms or not all(checked_string(text).strip() for text in (source, *forms)):
        raise SmtError("a pair with an empty side cannot be saved. Give both sides.")
    if len(forms) > 1 and not plural:
        raise SmtError("several translations are the forms of a plural. Give --plural too.")
    store = handle.reader()
    if plural:
        handle.inbox.add(
            [Correction(new_id(), False, source, forms[0], None, context, plural, forms)]
        )
        return
    pairs = TextCutter(store).pairs(source, forms[0])
    corrections = [Correction(new_id(), False, *pair, context=context) for pair in pairs]
    if pairs[-1][0] != source:  # It may have been saved whole before.
        corrections = _taken_back(handle, [source], context) + corrections
    handle.inbox.add(corrections)


def forget(handle: Handle, source: str, context: str) -> bool:
    store = handle.reader()
    parts = TextCutter(store).every_part(checked_string(source), corrections_of(store).translations)
    corrections = _taken_back(handle, list(parts), context)
    if corrections:
        handle.inbox.add(corrections)
    return bool(corrections)


def _taken_back(handle: Handle, sources: list[str], context: str) -> list[Correction]:
    translations = handle.corrections().translations
    found = (one.translation for source in sources for one in translations.of(source))
    return [
        Correction(new_id(), False, one.source, None, context=context, plural=one.plural or "")
        for one in found
        if (one.context or "") == context
    ]


def saved(handle: Handle) -> Iterator[SavedTranslation]:
    return iter([one.translation for one in handle.corrections().translations])


def saved_within(handle: Handle, source: str, context: str) -> list[str]:
    """The saved translations of a text and of its parts. They change whenever one is saved."""
    store = handle.reader()
    translations = corrections_of(store).translations
    parts = TextCutter(store).every_part(source, translations)
    found = (one.translation for part in parts for one in translations.of(part))
    return [
        text
        for one in found
        if (one.context or "") == context
        for text in one.forms or [one.target]
    ]


def save_gold(handle: Handle, source: str, target: str, links: str | None) -> None:
    pair = checked_gold(handle.reader(), source, target, links or "")
    kept = None if links is None else pair.links
    handle.inbox.add([Correction(new_id(), True, pair.source, pair.target, kept)])


def gold_links(handle: Handle, source: str, target: str) -> str | None:
    found = gold_among(handle.reader(), [source], [target], from_files_too=True)
    return str(found[0].links) if found else None


def gold(handle: Handle) -> Iterator[GoldPair]:
    store = handle.reader()
    return gold_pairs(store, dict(corrections_of(store).gold))
