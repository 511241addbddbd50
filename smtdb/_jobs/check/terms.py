"""Findings about a glossary's terms."""

from collections.abc import Iterator

import numpy as np

from smtdb._corpus.glossary import Glossary, has_form_of
from smtdb._jobs.check.batch import Batch
from smtdb._jobs.check.kinds import GLOSSARY, Flaw, quoted


def term_flaws(batch: Batch, glossary: Glossary) -> Iterator[tuple[int, Flaw]]:
    source = batch.sides.source
    pieces, index = source.tokens.different_pieces()
    may_begin = [glossary.may_begin_term(piece.word) for piece in pieces]
    is_candidate = source.total(np.take(may_begin, index) | (source.tokens.kind > 0)) > 0
    for row in np.flatnonzero(is_candidate).tolist():
        located = source.located(row)
        written = [word.text for word in located]
        kinds = source.tokens.kind[source.of_row(row)].tolist()
        words = [
            text if kind else word
            for word, text, kind in zip(source.words(row), written, kinds, strict=True)
        ]
        for first, end, renderings in glossary.uses(words, written):
            translations = [rendering.translation for rendering in renderings]
            if not any(has_form_of(one, batch.sides.target.lines[row]) for one in translations):
                place = located[first].start, located[end - 1].end
                term = quoted([source.lines[row][slice(*place)]])
                message = f"The glossary translates {term} as {quoted(translations, 'or')}."
                yield row, Flaw(GLOSSARY, message, source=[place])
