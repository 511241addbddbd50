"""A user's dictionary, as prior counts. It is kept as words, so it applies to later text too."""

import numpy as np

from smtdb._arrays import Array
from smtdb._corpus.matching import wanted_by
from smtdb._corpus.stored import note_given_files
from smtdb._corpus.tokeniser import Tokeniser
from smtdb._formats.lines import is_path
from smtdb._formats.pairs import PairBatch, batched
from smtdb._formats.sources import dictionary_entries
from smtdb._report import counted, log
from smtdb._store import catalogue
from smtdb._store.workspace import Workspace
from smtdb._types import Text

_PRIOR_COUNT = 10.0  # An entry weighs as much as so many links.


def store_dictionary(workspace: Workspace, text: Text, encoding: str | None) -> None:
    """Store the dictionary in place of any other. An empty one only removes that."""
    store = workspace.store
    tokeniser = Tokeniser(store)
    entries = 0
    store.run("corpus/begin_dictionary")
    for batch in batched(dictionary_entries(text, encoding, wanted_by(store, {}))):
        with store.given("entry", **_word_pairs(tokeniser, batch, entries)):
            store.run("corpus/add_entries")
        entries += len(batch.source)
    digest, usable = store.row("corpus/dictionary_digest")
    if digest != catalogue.setting(store, "dictionary"):
        with workspace.changing():
            store.run("corpus/save_dictionary")
            note_given_files(store, [str(text)] if is_path(text) else [])
            store.run("store/set_setting", name="dictionary", value=digest)
    if not entries:
        log.info("the database now has no dictionary")
        return
    report = log.info if usable else log.warning
    report(f"the corpus has the words of {usable:,} of the dictionary's {counted(entries, 'line')}")


def _word_pairs(tokeniser: Tokeniser, batch: PairBatch, first_entry: int) -> dict[str, Array]:
    """An entry of several words shares its count among all pairs of them."""
    source = tokeniser.encode(batch.source, "source").words()
    target = tokeniser.encode(batch.target, "target").words()
    partners = target.take(source.owners())  # A row for each source word.
    source_word = partners.owners()
    entry = source.owners()[source_word]
    pairs_in_entry = np.maximum(source.lengths() * target.lengths(), 1)
    return {
        "line": first_entry + entry,
        "source": source.values[source_word],
        "target": partners.values,
        "count": _PRIOR_COUNT / pairs_in_entry[entry],
    }
