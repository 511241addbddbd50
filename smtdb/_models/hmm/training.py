"""Train the HMM: a few passes of Model 1, then forward-backward, in both directions at once."""

import numpy as np

from smtdb._arrays import Array
from smtdb._em.cells import Pairs
from smtdb._em.executor import Task
from smtdb._em.job import Job
from smtdb._em.run import Run
from smtdb._em.shards import Shard, ShardedTrainer, save_dense
from smtdb._em.tables import SLICED
from smtdb._em.training import Pass
from smtdb._models import hmm
from smtdb._models.hmm import passes
from smtdb._models.hmm.aligner import SIDES, Parameters, jump_shape, priors_of, read_sides
from smtdb._models.hmm.passes import AGREE, FORWARD, HMM, MODEL_1, REVERSE, UNIFORM
from smtdb._models.hmm.spelling import signatures

_NEGLIGIBLE = 1e-6  # A count that is dropped even without --prune.
_WORDS_AT_ONCE = 100_000


class Hmm(ShardedTrainer):
    CONSTANTS = hmm.CONSTANTS
    bytes_per_word = 50

    def __init__(self, run: Run, job: Job) -> None:
        super().__init__(run, job)
        self.preparations = 1 + (0 if job.continues else self.settings["warm_up"])
        self.least = max(2 * job.prune, _NEGLIGIBLE)

    @staticmethod
    def view(task: Task, pairs: Pairs) -> tuple[Pairs, Array]:
        """A stripe sums the counts of prefixes too, so it needs all the words of each."""
        return pairs, _sides(task)["source"].prefix

    def prepare(self, number: int) -> None:
        if number:
            self._pass(MODEL_1 if number > 1 else UNIFORM)
            return
        self.require_space_for(pair_bytes=32, token_bytes=0)
        self.run.save("jumps", "hmm/start_jumps")
        self.run.save("dictionary", "hmm/dictionary")
        if self.job.continues:  # Its counts and jumps are read where they are.
            self.run.save("words", "hmm/saved_words")
        else:
            self.run.each("preparing", _start_words, [0, 1])

    def iterate(self, iteration: int) -> Pass:
        return {"log_likelihood": self._pass(HMM)}

    def _pass(self, stage: int) -> float:
        run, stripes = self.run, range(self.job.size.stripes)
        log_likelihood = self.expect(_expect, whole=("words", "jumps"), stage=stage)
        run.each("summing", _maximise, stripes, whole=("counts", "words", "dictionary"))
        run.each("summing", _maximise_words, [0, 1], whole=("words", "word_counts", "null_counts"))
        if stage == HMM:
            run.renew("jumps", "hmm/maximise_jumps")
        run.drop("counts", "word_counts", "null_counts", "jump_counts")
        return log_likelihood

    def save(self) -> None:
        own, least = self.job.record.direction, max(self.job.prune, _NEGLIGIBLE)
        for way in (own,) if self.settings["independent"] else ("forward", "reverse"):
            model_id = self.save_record(way)
            self.store.run("hmm/save_t", model_id=model_id, reverse=way == "reverse", least=least)
            if way == own:
                self.store.run("hmm/save", model_id=model_id, least=least)


def _start_words(task: Task) -> None:
    store, side = task.store, SIDES[task.part]
    store.run("hmm/begin_signatures")
    for first in range(0, store.value("corpus/vocabulary_size", side=side), _WORDS_AT_ONCE):
        words = store.arrays("hmm/spellings", side=side, first=first, count=_WORDS_AT_ONCE)
        low, high = signatures(words["word"].tolist(), task.job.record.constants).T.copy()
        with store.given("batch", word_id=words["word_id"], low_bits=low, high_bits=high):
            store.run("hmm/add_signatures")
    task.save("words", "hmm/start_words", side=side)


def _sides(task: Task) -> dict[str, passes.Side]:
    store, record = task.store, task.job.record
    return store.remember("sides", lambda: read_sides(store, record, "words", "jumps"))


def _expect(task: Task, shard: Shard, stage: int) -> tuple[Array, float]:
    record, (source, target) = task.job.record, _sides(task).values()
    if task.job.continues and not task.has("dealt"):
        evidence = Parameters(task.store, task.job.continues).evidence(shard.pairs)
    else:
        counts = shard.of_cells("count"), shard.of_cells("prefix_count")
        priors = priors_of(record.constants)
        evidence = passes.Evidence(shard.pairs, *counts, source, target, priors, 0.0)
    null = np.zeros((2, max(len(source.prefix), len(target.prefix))))
    jumps = np.zeros((2, *jump_shape(record.constants)))
    whose = AGREE if not record.settings["independent"] else REVERSE if record.reverse else FORWARD
    log_likelihood = passes.expect(evidence, stage, whose, *map(passes.Expected, null, jumps))
    save_dense(task, "null_counts", null, "is_target", "word_id")
    if stage == HMM:
        save_dense(task, "jump_counts", jumps, "is_target", "jump_row", "bucket")
    return shard.summed(evidence.word_count), log_likelihood


def _maximise(task: Task) -> None:
    task.save("prefix_totals", "hmm/prefix_totals")
    task.save("pair_totals", "hmm/pair_totals")
    task.save("word_counts", "hmm/word_counts")
    task.store.run("hmm/free_memory")
    task.save("dealt", "hmm/deal", form=SLICED)


def _maximise_words(task: Task) -> None:
    task.save("words", "hmm/maximise_words", side=SIDES[task.part])
