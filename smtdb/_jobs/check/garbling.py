"""Findings about text that a machine has garbled: loops, and the wrong encoding."""

import re
from collections.abc import Iterator
from typing import NamedTuple

import ftfy
import numpy as np
from ftfy.badness import is_bad

from smtdb._arrays import Array, Ragged
from smtdb._jobs.check.batch import Batch, BatchSide
from smtdb._jobs.check.codes import has_branches
from smtdb._jobs.check.kinds import LOOP, MOJIBAKE, Flaw, Range, quoted
from smtdb._jobs.word_kinds import word_length
from smtdb._kernel import inner_kernel
from smtdb._text.cutting import Piece

# A letter that is read byte by byte becomes several, of which the last may be lost as a space.
_BYTE_BY_BYTE = re.compile(r"[^\0-\x7f](?:[^\0-\x7f]|(?<=[ÂÃ]) |(?<=[\x80-\x9f]))")
_LONGEST_PERIOD = 16  # Tokens.
# What is said again must have so many letters in all: if it is said twice, or more often.
_LEAST_TWICE = 25
_LEAST_OFTEN = 4
_REPLACEMENT = "\ufffd"
_NOT_ASCII = re.compile(r"\S*[^\x00-\x7f]\S*")
# Every UTF-8 sequence begins with one of these, when it is read in an encoding of one byte.
_TELLTALE = re.compile("[Â-ôĂăĐÐРСвГ√‚Î\ufffd]")


class _Loops(NamedTuple):
    """For each line, its longest run of tokens that repeat those one period before."""

    first: Array
    end: Array
    period: Array
    letters: Array


def loop_flaws(batch: Batch) -> Iterator[tuple[int, Flaw]]:
    source, target = map(_loops, batch.sides)
    for row in np.flatnonzero((target.letters > 0) & (source.letters == 0)).tolist():
        text = batch.sides.target.lines[row]
        if has_branches(text):
            continue
        located = batch.sides.target.located(row)
        first = target.first[row]
        once = text[located[first - target.period[row]].start : located[first - 1].end]
        times = 1 + (target.end[row] - first) // target.period[row]
        again = located[first].start, located[target.end[row] - 1].end
        message = f"The translation says {quoted([once])} {times} times."
        yield row, Flaw(LOOP, message, target=[again])


def _loops(side: BatchSide) -> _Loops:
    loops = _Loops(*np.zeros((len(_Loops._fields), len(side.lines)), np.int64))
    letters = side.tokens.of_pieces(word_length) * side.is_word
    _find_loops(Ragged(side.tokens.ids.start, side.hashes), letters, loops)
    return loops


@inner_kernel
def _find_loops(lines: Ragged, letters: Array, loops: _Loops) -> None:
    for k in range(len(lines.start) - 1):
        start = lines.start[k]
        end = lines.start[k + 1]
        for period in range(1, min(_LONGEST_PERIOD, (end - start) // 2) + 1):
            run = 0
            size = 0
            for at in range(start + period, end):
                if lines.values[at] != lines.values[at - period]:
                    run = 0
                    size = 0
                    continue
                run += 1
                size += letters[at]
                least = _LEAST_OFTEN if run >= 2 * period else _LEAST_TWICE
                if run >= period and size >= least and size > loops.letters[k]:
                    loops.first[k] = at + 1 - run - start
                    loops.end[k] = at + 1 - start
                    loops.period[k] = period
                    loops.letters[k] = size


def _may_be_garbled(piece: Piece) -> bool:
    return bool(_TELLTALE.search(piece.written))


def mojibake_flaws(batch: Batch) -> Iterator[tuple[int, Flaw]]:
    in_source, in_target = (side.rows_with(_may_be_garbled) for side in batch.sides)
    for row in np.flatnonzero(in_source | in_target).tolist():
        texts = batch.texts(row)
        source, target = map(_garbled, texts)
        if source or target:
            text, (place, *_) = (texts.target, target) if target else (texts.source, source)
            word = text[slice(*place)]
            repaired = ftfy.fix_encoding(word)
            guess = f" It may be {quoted([repaired])}." if repaired != word else ""
            message = f"{quoted([word])} was read in the wrong encoding.{guess}"
            yield row, Flaw(MOJIBAKE, message, source, target)


def _garbled(text: str) -> list[Range]:
    if _REPLACEMENT not in text and not (_BYTE_BY_BYTE.search(text) and is_bad(text)):
        return []
    repaired = ftfy.fix_encoding(text)
    words = _NOT_ASCII.finditer(text)
    return [word.span() for word in words if _REPLACEMENT in word[0] or word[0] not in repaired]
