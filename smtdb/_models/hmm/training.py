"""Train the HMM: a few passes of Model 1, then forward-backward, in both directions at once."""

import numpy as np

from smtdb._arrays import Array
from smtdb._em.run import Run
from smtdb._em.shards import Shard, ShardedTrainer, Step, save_dense
from smtdb._em.tables import SLICED, Tables
from smtdb._em.training import Job, Pass
from smtdb._models import hmm
from smtdb._models.hmm import passes
from smtdb._models.hmm.aligner import SIDES, Parameters, jump_shape, priors_of, read_sides
from smtdb._models.hmm.passes import (
    AGREE,
    FORWARD,
    HMM,
    MODEL_1,
    REVERSE,
    UNIFORM,
    Evidence,
    Expected,
    Side,
)
from smtdb._models.hmm.spelling import signatures
from smtdb._store.catalogue import Record

_NEGLIGIBLE = 1e-6  # A count that is dropped even without --prune.
_WORDS_AT_ONCE = 100_000


class Hmm(ShardedTrainer):
    CONSTANTS = hmm.CONSTANTS
    bytes_per_word = 50

    def __init__(self, run: Run, job: Job) -> None:
        super().__init__(run, job)
        self.preparations = 1 + (0 if job.continues else self.settings["warm_up"])

    def prepare(self, number: int) -> None:
        if number:
            self._pass(MODEL_1 if number > 1 else UNIFORM)
            return
        self.require_space_for(pair_bytes=32, token_bytes=0)
        run, constants = self.run, self.constants
        run.save("jumps", "hmm/start_jumps", **constants)
        run.save("dictionary", "hmm/dictionary", is_used=bool(self.settings["dictionary"]))
        if self.job.continues:  # Its counts and jumps are read where they are.
            run.save("words", "hmm/saved_words", model_id=self.job.continues.model_id)
        else:
            run.each(f"preparing {self.label}", _start_words, [0, 1], record=self.job.record)

    def iterate(self, iteration: int) -> Pass:
        return {"log_likelihood": self._pass(HMM)}

    def _pass(self, stage: int) -> float:
        run, stripes = self.run, self.job.size.stripes
        step = Step(_expect, False, max(2 * self.job.prune, _NEGLIGIBLE), _prefixes)
        log_likelihood = self.expect(step, whole=("words", "jumps"), job=self.job, stage=stage)
        run.each(
            "summing",
            _maximise,
            range(stripes),
            whole=("counts", "words", "dictionary"),
            stripes=stripes,
        )
        run.each("summing", _maximise_words, [0, 1], whole=("words", "word_counts", "null_counts"))
        if stage == HMM:
            run.renew("jumps", "hmm/maximise_jumps", **self.constants)
        run.drop("counts", "word_counts", "null_counts", "jump_counts")
        return log_likelihood

    def save(self) -> None:
        own, least = self.job.record.direction, max(self.job.prune, _NEGLIGIBLE)
        for direction in (own,) if self.settings["independent"] else ("forward", "reverse"):
            model_id = self.save_record(direction)
            self.store.run(
                "hmm/save_t", model_id=model_id, reverse=direction == "reverse", least=least
            )
            if direction == own:
                self.store.run("hmm/save", model_id=model_id, least=least)


def _start_words(task: Tables, record: Record) -> None:
    store, side = task.store, SIDES[task.part]
    store.run("hmm/begin_signatures")
    for first in range(0, store.value("corpus/vocabulary_size", side=side), _WORDS_AT_ONCE):
        words = store.arrays(
            "hmm/spellings", side=side, first=first, last=first + _WORDS_AT_ONCE - 1
        )
        low, high = signatures(words["word"].tolist(), record.constants).T.copy()
        with store.given("batch", word_id=words["word_id"], low_bits=low, high_bits=high):
            store.run("hmm/add_signatures")
    task.save("words", "hmm/start_words", side=side, **record.constants)


def _sides(task: Tables, record: Record) -> dict[str, Side]:
    return task.store.remember("sides", lambda: read_sides(task.store, record, "words", "jumps"))


def _prefixes(task: Tables, job: Job, stage: int) -> Array:
    """A stripe sums the counts of prefixes too, so it needs all the words of each."""
    return _sides(task, job.record)["source"].prefix


def _expect(task: Tables, shard: Shard, job: Job, stage: int) -> tuple[Array, float]:
    record, (source, target) = job.record, _sides(task, job.record).values()
    if job.continues and not task.has("dealt"):
        evidence = Parameters(task.store, job.continues).evidence(shard.pairs)
    else:
        count, prefix_count = (
            shard.of_cells(name)
            if task.has("dealt")
            else np.zeros(len(shard.row_of_cell), np.float32)
            for name in ("count", "prefix_count")
        )
        evidence = Evidence(
            shard.pairs, count, prefix_count, source, target, priors_of(record.constants), 0.0
        )
    null = np.zeros((2, max(len(source.prefix), len(target.prefix))))
    jumps = np.zeros((2, *jump_shape(record.constants)))
    whose = AGREE if not record.settings["independent"] else REVERSE if record.reverse else FORWARD
    log_likelihood = passes.expect(evidence, stage, whose, *map(Expected, null, jumps))
    save_dense(task, "null_counts", null, "is_target", "word_id")
    if stage == HMM:
        save_dense(task, "jump_counts", jumps, "is_target", "jump_row", "bucket")
    return shard.summed(evidence.word_count), log_likelihood


def _maximise(task: Tables, stripes: int) -> None:
    task.save("prefix_totals", "hmm/prefix_totals", stripe=task.part, stripes=stripes)
    task.save("pair_totals", "hmm/pair_totals")
    task.save("word_counts", "hmm/word_counts")
    task.store.run("hmm/free_memory")
    task.save("dealt", "hmm/deal", form=SLICED, stripe=task.part)


def _maximise_words(task: Tables) -> None:
    task.save("words", "hmm/maximise_words", side=SIDES[task.part], is_target=task.part)
