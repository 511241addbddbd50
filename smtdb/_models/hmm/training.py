"""Train the HMM: a few passes of Model 1, then forward-backward, in both directions at once.

From a uniform start, Model 1 spreads its counts over every pair of words that meet. So on a large
corpus it starts on a sample, which rules most pairs out, and the table of them all never exists. On
a very large one, only the last two passes see every pair.

An update makes the same passes over the new pairs alone, with the saved counts added to theirs.

With gold links it trains twice. A rehearsal sees their text alone, and so makes the mistakes that
the classifier must learn to correct. The second run counts their links too.
"""

import math
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from smtdb._arrays import Array, spans
from smtdb._corpus.stored import coded_pairs
from smtdb._em import pair_table, sizes
from smtdb._em.cells import Pairs
from smtdb._em.executor import Task
from smtdb._em.job import Job
from smtdb._em.pair_table import Chains, Rows
from smtdb._em.run import Run
from smtdb._em.shards import save_dense
from smtdb._em.tables import SLICED
from smtdb._em.training import Pass, Trainer
from smtdb._errors import SmtError
from smtdb._models import classifier, hmm
from smtdb._models.classifier import study
from smtdb._models.classifier.features import Batch
from smtdb._models.hmm import passes
from smtdb._models.hmm.aligner import (
    SIDES,
    Counts,
    Language,
    classifier_batch,
    evidence_of,
    forget_odd_pairs,
    jump_shape,
    jumps_of,
    priors_of,
    read_languages,
    saved_tables,
)
from smtdb._models.hmm.passes import AGREE, FORWARD, HMM, MODEL_1, REVERSE, UNIFORM, Expected
from smtdb._models.hmm.spelling import signatures
from smtdb._store.catalogue import Record

BATCH_CELLS = 2_000_000
FIRST_SAMPLE, SECOND_SAMPLE = 20_000_000, 400_000_000  # The least cells that each has.
_REHEARSALS = 3  # Iterations.
_START, _STUDY = -1, -2  # Preparations, beside the stages of passes.
_MOST_BATCHES = 24  # In one task.
_BYTES_PER_CELL = 14
_PARAMETERS = ("words", "jumps", "pair_totals", "prefix_totals")
_NEGLIGIBLE = 1e-6  # A count that is dropped even without --prune.
_WORDS_AT_ONCE = 100_000
_ROWS_AT_ONCE = 400_000


class Hmm(Trainer):
    CONSTANTS = hmm.CONSTANTS
    bytes_per_word = 80
    pace = 45e-9

    def __init__(self, run: Run, job: Job) -> None:
        super().__init__(run, job)
        # Without pruning, or if most words are rare, nearly every cell gives a row of counts.
        words = sum(self.store.value("corpus/paired_words", side=side) for side in SIDES)
        self._is_dense = not job.prune or 10 * words > job.size.tokens
        batches = sizes.shards(run.store, job.size, BATCH_CELLS // (5 if self._is_dense else 1))
        self._lines = [batch["lines"] for batch in batches.values()]
        warm_up = 0 if job.continues else self.settings["warm_up"]
        self._warm_up = [
            (stage, self._every(SECOND_SAMPLE)) for stage in [UNIFORM, *[MODEL_1] * warm_up]
        ]
        if warm_up and (every := self._every(FIRST_SAMPLE)) > 3:
            self._warm_up = [
                (UNIFORM, every),
                (MODEL_1, every),
                *self._warm_up[: max(1, warm_up - 1)],
            ]
        else:
            del self._warm_up[warm_up:]
        self._plan = [(_START, 100), *self._warm_up]
        if "gold" in self.settings and not job.updates:
            rehearsal = [(HMM, self._sample(k + 1, _REHEARSALS)) for k in range(_REHEARSALS)]
            self._plan += [*rehearsal, (_STUDY, 100), *self._warm_up]
        self.preparations = len(self._plan)

    @classmethod
    def settings_of(
        cls, asked: dict[str, Any], parent: Record | None, size: sizes.Size
    ) -> dict[str, Any]:
        if asked["independent"] and (own := sorted(asked.keys() & {"gold", "encoder"})):
            raise SmtError(
                f"--{own[0]} needs the directions to agree. Give --agree, or --no-{own[0]}."
            )
        return asked

    @classmethod
    def constants_for(cls, record: Record) -> Mapping[str, Any]:
        gold = classifier.GOLD if "gold" in record.settings else {}
        return {
            **cls.CONSTANTS,
            **gold,
            **(classifier.ENCODER if "encoder" in record.settings else {}),
        }

    @classmethod
    def seconds(cls, size: sizes.Size, iterations: int, settings: Mapping[str, Any]) -> float:
        whole, rehearsal = (
            min(iterations, 2),
            cls.seconds(size, _REHEARSALS, {}) if settings.get("gold") else 0,
        )
        return rehearsal + cls.pace * (
            whole * size.cells + (iterations - whole + 3) * min(size.cells, SECOND_SAMPLE)
        )

    def shares(self) -> list[float]:
        iterations = range(len(self._earlier) + 1, self.job.iterations + 1)
        return [
            *(1 / every for _, every in self._plan),
            *(1 / self._sample(k, self.job.iterations) for k in iterations),
        ]

    def _sample(self, iteration: int, iterations: int) -> int:
        return self._every(SECOND_SAMPLE) if iteration < iterations - 1 else 1

    def _every(self, cells: int) -> int:
        """A sample of this size has one pair in how many?"""
        return max(1, self.job.size.cells // cells) if self.job.prune else 1

    def prepare(self, number: int) -> Pass | None:
        run, (stage, every) = self.run, self._plan[number]
        if stage == _START:
            self._require_space()
            run.save("dictionary", "hmm/dictionary")
            run.save("outside", "gold/outside")
            self._start()
        elif stage == _STUDY:
            facts: Pass = run.each("gold", _study, [0], (), _PARAMETERS, study.BYTES)[0]
            study.report(self.label, facts)
            if run.has("evidence"):
                run.renew("dictionary", "gold/with_evidence")
            run.drop("evidence", *_PARAMETERS)
            self._start()
            return facts
        else:
            self._pass(stage, every)
        return None

    def _start(self) -> None:
        self.run.save("jumps", "hmm/saved_jumps" if self.job.origin else "hmm/start_jumps")
        if self.job.continues:  # Its counts are read where they are.
            self.run.save("words", "hmm/saved_words")
        else:
            self.run.each("preparing", _start_words, [0, 1], whole=["outside"])

    def _require_space(self) -> None:
        """The first pass has a count for every pair of words in each batch. Later ones have few."""
        size, every = self.job.size, max([1, *(every for _, every in self._warm_up)])
        if every > 1:
            self.require_space(
                12 * size.cells / every
                + 25 * size.tokens / self._every(SECOND_SAMPLE)
                + 6 * size.tokens
            )
        else:
            self.require_space_for_pairs(
                lambda pairs, rows: 15 * rows + 50 * pairs, len(self._lines)
            )

    def iterate(self, iteration: int) -> Pass:
        return {"log_likelihood": self._pass(HMM, self._sample(iteration, self.job.iterations))}

    def _pass(self, stage: int, every: int) -> float:
        run, size, lines = self.run, self.job.size, self._lines
        batches = [(lines[k][0], lines[k : k + every][-1][1]) for k in range(0, len(lines), every)]
        each = min(math.ceil(len(batches) / 16), _MOST_BATCHES)
        parts: dict[int, dict[str, Any]] = {
            k: {"batches": batches[k : k + each]} for k in range(0, len(batches), each)
        }
        if "gold" in self.settings and not self.job.updates:
            line, cells = self.store.arrays("gold/outside_cells").values()
            for k, (a, b) in enumerate(spans(cells, BATCH_CELLS), len(batches)):
                parts[k] = {"batches": [(int(line[a]), int(line[b - 1]))], "table": "outside"}
        share = 2 if self._is_dense else 1 if stage == UNIFORM else 1 / 3
        stripes = math.ceil(share * size.stripes / math.sqrt(every))
        values: dict[str, Any] = {"stage": stage, "every": every, "stripes": stripes}
        room = max(BATCH_CELLS, (size.longest + 1) ** 2) * _BYTES_PER_CELL
        whole, label = (*_PARAMETERS, "outside"), f"pass {len(run.passes)}"
        log_likelihood = math.fsum(run.each(label, _expect, parts, (), whole, room, **values))
        run.drop("pair_totals", "prefix_totals")
        run.each(
            "summing",
            _maximise,
            range(stripes),
            (),
            ("counts", "words", "dictionary"),
            stripes=stripes,
        )
        run.each("summing", _maximise_words, [0, 1], whole=("words", "word_counts", "null_counts"))
        # A few new pairs know less about jumps than the model does.
        if stage == HMM and not (self.job.updates and self.job.updates.facts["pairs"] > size.pairs):
            run.renew("jumps", "hmm/maximise_jumps")
        run.drop("counts", "word_counts", "null_counts", "jump_counts")
        return log_likelihood * every

    def facts(self) -> dict[str, Any]:
        """An update keeps what was learnt from gold links."""
        studied = [one for one in self.run.passes if "gold_pairs" in one]
        return (
            studied[0] if studied else self.job.updates.facts if self.job.updates else {}
        ) | super().facts()

    def save(self) -> None:
        kept = ("classifier", "habit") if self.job.updates else ()
        own, least = self.job.record.direction, max(self.job.prune, _NEGLIGIBLE)
        if self.job.updates:
            for table, saved in (("pair_totals", "pair_count"), ("prefix_totals", "prefix_count")):
                self.run.show("piece", table)
                self.run.renew(table, "hmm/with_saved", saved=f"model.coded.{saved}")
        for way in (own,) if self.settings["independent"] else ("forward", "reverse"):
            values = {
                "model_id": self.save_record(way, kept),
                "reverse": way == "reverse",
                "least": least,
            }
            self.store.run("hmm/given_totals", **values)
            self._save_in_ranges("hmm/save_t", values)
            if way == own:
                self.store.run("hmm/save", **values)
                if self.run.has("classifier"):
                    self.run.show_all(["classifier", "habits"])
                    self.store.run("gold/save_classifier", **values)
                self._save_in_ranges("hmm/save_counts", values | {"reverse": False})

    def _save_in_ranges(self, step: str, values: dict[str, Any]) -> None:
        for first, last in self.store.rows("hmm/ranges", rows=_ROWS_AT_ONCE, **values):
            self.store.run(step, first=first, last=last, **values)


def _start_words(task: Task) -> None:
    store, side = task.store, SIDES[task.part]
    store.run("hmm/begin_signatures")
    for first in range(0, store.value("corpus/vocabulary_size", side=side), _WORDS_AT_ONCE):
        words = store.arrays("hmm/spellings", side=side, first=first, count=_WORDS_AT_ONCE)
        low, high = signatures(words["word"].tolist(), task.job.record.constants).T.copy()
        with store.given("batch", word_id=words["word_id"], low_bits=low, high_bits=high):
            store.run("hmm/add_signatures")
    task.save("words", "hmm/start_words", side=side)


def _rows(task: Task, table: str) -> Rows:
    def pieces() -> Iterator[dict[str, Array]]:
        for part in task.parts(table):
            task.show("piece", table, part)
            yield task.store.arrays("hmm/piece")

    task.show("piece", table)
    return Rows(task.store, task.store.value("hmm/piece_size"), np.float32, pieces())


def _parameters(task: Task) -> tuple[list[Language], list[tuple[Counts, Counts]]]:
    store, job, record = task.store, task.job, task.job.record
    languages = store.remember("words", lambda: read_languages(store, record, "words", "jumps"))
    tables = [saved_tables(store, job.continues)] if job.continues else []
    if task.has("pair_totals"):
        tables = [
            store.remember(
                "counts", lambda: (_rows(task, "pair_totals"), _rows(task, "prefix_totals"))
            )
        ]
    tables += [saved_tables(store, job.updates)] if job.updates else []
    return languages, tables


def _study(task: Task) -> Pass:
    (languages, tables), constants = _parameters(task), task.job.record.constants

    def batch(pairs: Pairs) -> Batch:
        words = [own.words[side.values] for own, side in zip(languages, pairs[:2], strict=True)]
        jumps = jumps_of(languages, constants, False)
        evidence = evidence_of(pairs, words, tables, jumps, priors_of(constants))
        forget_odd_pairs(pairs, evidence, languages)
        return classifier_batch(pairs, evidence, languages)

    return study.study(task, batch)


def _expect(
    task: Task,
    batches: list[tuple[int, int]],
    stage: int,
    every: int,
    stripes: int,
    table: str = "model.coded.sentence",
) -> float:
    (languages, tables), store, job, record = (
        _parameters(task),
        task.store,
        task.job,
        task.job.record,
    )
    null = np.zeros((2, max(len(language.words) for language in languages)))
    jump_counts, prefix = np.zeros((2, *jump_shape(record.constants))), languages[0].words["prefix"]
    whose = AGREE if not record.settings["independent"] else REVERSE if record.reverse else FORWARD
    least, log_likelihood, found = max(2 * job.prune, _NEGLIGIBLE), 0.0, []
    for lines in batches:
        _, *sides = coded_pairs(store, *lines, job.size.limit, every, table)
        if not (pairs := Pairs.of(*sides)).first_cell[-1]:
            continue
        chains, out = Chains.of(pairs), Expected.room_for(pairs)
        words = [own.words.take(side.values) for own, side in zip(languages, sides, strict=True)]
        jumps = jumps_of(languages, record.constants, True)
        evidence = evidence_of(pairs, words, tables, jumps, priors_of(record.constants), chains)
        passes.expect(evidence, stage, whose, least / 4, out)
        log_likelihood += (
            evidence.source.log_probability.sum() + evidence.target.log_probability.sum()
        )
        del evidence
        partners, counts = pairs.given.values[out.token[: out.end[-1]]], out.counts[: out.end[-1]]
        found.append(pair_table.summed(chains, out.end, partners, counts, least))
        for k, unlinked in enumerate((out.source_null, out.target_null)):
            np.add.at(null[k], sides[k].values, unlinked.astype(float))
            jump_counts[k] += jumps[k].counted()
        del out, partners, counts
        if sum(len(some["f"]) for some in found) > _ROWS_AT_ONCE:
            _save_counts(task, found, prefix, stripes)
    _save_counts(task, found, prefix, stripes)
    save_dense(task, "null_counts", null, "is_target", "word_id")
    if stage == HMM:
        save_dense(task, "jump_counts", jump_counts, "is_target", "jump_row", "bucket")
    return float(log_likelihood)


def _save_counts(task: Task, found: list[dict[str, Array]], prefix: Array, stripes: int) -> None:
    """A stripe sums the counts of prefixes too, so it needs all the words of each."""
    if found:
        rows = {name: np.concatenate([some[name] for some in found]) for name in found[0]}
        found.clear()
        rows["stripe"] = (prefix[rows["f"]] % stripes).astype(np.int16)
        order = np.argsort(rows["stripe"], kind="stable")
        with task.store.given("arrays", **{name: x[order] for name, x in rows.items()}):
            task.save("counts", "em/arrays", form=SLICED)


def _maximise(task: Task, stripes: int) -> None:
    task.save("prefix_totals", "hmm/prefix_totals", stripes=stripes)
    task.save("pair_totals", "hmm/pair_totals")
    task.save("word_counts", "hmm/word_counts")


def _maximise_words(task: Task) -> None:
    task.save("words", "hmm/maximise_words", side=SIDES[task.part])
