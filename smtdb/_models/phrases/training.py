"""Build the phrase table in passes: link the corpus, extract phrase pairs, count, score; and then
learn what a large enough corpus can add to it, the context network and subwords.

The phrase pairs that are extracted take far more disk than their counts. So those of a very large
corpus are extracted and counted in waves, each of which has some of the stripes.
"""

import math
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

from smtdb._em import sizes
from smtdb._em.job import Job, prune_for
from smtdb._em.run import Pass, Run
from smtdb._em.sizes import Size
from smtdb._em.training import Trainer
from smtdb._models.phrases import fitting, tasks
from smtdb._report import counted, log
from smtdb._store import catalogue
from smtdb._store.catalogue import GIVEN_LINKS, Record

SHARD_CELLS = 1_500_000
STRIPE_CELLS = 10_000_000
SCORED_CELLS = 600_000_000
WAVE_CELLS = 1_500_000_000
_MOST_WAVES = 4  # Each adds about a tenth to the time.
# Every stripe reads something of every shard. So where there would be more than these, both grow.
_USUAL_SHARDS = 250
_USUAL_STRIPES = 50
_LARGEST_SHARD = 6  # Times the usual size.
COMPACT_FROM = 10_000_000  # Tokens.
_COMPACT_SINGLETON = 2  # A compact table's longest_singleton.
_PAIR_OVERHEAD = 200  # In cells: a short pair has many phrases for its size.
_SHARD_BYTES = 100_000_000
_MORE_SHARD_BYTES = 30_000_000  # For each further time the usual size.
_SCRATCH_BYTES_PER_TOKEN = 200  # A first guess, until the phrases are known.
_COMPACT_SHARE = 0.175  # Of that, for a compact table.
_TABLE_PASSES = 4
# What the last pass learns, as facts and as the model's tables.
_EXTRAS = ("ranks", "subwords")
_EXTRA_TABLES = ("context_word", "context_vector", "subword")


class Phrases(Trainer):
    CONSTANTS = {
        "longest_phrase": 7,
        "options": 20,  # Translations kept for each source phrase.
        "threshold": 0.3,  # For the HMM's links.
        "longest_singleton": 3,  # A pruned table drops longer source phrases that were seen once.
    }
    bytes_per_word = 70
    pace = 150e-9

    def __init__(self, run: Run, job: Job) -> None:
        super().__init__(run, job)
        cells = job.size.cells
        self._waves = min(math.ceil(cells / WAVE_CELLS), _MOST_WAVES)
        stripes = cells / STRIPE_CELLS
        stripes = min(stripes, math.sqrt(stripes * _USUAL_STRIPES))
        self._stripes = self._waves * math.ceil(stripes / self._waves)
        self._shard_size = min(math.ceil(cells / SHARD_CELLS / _USUAL_SHARDS), _LARGEST_SHARD)
        self._passes: list[Callable[[], Pass | None]] = [self._link]
        for wave in range(self._waves):
            self._passes += [partial(self._extract, wave), partial(self._count, wave)]
        self._passes += [self._score, self._learn]
        self.preparations = len(self._passes)

    @classmethod
    def settings_of(
        cls, asked: dict[str, Any], parent: Record | None, size: Size
    ) -> dict[str, Any]:
        assert parent is not None
        is_pruned = prune_for(asked, size) > 0
        settings = {
            "max_length": asked["max_length"],
            "pruned": is_pruned,
            "context": size.tokens >= fitting.LEAST_TOKENS,
            "compact": is_pruned and size.tokens >= COMPACT_FROM,
            "links": parent.name,
            "parent": parent.digest,
        }
        if parent.name == GIVEN_LINKS and asked["prune"] is not None:  # Else its parent has it.
            settings["prune"] = asked["prune"]
        return settings

    @classmethod
    def constants_for(cls, record: Record) -> Mapping[str, Any]:
        if record.settings["compact"]:
            return {**cls.CONSTANTS, "longest_singleton": _COMPACT_SINGLETON}
        return cls.CONSTANTS

    @classmethod
    def seconds(cls, size: Size, iterations: int, settings: Mapping[str, Any]) -> float:
        return cls.pace * _TABLE_PASSES * size.cells + fitting.seconds(size.tokens)

    def shares(self) -> list[float]:
        size = self.job.size
        whole = self.pace * size.cells
        in_waves = [whole / self._waves] * (2 * self._waves)
        return [whole, *in_waves, whole, fitting.seconds(size.tokens)]

    def prepare(self, number: int) -> Pass | None:
        return self._passes[number]()

    def _shards(self) -> dict[int, dict[str, Any]]:
        cells = self._shard_size * SHARD_CELLS
        shards = sizes.shards(self.store, self.job.size, cells, overhead=_PAIR_OVERHEAD)
        return {part: {"lines": lines} for part, lines in enumerate(shards)}

    @property
    def _shard_bytes(self) -> int:
        return _SHARD_BYTES + (self._shard_size - 1) * _MORE_SHARD_BYTES

    def _link(self) -> None:
        is_compact = self.settings["compact"] and not self.job.updates
        share = _COMPACT_SHARE if is_compact else 1
        self.require_space(share * _SCRATCH_BYTES_PER_TOKEN * self.job.size.tokens)
        needed = self.run.each("linking", tasks.link, self._shards(), array_bytes=self._shard_bytes)
        self.require_space(share * sum(needed) * (1 + 1 / self._waves) / 2)

    def _extract(self, wave: int) -> None:
        run = self.run
        if wave == 0:
            lexicon = "phrases/updated_lexicon" if self.job.updates else "phrases/lexicon"
            run.save("lexicon", lexicon)
            run.save("optional_words", "phrases/optional_words")
            run.save("corrections", "phrases/corrections")
        run.each(
            "extracting",
            tasks.extract,
            self._shards(),
            part_of=["links"],
            all_of=["lexicon", "optional_words", "corrections"],
            array_bytes=self._shard_bytes,
            stripes=self._stripes,
            wanted=self._stripes_of(wave),
        )
        if wave == self._waves - 1:
            run.drop("links", "optional_words")

    def _stripes_of(self, wave: int) -> range:
        size = self._stripes // self._waves
        return range(wave * size, (wave + 1) * size)

    def _count(self, wave: int) -> None:
        run = self.run
        run.each("counting", tasks.count, self._stripes_of(wave), all_of=["occurrences"])
        run.copy("new_pairs", "pairs")
        run.copy("new_targets", "targets")
        run.drop("occurrences", "new_pairs", "new_targets")
        run.show_all(["pairs", "targets"])

    def _score(self) -> None:
        if self.job.updates:
            self.run.save("scored", "phrases/merge", form=tasks.COUNTED)
        else:
            shares = math.ceil(self.job.size.cells / SCORED_CELLS)
            for share in range(shares):
                values: dict[str, Any] = {"part": share, "share": share, "shares": shares}
                self.run.save("target_totals", "phrases/target_totals", **values)
                self.run.save("scored", "phrases/score", form=tasks.COUNTED, **values)
            self.run.show_all(["scored"])
        self.run.drop("pairs", "targets", "target_totals")

    def _learn(self) -> Pass:
        """An update keeps what its model has learnt."""
        tables = ["lexicon", "source_example", "target_example"]
        parts = [] if self.job.updates else [tasks.NETWORK, tasks.SUBWORDS]
        learnt = self.run.each(
            "learning", tasks.learn, parts, all_of=tables, array_bytes=fitting.BYTES
        )
        self.run.drop(*tables)
        return dict(zip(_EXTRAS, learnt, strict=False))

    def facts(self) -> dict[str, Any]:
        learnt = self.job.updates.facts if self.job.updates else self.run.passes[-1]
        extras = {name: learnt[name] for name in _EXTRAS if learnt.get(name)}
        return {"phrase_pairs": self.store.value("phrases/size"), **self.pair_counts(), **extras}

    def save(self) -> None:
        store = self.store
        store.run("phrases/save", is_update=bool(self.job.updates))
        facts = self.facts()
        old = catalogue.find(store, "phrase")
        model_id = self.save_record(keeping=_EXTRA_TABLES if self.job.updates else ())
        store.run("phrases/save_corrections", model_id=model_id)
        log.info(f"{self.label}: {counted(facts['phrase_pairs'], 'phrase pair')}")
        if self.run.has("context_word"):
            store.run("phrases/save_context", model_id=model_id)
        if self.run.has("subwords"):
            store.run("phrases/save_subwords", model_id=model_id)
            log.info(
                "phrase: unknown words will be guessed from subwords, which scored {guessed:.0%} "
                "on held-out words, against {copied:.0%} for copying".format(**facts["subwords"])
            )
        has_other_features = old and ("ranks" in old.facts) != ("ranks" in facts)
        if has_other_features and store.rows("decode/weights", model="phrase"):
            log.warning("the stored weights are for other features. Run tune, or weights --reset.")
