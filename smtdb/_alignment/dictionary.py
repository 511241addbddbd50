"""A user's dictionary, as prior counts for the HMM."""

import numpy as np

from smtdb._arrays import UNKNOWN
from smtdb._corpus.pairs import batched
from smtdb._corpus.sources import dictionary_entries
from smtdb._corpus.tokeniser import Tokeniser
from smtdb._report import counted, log
from smtdb._store.workspace import Workspace
from smtdb._types import Text

_PRIOR_COUNT = 10.0


def store_dictionary(workspace: Workspace, text: Text, encoding: str | None) -> str:
    """Store the dictionary in place of any other. Returns a hash of it."""
    with workspace.publishing() as store:
        store.run("hmm/dictionary_begin")
        tokeniser, entries, usable = Tokeniser(store), 0, 0
        for batch in batched(dictionary_entries(text, encoding)):
            source = tokeniser.encode(batch.source, "source").ids
            target = tokeniser.encode(batch.target, "target").ids
            # An entry of several words shares its count among all pairs of them.
            partners = target.take(source.owners())
            entry, f = source.owners()[partners.owners()], source.values[partners.owners()]
            count = _PRIOR_COUNT / (source.lengths() * target.lengths())[entry]
            known = (f != UNKNOWN) & (partners.values != UNKNOWN)
            with store.given("entry", f=f[known], e=partners.values[known], count=count[known]):
                store.run("hmm/dictionary_add")
            entries, usable = entries + len(batch.source), usable + len(np.unique(entry[known]))
        digest = str(store.value("hmm/dictionary_finish"))
    report = log.info if usable else log.warning
    report(f"the corpus has the words of {usable:,} of the dictionary's {counted(entries, 'line')}")
    return digest
