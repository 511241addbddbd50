"""The tasks that the phrase table's passes are made of."""

from typing import Any

import numpy as np

from smtdb._aligning.linker import Linker, LinkOptions
from smtdb._aligning.linking import Links
from smtdb._arrays import Array, Both, Ragged, starts
from smtdb._corpus.stored import CodedLines, LineRange, coded_lines
from smtdb._em.executor import Task
from smtdb._em.tables import TEXT
from smtdb._formats.pairs import PairBatch
from smtdb._models.hmm.aligner import HmmAligner
from smtdb._models.hmm.parameters import BOTH_DIRECTIONS
from smtdb._models.phrases import extraction, fitting, subwords
from smtdb._models.phrases.extraction import CONTENT, LINKED, OPTIONAL, Aligned, Occurrences
from smtdb._store import catalogue
from smtdb._store.catalogue import GIVEN_LINKS
from smtdb._store.engine import Store

COUNTED = "compression lz4, row_group_size 32768"  # The form of a file of counts.
_BRIEFLY_KEPT = "compression uncompressed, row_group_size 32768"
NETWORK, SUBWORDS = range(2)  # The parts of `learn`.

# Upper bounds on the scratch space for a phrase pair.
_BYTES_PER_PAIR = 140
_BYTES_PER_LETTER = 2
# Primes, which mix a source phrase's first word, last word and length into its stripe.
_FIRST_WORD_FACTOR = 1009
_LAST_WORD_FACTOR = 31


def link(task: Task, lines: LineRange) -> int:
    """Saves a shard's `links`. Returns the most scratch space that its phrases can take."""
    store = task.store
    text = coded_lines(store, lines, task.job.size.limit)
    if task.job.record.settings["links"] == GIVEN_LINKS:
        links = _given_links(store, lines, text)
    else:
        links = _model_links(task, text)
    i = text.source.start[links.pair] + links.source
    j = text.target.start[links.pair] + links.target
    with (
        store.given("link", i=i, j=j),
        store.given("source_token", i=np.arange(len(text.source.values)), f=text.source.values),
        store.given("target_token", j=np.arange(len(text.target.values)), e=text.target.values),
    ):
        task.save("links", "phrases/link_tokens")

    found = extraction.extract(_aligned(store, text), task.job.record.constants["longest_phrase"])
    spellings = _spellings(store)
    letters = _letters(spellings.source, text.source, found.source_start, found.source_end)
    letters += _letters(spellings.target, text.target, found.target_start, found.target_end)
    return _BYTES_PER_PAIR * len(found.previous) + _BYTES_PER_LETTER * letters


def _letters(spellings: Ragged, side: Ragged, first: Array, end: Array) -> int:
    """The number of letters in all these ranges of tokens."""
    letters_before = starts(spellings.lengths()[side.values])
    return int((letters_before[end] - letters_before[first]).sum())


def _given_links(store: Store, lines: LineRange, text: CodedLines) -> Links:
    with store.given("batch_line", pair=np.arange(len(text.lines)), line=text.lines):
        columns = store.arrays("phrases/given_links", first=lines.first, last=lines.last)
    return Links(**columns, confidence=np.ones(len(columns["pair"]), np.float32))


def _model_links(task: Task, text: CodedLines) -> Links:
    """Ids are enough, but for gold links, an encoder and spans, whose pairs are read again."""
    store = task.store
    record = task.job.record
    aligner = HmmAligner(store, catalogue.records(store, record.settings["links"]))
    options = LinkOptions(threshold=record.constants["threshold"])
    linker = Linker(aligner, list(BOTH_DIRECTIONS), options)
    span_words = list(aligner.tokeniser.settings.kinds)
    span_ids = store.arrays("corpus/word_ids", side="source", words=span_words)["word_id"]
    is_read = np.full(len(text.lines), aligner.has_gold or aligner.refines)
    is_read[text.source.owners()[np.isin(text.source.values, span_ids)]] = True

    by_text = Links.none()
    if is_read.any():
        rows = np.flatnonzero(is_read)
        with store.given("batch_line", line=text.lines[rows]):
            first = int(text.lines[0])
            written = store.arrays("phrases/text", first=first, last=int(text.lines[-1]))
        batch = PairBatch.numbered(1, written["source"].tolist(), written["target"].tolist())
        linked = linker.linked(batch)
        # The stored tokens of a file of format 1 may not be those that are cut now.
        is_read[rows] &= linked.source.ids.lengths() == text.source.lengths()[rows]
        is_read[rows] &= linked.target.ids.lengths() == text.target.lengths()[rows]
        by_text = linked.links._replace(pair=rows[linked.links.pair])
        by_text = by_text.take(is_read[by_text.pair])

    rows = np.flatnonzero(~is_read)
    by_ids = linker.links(text.source.take(rows), text.target.take(rows))
    return Links.joined([by_text, by_ids._replace(pair=rows[by_ids.pair])])


def _aligned(store: Store, text: CodedLines) -> Aligned:
    links = store.arrays("phrases/links")
    pair = text.source.owners()[links["i"]]
    i = links["i"] - text.source.start[pair]
    j = links["j"] - text.target.start[pair]
    start = starts(np.bincount(pair, minlength=len(text.lines)))
    return Aligned(text.source, text.target, Ragged(start, i), j)


def _spellings(store: Store) -> Both[Ragged]:
    """Each side's words by id, as UTF-8 with a space after each."""

    def read(side: str) -> Ragged:
        letters = np.frombuffer(store.value("phrases/spellings", side=side), np.uint8)
        return Ragged(np.append(0, np.flatnonzero(letters == ord(" ")) + 1), letters)

    return store.remember("spellings", lambda: Both(read("source"), read("target")))


def extract(task: Task, lines: LineRange, stripes: int, wanted: range) -> None:
    """Saves a shard's `occurrences` in the wanted stripes, in the order of those."""
    store = task.store
    job = task.job
    text = coded_lines(store, lines, job.size.limit)
    source = text.source.values
    target = text.target.values
    aligned = _aligned(store, text)
    origins = extraction.origins_of(aligned)
    if job.record.settings["context"] and not job.updates and 0 in wanted:
        fitting.save_examples(task, text, Ragged(text.target.start, origins))

    found = extraction.extract(aligned, job.record.constants["longest_phrase"])
    found = _with_repeats(store, lines, text, found)
    stripe = _mixed(source, found) % stripes
    order = np.argsort(stripe.astype(np.int16), kind="stable")
    first, end = np.searchsorted(stripe[order], [wanted.start, wanted.stop])
    order = order[first:end]
    found = found.take(order)

    # The source's tokens come first, and then the target's.
    weight_before = np.append(0, np.cumsum(store.arrays("phrases/token_weights")["log_weight"]))
    target_weight_before = weight_before[len(source) :]
    words = _spellings(store)
    with (
        store.given_ragged(
            "phrase_text",
            source=extraction.spelled(words.source, source, found.source_start, found.source_end),
            target=extraction.spelled(words.target, target, found.target_start, found.target_end),
        ),
        store.given(
            "phrase_facts",
            stripe=stripe[order],
            lex_source=weight_before[found.source_end] - weight_before[found.source_start],
            lex_target=target_weight_before[found.target_end]
            - target_weight_before[found.target_start],
            previous=found.previous,
            following=found.following,
            inside=_insides(store, aligned, found, origins),
        ),
    ):
        task.save("occurrences", "phrases/occurrences", form=TEXT)


def _with_repeats(
    store: Store, lines: LineRange, text: CodedLines, found: Occurrences
) -> Occurrences:
    """A pair that corrects older ones counts several times."""
    repeats = store.arrays("phrases/repeats", first=lines.first, last=lines.last)
    if not len(repeats["line"]):
        return found
    times_of_line = np.ones(lines.last + 1 - lines.first, np.int64)
    times_of_line[repeats["line"] - lines.first] = repeats["times"]
    line = text.lines[text.source.owners()[found.source_start]]
    return found.take(np.repeat(np.arange(len(line)), times_of_line[line - lines.first]))


def _mixed(source: Array, found: Occurrences) -> Array:
    """A number that is the same for every occurrence of a source phrase."""
    first_word = source[found.source_start].astype(np.int64)
    last_word = source[found.source_end - 1]
    length = found.source_end - found.source_start
    return np.asarray(first_word * _FIRST_WORD_FACTOR + last_word * _LAST_WORD_FACTOR + length)


def _insides(store: Store, aligned: Aligned, found: Occurrences, origins: Array) -> Array:
    pair_of_link = aligned.link_source.owners()

    def states(side: str, words: Ragged, linked_positions: Array) -> Array:
        optional = store.arrays("phrases/optional_ids", side=side)["word_id"]
        state = np.where(np.isin(words.values, optional), OPTIONAL, CONTENT).astype(np.int8)
        state[words.start[pair_of_link] + linked_positions] = LINKED
        return state

    source = states("source", aligned.source, aligned.link_source.values)
    target = states("target", aligned.target, aligned.link_target)
    origin_tokens = aligned.source.start[aligned.target.owners()] + origins
    inside = np.zeros(len(found.previous), np.int32)
    extraction.insides(found, origin_tokens, source, target, inside)
    return inside


def count(task: Task) -> None:
    """An update's pairs are not pruned, since they may add to those that the model has."""
    settings = task.job.record.settings
    is_pruned = settings["pruned"] and not task.job.updates
    is_compact = settings["compact"] and not task.job.updates
    with task.interim("counted", "phrases/count", form=_BRIEFLY_KEPT):
        task.save("new_targets", "phrases/targets")
        task.save("new_pairs", "phrases/prune", form=COUNTED, pruned=is_pruned, compact=is_compact)


def learn(task: Task) -> Any:
    if task.part == SUBWORDS:
        return subwords.learn(task)
    return fitting.fit(task) if task.has("source_example") else None
