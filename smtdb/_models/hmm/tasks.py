"""The tasks that the HMM's passes are made of."""

from collections.abc import Callable, Iterator

import numpy as np

from smtdb._arrays import SIDES, UNKNOWN, Array, Ragged, starts
from smtdb._corpus.stored import SENTENCES, LineRange, coded_lines
from smtdb._em import occurrences
from smtdb._em.cells import CodedPairs
from smtdb._em.executor import Task
from smtdb._em.occurrences import PairCounts, WordTokens
from smtdb._em.pair_table import PairRows
from smtdb._em.run import Pass
from smtdb._em.shards import save_dense
from smtdb._em.tables import SLICED
from smtdb._models.classifier import lessons, study
from smtdb._models.classifier.features import LinkBatch
from smtdb._models.hmm import passes
from smtdb._models.hmm.parameters import (
    BOTH_DIRECTIONS,
    CountTables,
    HmmParameters,
    inferred,
    jump_shape,
    read_sides,
    whose_posteriors,
)
from smtdb._models.hmm.passes import HMM, Evidence, Expected
from smtdb._models.hmm.spelling import signatures

NEGLIGIBLE = 1e-6  # A count that is dropped even without --prune.
_WORDS_AT_ONCE = 100_000
ROWS_AT_ONCE = 400_000


def start_words(task: Task) -> None:
    """Part 0 is the source's, and part 1 the target's."""
    store = task.store
    side = SIDES[task.part]
    store.run("hmm/begin_signatures")
    for first in range(0, store.value("corpus/vocabulary_size", side=side), _WORDS_AT_ONCE):
        words = store.arrays("hmm/spellings", side=side, first=first, count=_WORDS_AT_ONCE)
        bits = signatures(words["word"].tolist(), task.job.record.constants)
        with store.given("batch", word_id=words["word_id"], **bits._asdict()):
            store.run("hmm/add_signatures")
    task.save("words", "hmm/start_words", side=side)


def _parameters(task: Task) -> HmmParameters:
    """The parameters, as the last pass left them."""
    store = task.store
    job = task.job
    sides = store.remember("words", lambda: read_sides(store, job.record, "words", "jumps"))
    tables = []
    if task.has("pair_totals"):
        tables.append(store.remember("counts", lambda: _last_counts(task)))
    elif job.continues:
        tables.append(CountTables.saved(store, job.continues))
    if job.updates:
        tables.append(CountTables.saved(store, job.updates))
    return HmmParameters(sides, tables, job.record.constants)


def _last_counts(task: Task) -> CountTables:
    return CountTables(_rows_of(task, "pair_totals"), _rows_of(task, "prefix_totals"))


def _rows_of(task: Task, table: str) -> PairRows:
    def pieces() -> Iterator[dict[str, Array]]:
        for part in task.parts(table):
            task.show("piece", table, part)
            yield task.store.arrays("hmm/piece")

    task.show("piece", table)
    return PairRows(task.store, task.store.value("hmm/piece_size"), np.float32, pieces())


def expect(
    task: Task,
    batches: list[LineRange],
    stage: int,
    is_opening: bool,
    every: int,
    stripes: int,
    table: str = SENTENCES,
) -> float:
    """The E-step, on one in `every` of these lines. Returns their log-likelihood."""
    counter = _Counter(task, stage, is_opening, stripes)
    for lines in batches:
        text = coded_lines(task.store, lines, task.job.size.limit, every, table)
        if len(text.lines):
            counter.add(CodedPairs.of(text.source, text.target))
    counter.save()
    return float(counter.log_likelihood)


class _Counter:
    """The expected counts of one task's batches."""

    def __init__(self, task: Task, stage: int, is_opening: bool, stripes: int) -> None:
        record = task.job.record
        self.log_likelihood = 0.0
        self._task = task
        self._stage = stage
        self._is_opening = is_opening
        self._stripes = stripes
        self._parameters = _parameters(task)
        directions = [record.direction] if record.settings["independent"] else BOTH_DIRECTIONS
        self._whose = whose_posteriors(directions)
        self._least_in_batch = max(2 * task.job.prune, NEGLIGIBLE)
        self._least_in_cell = self._least_in_batch / 4
        self._pair_counts: list[PairCounts] = []  # Those that are not saved yet.
        # These have a row for each side.
        words = max(len(side.words) for side in self._parameters.sides)
        self._null_counts = np.zeros((len(SIDES), words))
        self._jump_counts = np.zeros((len(SIDES), *jump_shape(record.constants)))

    def add(self, pairs: CodedPairs) -> None:
        self._pair_counts.append(self._counted(pairs))
        if sum(len(counts.f) for counts in self._pair_counts) > ROWS_AT_ONCE:
            self._save_pair_counts()

    def _counted(self, pairs: CodedPairs) -> PairCounts:
        parameters = self._parameters
        tokens = WordTokens.of(pairs)
        jumps = parameters.jumps(is_counted=True)
        evidence = parameters.evidence(pairs, parameters.words_of(pairs), jumps, tokens=tokens)
        expected = Expected.room_for(pairs)
        passes.expect(
            evidence, self._stage, self._is_opening, self._whose, self._least_in_cell, expected
        )
        forward = evidence.source.log_probability.sum()
        reverse = evidence.target.log_probability.sum()
        self.log_likelihood += forward + reverse
        del evidence

        source_null, target_null = self._null_counts
        np.add.at(source_null, pairs.generated.values, expected.source_null.astype(float))
        np.add.at(target_null, pairs.given.values, expected.target_null.astype(float))
        self._jump_counts += [jumps.source.counted(), jumps.target.counted()]
        start, target_tokens = expected.partners
        size = start[-1]
        partners = Ragged(start, pairs.given.values[target_tokens[:size]])
        return occurrences.summed(tokens, partners, expected.counts[:size], self._least_in_batch)

    def save(self) -> None:
        task = self._task
        self._save_pair_counts()
        save_dense(task, "null_counts", self._null_counts, "is_target", "word_id")
        if self._stage == HMM:
            save_dense(task, "jump_counts", self._jump_counts, "is_target", "jump_row", "bucket")

    def _save_pair_counts(self) -> None:
        if not self._pair_counts:
            return
        f, e, count = map(np.concatenate, zip(*self._pair_counts, strict=True))
        self._pair_counts.clear()
        # A stripe sums the counts of prefixes too, so it needs all the words of each.
        prefix = self._parameters.sides.source.words["prefix"][f]
        stripe = (prefix % self._stripes).astype(np.int16)
        order = np.argsort(stripe, kind="stable")
        with self._task.store.given(
            "arrays", f=f[order], e=e[order], count=count[order], stripe=stripe[order]
        ):
            self._task.save("counts", "em/arrays", form=SLICED)


def maximise(task: Task, stripes: int) -> None:
    task.save("prefix_totals", "hmm/prefix_totals", stripes=stripes)
    task.save("pair_totals", "hmm/pair_totals")
    task.save("word_counts", "hmm/word_counts")


def maximise_words(task: Task) -> None:
    task.save("words", "hmm/maximise_words", side=SIDES[task.part])


def study_gold(task: Task) -> Pass:
    return study.study(task, _link_batches(task))


def study_lessons(task: Task) -> Pass:
    return lessons.learn(task, _link_batches(task))


def _link_batches(task: Task) -> Callable[[CodedPairs], LinkBatch]:
    """For batches in which each pair comes twice."""
    parameters = _parameters(task)

    def link_batch(pairs: CodedPairs) -> LinkBatch:
        evidence = parameters.evidence(pairs, parameters.words_of(pairs), parameters.jumps())
        _forget_second_copies(pairs, evidence, parameters)
        return parameters.link_batch(pairs, evidence)

    return link_batch


def _forget_second_copies(pairs: CodedPairs, evidence: Evidence, parameters: HmmParameters) -> None:
    """Take from the evidence what every second pair has added to it, as if that were new text."""
    source = pairs.generated
    target = pairs.given
    posteriors = inferred(pairs, evidence, BOTH_DIRECTIONS, "posteriors")
    forward = Ragged(starts(target.lengths()[source.owners()] + 1), posteriors["forward"].cell)
    is_second_copy = source.owners()[forward.owners()] % 2 == 1
    cells = np.flatnonzero(is_second_copy & (forward.places() > 0))
    source_token = forward.owners()[cells]
    pair = source.owners()[source_token]
    i = source.places()[source_token]
    j = forward.places()[cells] - 1
    reverse_cells = pairs.flipped().first_cell[pair] + j * (source.lengths()[pair] + 1) + i + 1
    added = forward.values[cells] * posteriors["reverse"].cell[reverse_cells]

    for counts in (evidence.word_count[0], evidence.prefix_count[0]):
        counts[cells] = np.maximum(counts[cells] - added, 0)
    source_unknown, target_unknown = (side.words[UNKNOWN] for side in parameters.sides)
    _forget_links(evidence.source.words, source, source_token, added, source_unknown)
    _forget_links(evidence.target.words, target, target.start[pair] + j, added, target_unknown)


def _forget_links(words: Array, side: Ragged, tokens: Array, added: Array, unknown: Array) -> None:
    """A word that the corpus has only once becomes the unknown word."""
    added_by_token = np.bincount(tokens, added, len(words))
    for name in ("linked", "prefix_linked"):
        words[name] = np.maximum(words[name] - added_by_token, 0)
    is_new = (side.owners() % 2 == 1) & (words["frequency"] <= unknown["frequency"])
    words["t_null"][is_new] = unknown["t_null"]
    words["linked"][is_new] = 0
