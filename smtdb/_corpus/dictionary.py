"""A user's dictionary, as prior counts. It is kept as words, so it applies to later text too."""

import numpy as np

from smtdb._corpus.matching import wanted_by
from smtdb._corpus.pairs import batched
from smtdb._corpus.sources import dictionary_entries
from smtdb._corpus.tokeniser import Tokeniser
from smtdb._report import counted, log
from smtdb._store import catalogue
from smtdb._store.workspace import Workspace
from smtdb._types import Text

_PRIOR_COUNT = 10.0


def store_dictionary(workspace: Workspace, text: Text, encoding: str | None) -> None:
    """Store the dictionary in place of any other. An empty one only removes that."""
    store, tokeniser, entries = workspace.store, Tokeniser(workspace.store), 0
    store.run("corpus/begin_dictionary")
    for batch in batched(dictionary_entries(text, encoding, wanted_by(store, {}))):
        source = tokeniser.encode(batch.source, "source").words()
        target = tokeniser.encode(batch.target, "target").words()
        # An entry of several words shares its count among all pairs of them.
        partners = target.take(source.owners())
        entry, f = source.owners()[partners.owners()], source.values[partners.owners()]
        count = _PRIOR_COUNT / np.maximum(source.lengths() * target.lengths(), 1)[entry]
        with store.given(
            "entry", line=entries + entry, source=f, target=partners.values, count=count
        ):
            store.run("corpus/add_entries")
        entries += len(batch.source)
    digest, usable = store.row("corpus/dictionary_digest")
    if digest != catalogue.setting(store, "dictionary", "unknown"):
        with workspace.changing():
            store.run("corpus/save_dictionary")
            store.run("store/set_setting", name="dictionary", value=digest)
    if not entries:
        log.info("the database now has no dictionary")
    else:
        report = log.info if usable else log.warning
        report(
            f"the corpus has the words of {usable:,} of the dictionary's {counted(entries, 'line')}"
        )
