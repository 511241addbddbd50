"""Train the HMM: a few passes of Model 1, then forward-backward, in both directions at once.

From a uniform start, Model 1 spreads its counts over every pair of words that meet. So on a large
corpus it sees only a sample, which rules most pairs out, and the table of them all never exists.
One pass of the HMM over that sample learns the jumps, which then guide the words that it lacks. On
a very large corpus, only the last two passes see every pair.

An update makes the same passes over the new pairs alone, with the saved counts added to theirs.

With gold links it trains twice. A rehearsal sees their text alone, and so makes the mistakes that
the classifier must learn to correct. The second run counts their links too. A teacher's lessons
get a rehearsal in the same way, before any gold.
"""

import math
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

from smtdb._arrays import SIDES, runs_within
from smtdb._corpus.stored import LineRange
from smtdb._em import sizes
from smtdb._em.executor import Task
from smtdb._em.job import Job
from smtdb._em.run import Pass, Run
from smtdb._em.sizes import Size, WordPairs
from smtdb._em.training import Trainer
from smtdb._errors import SmtError
from smtdb._models import classifier, hmm
from smtdb._models.classifier import lessons, study
from smtdb._models.hmm import tasks
from smtdb._models.hmm.parameters import BOTH_DIRECTIONS
from smtdb._models.hmm.passes import HMM, MODEL_1
from smtdb._store.catalogue import Record

BATCH_CELLS = 2_000_000
# The least cells in a sample: for the first passes, and for any but the last two.
FIRST_SAMPLE = 12_000_000
SECOND_SAMPLE = 400_000_000
_WORTH_SAMPLING = 3  # The first sample is taken if it has at most one pair in so many.
_WHOLE_PASSES = 2
_USUAL_WARM_UP = 3  # Passes, for estimating the time.
_REHEARSALS = 3  # Iterations.

_TASKS = 16  # In a pass, unless each would have more than so many batches:
_MOST_BATCHES = 24
_BYTES_PER_CELL = 14
# Counts are dense if a word has fewer tokens than this, on average. Batches are then smaller.
_TOKENS_PER_WORD = 10
_DENSE_BATCH_SHARE = 5

_PARAMETERS = ("words", "jumps", "pair_totals", "prefix_totals")
_BOTH_SIDES = range(len(SIDES))  # As parts.

# Stages of preparation, beside MODEL_1 and HMM.
_START = -1
_STUDY_LESSONS = -2
_STUDY_GOLD = -3
_QUICK = 100  # Those take as long as a pass over one pair in so many.


class _PlannedPass(NamedTuple):
    stage: int
    every: int  # It sees one pair in so many.
    is_opening: bool = False  # It meets words that have no counts yet.


def _studies(settings: Mapping[str, Any]) -> list[int]:
    stages = {"teacher": _STUDY_LESSONS, "gold": _STUDY_GOLD}
    return [stage for name, stage in stages.items() if settings.get(name)]


class Hmm(Trainer):
    CONSTANTS = hmm.CONSTANTS
    bytes_per_word = 80
    pace = 45e-9

    def __init__(self, run: Run, job: Job) -> None:
        super().__init__(run, job)
        # Without pruning, or if most words are rare, nearly every cell gives a row of counts.
        words = sum(self.store.value("corpus/paired_words", side=side) for side in SIDES)
        self._is_dense = not job.prune or _TOKENS_PER_WORD * words > job.size.tokens
        batch_cells = BATCH_CELLS // _DENSE_BATCH_SHARE if self._is_dense else BATCH_CELLS
        self._batches = sizes.shards(run.store, job.size, batch_cells)
        self._studies = [] if job.updates else _studies(self.settings)
        every = self._every(FIRST_SAMPLE)
        self._first_every = every if every >= _WORTH_SAMPLING and self.settings["warm_up"] else 1
        self._warm_up = self._planned_warm_up()
        self._plan = [_PlannedPass(_START, _QUICK), *self._warm_up]
        for stage in self._studies:
            for iteration in range(1, _REHEARSALS + 1):
                self._plan.append(self._iteration(iteration, _REHEARSALS))
            self._plan += [_PlannedPass(stage, _QUICK), *self._warm_up]
        self.preparations = len(self._plan)

    def _planned_warm_up(self) -> list[_PlannedPass]:
        passes = 0 if self.job.continues else self.settings["warm_up"]
        if not passes:
            return []
        every = self._first_every
        plan = [_PlannedPass(MODEL_1, every, is_opening=number == 0) for number in range(passes)]
        return plan + [_PlannedPass(HMM, every)] if every > 1 else plan

    def _every(self, cells: int) -> int:
        """A sample of this size has one pair in how many?"""
        return max(1, self.job.size.cells // cells) if self.job.prune else 1

    def _iteration(self, iteration: int, iterations: int) -> _PlannedPass:
        is_whole = iteration > iterations - _WHOLE_PASSES
        every = 1 if is_whole else self._every(SECOND_SAMPLE)
        return _PlannedPass(HMM, every, is_opening=iteration == 1 and self._first_every > 1)

    @classmethod
    def settings_of(
        cls, asked: dict[str, Any], parent: Record | None, size: Size
    ) -> dict[str, Any]:
        for name in ("encoder", "gold", "teacher"):
            if asked["independent"] and asked[name]:
                raise SmtError(
                    f"--{name} needs the directions to agree. Give --agree, or --no-{name}."
                )
        return asked

    @classmethod
    def constants_for(cls, record: Record) -> Mapping[str, Any]:
        constants = dict(cls.CONSTANTS)
        if record.settings["teacher"]:
            constants |= classifier.TEACHER
        if record.settings["gold"]:
            constants |= classifier.GOLD
        if record.settings["encoder"]:
            constants |= classifier.ENCODER
        return constants

    @classmethod
    def seconds(cls, size: Size, iterations: int, settings: Mapping[str, Any]) -> float:
        whole_passes = min(iterations, _WHOLE_PASSES)
        cells = whole_passes * size.cells
        cells += (iterations - whole_passes) * min(size.cells, SECOND_SAMPLE)
        cells += _USUAL_WARM_UP * min(size.cells, 2 * FIRST_SAMPLE)
        rehearsals = sum(cls.seconds(size, _REHEARSALS, {}) for _ in _studies(settings))
        return rehearsals + cls.pace * cells

    def shares(self) -> list[float]:
        iterations = range(len(self.earlier) + 1, self.job.iterations + 1)
        passes = [self._iteration(iteration, self.job.iterations) for iteration in iterations]
        return [1 / one.every for one in self._plan + passes]

    def prepare(self, number: int) -> Pass | None:
        stage = self._plan[number].stage
        if stage == _STUDY_LESSONS:
            return self._study("lessons", tasks.study_lessons, lessons.report)
        if stage == _STUDY_GOLD:
            return self._study("gold", tasks.study_gold, study.report)
        if stage == _START:
            self._require_space()
            self.run.save("dictionary", "hmm/dictionary")
            self.run.save("outside", "gold/outside")
            self._start()
        else:
            self._pass(self._plan[number])
        return None

    def _start(self) -> None:
        self.run.save("jumps", "hmm/saved_jumps" if self.job.origin else "hmm/start_jumps")
        if self.job.continues:  # Its counts are read where they are.
            self.run.save("words", "hmm/saved_words")
        else:
            self.run.each("preparing", tasks.start_words, _BOTH_SIDES, all_of=["outside"])

    def _study(
        self, label: str, function: Callable[[Task], Pass], report: Callable[[str, Pass], None]
    ) -> Pass:
        """Learn from some links, and start again."""
        run = self.run
        studies: list[Pass] = run.each(
            label, function, [0], all_of=_PARAMETERS, array_bytes=study.BYTES
        )
        facts = studies[0]
        report(self.label, facts)
        if run.has("evidence"):
            run.renew("dictionary", "gold/with_evidence")
        run.drop("evidence", *_PARAMETERS)
        self._start()
        return facts

    def _require_space(self) -> None:
        """The first pass has a count for every pair of words in each batch. Later ones have few.
        The factors are upper bounds in bytes, which a test holds them to."""
        size = self.job.size
        every = self._first_every if self._warm_up else 1

        def without_sampling(word_pairs: WordPairs) -> float:
            return 15 * word_pairs.by_shard + 50 * word_pairs.in_all

        if every == 1:
            self.require_space_for_pairs(without_sampling, len(self._batches))
            return
        first_sample = 12 * size.cells / every
        second_sample = 25 * size.tokens / self._every(SECOND_SAMPLE)
        self.require_space(first_sample + second_sample + 6 * size.tokens)

    def iterate(self, iteration: int) -> Pass:
        return {"log_likelihood": self._pass(self._iteration(iteration, self.job.iterations))}

    def _pass(self, planned: _PlannedPass) -> float:
        """Returns the log-likelihood, as estimated for all the pairs."""
        stage, every, is_opening = planned
        stripes = self._stripes(is_opening, every)
        most_cells = max(BATCH_CELLS, (self.job.size.longest + 1) ** 2)
        log_likelihoods = self.run.each(
            f"pass {len(self.run.passes)}",
            tasks.expect,
            self._parts(every),
            all_of=[*_PARAMETERS, "outside"],
            array_bytes=most_cells * _BYTES_PER_CELL,
            stage=stage,
            is_opening=is_opening,
            every=every,
            stripes=stripes,
        )
        self._maximise(stage, stripes)
        return math.fsum(log_likelihoods) * every

    def _stripes(self, is_opening: bool, every: int) -> int:
        """The number of stripes, in proportion to the rows of counts that the pass will give."""
        if self._is_dense:
            share = 2.0
        elif is_opening:
            share = 1.0
        else:
            share = 1 / 3
        return math.ceil(share * self.job.size.stripes / math.sqrt(every))

    def _parts(self, every: int) -> dict[int, dict[str, Any]]:
        """The arguments of each task. A sample of `every` batches together is one batch."""
        groups = [self._batches[k : k + every] for k in range(0, len(self._batches), every)]
        batches = [LineRange(group[0].first, group[-1].last) for group in groups]
        per_task = min(math.ceil(len(batches) / _TASKS), _MOST_BATCHES)
        parts: dict[int, dict[str, Any]] = {
            k: {"batches": batches[k : k + per_task]} for k in range(0, len(batches), per_task)
        }
        if _STUDY_GOLD in self._studies:  # The gold pairs that the corpus lacks are trained on too.
            outside = self.store.arrays("gold/outside_cells")
            runs = runs_within(outside["cells"], BATCH_CELLS)
            for part, (first, end) in enumerate(runs, len(batches)):
                lines = LineRange(int(outside["line"][first]), int(outside["line"][end - 1]))
                parts[part] = {"batches": [lines], "table": "outside"}
        return parts

    def _maximise(self, stage: int, stripes: int) -> None:
        run = self.run
        run.drop("pair_totals", "prefix_totals")
        of_pairs = ["counts", "words", "dictionary"]
        run.each("summing", tasks.maximise, range(stripes), all_of=of_pairs, stripes=stripes)
        of_words = ["words", "word_counts", "null_counts"]
        run.each("summing", tasks.maximise_words, _BOTH_SIDES, all_of=of_words)
        # A few new pairs know less about jumps than the model does.
        updates = self.job.updates
        is_small_update = updates and updates.facts["pairs"] > self.job.size.pairs
        if stage == HMM and not is_small_update:
            run.renew("jumps", "hmm/maximise_jumps")
        run.drop("counts", "word_counts", "null_counts", "jump_counts")

    def facts(self) -> dict[str, Any]:
        facts: dict[str, Any] = super().facts()
        if self.job.updates:  # It keeps what was learnt from gold links.
            return self.job.updates.facts | facts
        studied: Pass = {}
        for found in self.run.passes[: self.preparations]:
            if found:  # A classifier stays until a later study has one that it trusts.
                studied |= found | {"trust": found["trust"] or studied.get("trust", 0.0)}
        return studied | facts

    def save(self) -> None:
        kept_tables = []
        if self.job.updates:
            kept_tables = ["classifier", "habit"]
            self._add_saved("pair_totals", "model.coded.pair_count")
            self._add_saved("prefix_totals", "model.coded.prefix_count")
        trained = self.job.record.direction
        for direction in [trained] if self.settings["independent"] else BOTH_DIRECTIONS:
            values = {
                "model_id": self.save_record(direction, kept_tables),
                "reverse": direction == "reverse",
                "least": max(self.job.prune, tasks.NEGLIGIBLE),
            }
            self.store.run("hmm/given_totals", **values)
            self._save_in_ranges("hmm/save_t", values)
            if direction == trained:
                self._save_parameters(values)

    def _add_saved(self, table: str, saved: str) -> None:
        self.run.show("piece", table)
        self.run.renew(table, "hmm/with_saved", saved=saved)

    def _save_parameters(self, values: dict[str, Any]) -> None:
        """Save the parameters that aligning needs. Directions that agree share them."""
        self.store.run("hmm/save", **values)
        if self.run.has("classifier"):
            self.run.show_all(["classifier", "habits"])
            self.store.run("gold/save_classifier", **values)
        self._save_in_ranges("hmm/save_counts", values | {"reverse": False})

    def _save_in_ranges(self, step: str, values: dict[str, Any]) -> None:
        for first, last in self.store.rows("hmm/ranges", rows=tasks.ROWS_AT_ONCE, **values):
            self.store.run(step, first=first, last=last, **values)
