"""For each row of words, find the other side's rows that have most of their translations.

A row is a sentence or a whole document. Only words that few rows have are looked up, so the time
grows with the number of rows, and not with its square.
"""

from typing import NamedTuple

import numpy as np

from smtdb._arrays import Array, Ragged
from smtdb._kernel import kernel

_MOST_ROWS_OF_A_WORD = 300
_TIE_BREAK = 1e-3  # Of equal rows, that nearest to the same place in its side wins.


class Retrieved(NamedTuple):
    """Each has a row for each query, with the best first. Where there are too few, row is -1."""

    row: Array
    score: Array  # The sum of the surprise of the words that the two share, in nats.


@kernel
def retrieve(
    queries: Ragged, rows: Ragged, translations: Ragged, scale: Array, count: int
) -> Retrieved:
    """The `count` best rows for each query. A row's score is multiplied by its `scale`."""
    query_count = len(queries.start) - 1
    row_count = len(rows.start) - 1
    rows_of_word = _inverted(rows, len(translations.start) - 1)
    found = Retrieved(np.full((query_count, count), -1), np.zeros((query_count, count)))
    score = np.zeros(row_count)
    met = np.empty(row_count, np.int64)
    last_asked_by = np.full(len(translations.start) - 1, -1)
    for query in range(query_count):
        met_count = 0
        for f in queries.values[queries.start[query] : queries.start[query + 1]]:
            for e in translations.values[translations.start[f] : translations.start[f + 1]]:
                holders = rows_of_word.values[rows_of_word.start[e] : rows_of_word.start[e + 1]]
                if last_asked_by[e] == query or not 0 < len(holders) <= _MOST_ROWS_OF_A_WORD:
                    continue
                last_asked_by[e] = query
                surprise = np.log((row_count + 1) / len(holders))
                for row in holders:
                    if score[row] == 0:
                        met[met_count] = row
                        met_count += 1
                    score[row] += surprise
        for row in met[:met_count]:
            distance = abs(row / row_count - query / query_count)
            value = score[row] * scale[row] - _TIE_BREAK * distance
            score[row] = 0
            place = count
            while place > 0 and value > found.score[query, place - 1]:
                if place < count:
                    found.score[query, place] = found.score[query, place - 1]
                    found.row[query, place] = found.row[query, place - 1]
                place -= 1
            if place < count:
                found.score[query, place] = value
                found.row[query, place] = row
    return found


@kernel
def _inverted(rows: Ragged, word_count: int) -> Ragged:
    """For each word, the rows that have it. A word that too many have keeps just one too many."""
    size = np.zeros(word_count, np.int64)
    start = np.zeros(word_count + 1, np.int64)
    holders = np.empty(0, np.int32)
    for is_filling in (False, True):
        last_row = np.full(word_count, -1)
        for row in range(len(rows.start) - 1):
            for word in rows.values[rows.start[row] : rows.start[row + 1]]:
                if last_row[word] != row and size[word] <= _MOST_ROWS_OF_A_WORD:
                    if is_filling:
                        holders[start[word] + size[word]] = row
                    last_row[word] = row
                    size[word] += 1
        if not is_filling:
            for word in range(word_count):
                start[word + 1] = start[word] + size[word]
                size[word] = 0
            holders = np.empty(start[-1], np.int32)
    return Ragged(start, holders)
