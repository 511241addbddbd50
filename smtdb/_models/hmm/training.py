"""Train the HMM: a few passes of Model 1, then forward-backward, in both directions at once.

From a uniform start, Model 1 spreads its counts over every pair of words that meet. So on a large
corpus it starts on a sample, which rules most pairs out, and the table of them all never exists. On
a very large one, only the last two passes see every pair.

An update makes the same passes over the new pairs alone, with the saved counts added to theirs.

With gold links it trains twice. A rehearsal sees their text alone, and so makes the mistakes that
the classifier must learn to correct. The second run counts their links too.
"""

import math
from collections.abc import Mapping
from typing import Any

from smtdb._arrays import spans
from smtdb._em import sizes
from smtdb._em.job import Job
from smtdb._em.run import Run
from smtdb._em.training import Pass, Trainer
from smtdb._errors import SmtError
from smtdb._models import classifier, hmm
from smtdb._models.classifier import study
from smtdb._models.hmm import tasks
from smtdb._models.hmm.aligner import (
    SIDES,
)
from smtdb._models.hmm.passes import HMM, MODEL_1, UNIFORM
from smtdb._store.catalogue import Record

BATCH_CELLS = 2_000_000
FIRST_SAMPLE, SECOND_SAMPLE = 20_000_000, 400_000_000  # The least cells that each has.
_REHEARSALS = 3  # Iterations.
_START, _STUDY = -1, -2  # Preparations, beside the stages of passes.
_MOST_BATCHES = 24  # In one task.
_BYTES_PER_CELL = 14
_PARAMETERS = ("words", "jumps", "pair_totals", "prefix_totals")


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
        self._learns_gold = "gold" in self.settings and not job.updates
        if self._learns_gold:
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
            facts: Pass = run.each("gold", tasks.study_gold, [0], (), _PARAMETERS, study.BYTES)[0]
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
            self.run.each("preparing", tasks.start_words, [0, 1], whole=["outside"])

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
        if self._learns_gold:
            line, cells = self.store.arrays("gold/outside_cells").values()
            for k, (a, b) in enumerate(spans(cells, BATCH_CELLS), len(batches)):
                parts[k] = {"batches": [(int(line[a]), int(line[b - 1]))], "table": "outside"}
        share = 2 if self._is_dense else 1 if stage == UNIFORM else 1 / 3
        stripes = math.ceil(share * size.stripes / math.sqrt(every))
        values: dict[str, Any] = {"stage": stage, "every": every, "stripes": stripes}
        room = max(BATCH_CELLS, (size.longest + 1) ** 2) * _BYTES_PER_CELL
        whole, label = (*_PARAMETERS, "outside"), f"pass {len(run.passes)}"
        log_likelihood = math.fsum(run.each(label, tasks.expect, parts, (), whole, room, **values))
        run.drop("pair_totals", "prefix_totals")
        run.each(
            "summing",
            tasks.maximise,
            range(stripes),
            (),
            ("counts", "words", "dictionary"),
            stripes=stripes,
        )
        run.each(
            "summing", tasks.maximise_words, [0, 1], whole=("words", "word_counts", "null_counts")
        )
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
        own, least = self.job.record.direction, max(self.job.prune, tasks.NEGLIGIBLE)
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
        for first, last in self.store.rows("hmm/ranges", rows=tasks.ROWS_AT_ONCE, **values):
            self.store.run(step, first=first, last=last, **values)
