"""Build the phrase table in passes: link the corpus, extract phrase pairs, count, score; and then
learn what a large enough corpus can add to it, the context network and subwords."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from smtdb._aligning.linking import Links
from smtdb._aligning.use import Linker, LinkOptions
from smtdb._arrays import Array, Ragged, starts
from smtdb._corpus.pairs import PairBatch
from smtdb._corpus.stored import coded_pairs
from smtdb._em import sizes
from smtdb._em.executor import Task
from smtdb._em.job import prune_for
from smtdb._em.tables import TEXT
from smtdb._em.training import Pass, Trainer
from smtdb._models.hmm.aligner import HmmAligner
from smtdb._models.phrases import extraction, fitting, subwords
from smtdb._models.phrases.extraction import Aligned, Occurrences, extract, spelled
from smtdb._report import counted, log
from smtdb._store import catalogue
from smtdb._store.catalogue import GIVEN_LINKS, Record
from smtdb._store.engine import Store

SHARD_CELLS = 1_500_000
STRIPE_CELLS = 10_000_000
COMPACT_FROM = 10_000_000  # Tokens.
_SHARD_BYTES = 100_000_000
_COUNTED = "compression uncompressed, row_group_size 32768"
# Scratch space: a first guess, and the bound once the phrases are known.
_BYTES_PER_TOKEN = 200
_BYTES_PER_PAIR, _BYTES_PER_LETTER = 140, 2
_EXTRAS, _EXTRA_TABLES = ("ranks", "subwords"), ("context_word", "context_vector", "subword")


class Phrases(Trainer):
    CONSTANTS = {
        "longest_phrase": 7,
        "options": 20,  # Translations kept for each source phrase.
        "threshold": 0.3,  # For the HMM's links.
        "longest_singleton": 3,  # A pruned table drops longer source phrases that were seen once.
    }
    preparations = 5
    bytes_per_word = 70
    pace = 200e-9

    @classmethod
    def settings_of(
        cls, asked: dict[str, Any], parent: Record | None, size: sizes.Size
    ) -> dict[str, Any]:
        assert parent is not None
        own = {"max_length": asked["max_length"], "pruned": bool(prune_for(asked, size))}
        if parent.name == GIVEN_LINKS and asked["prune"] is not None:  # Else its parent has it.
            own["prune"] = asked["prune"]
        # These are recorded only if set, so that small models of release 1 stay up to date.
        later = {
            "context": size.tokens >= fitting.LEAST_TOKENS,
            "compact": own["pruned"] and size.tokens >= COMPACT_FROM,
        }
        own |= {name: True for name, is_set in later.items() if is_set}
        return own | {"links": parent.name, "parent": parent.digest}

    @classmethod
    def constants_for(cls, record: Record) -> Mapping[str, Any]:
        return {
            **cls.CONSTANTS,
            **({"longest_singleton": 2} if "compact" in record.settings else {}),
        }

    @classmethod
    def seconds(cls, size: sizes.Size, iterations: int, settings: Mapping[str, Any]) -> float:
        return cls.pace * 4 * size.cells + fitting.seconds(size.tokens)

    def shares(self) -> list[float]:
        return [self.pace * self.job.size.cells] * 4 + [fitting.seconds(self.job.size.tokens)]

    def prepare(self, number: int) -> Pass | None:
        run, stripes = self.run, math.ceil(self.job.size.cells / STRIPE_CELLS)
        shards = sizes.shards(self.store, self.job.size, SHARD_CELLS, overhead=200)
        if number == 0:
            self.require_space(_BYTES_PER_TOKEN * self.job.size.tokens)
            self.require_space(sum(run.each("linking", _link, shards, array_bytes=_SHARD_BYTES)))
        elif number == 1:
            run.save(
                "lexicon", "phrases/updated_lexicon" if self.job.updates else "phrases/lexicon"
            )
            run.save("optional_words", "phrases/optional_words")
            run.save("corrections", "phrases/corrections")
            whole = ["lexicon", "optional_words", "corrections"]
            run.each(
                "extracting", _extract, shards, ["links"], whole, _SHARD_BYTES, stripes=stripes
            )
            run.drop("links", "optional_words")
        elif number == 2:
            run.each("counting", _count, range(stripes), whole=["occurrences"])
            run.drop("occurrences")
        elif number == 4:
            whole, parts = ["lexicon", "source_example", "target_example"], range(2)
            found = run.each(
                "learning", _learn, () if self.job.updates else parts, (), whole, fitting.BYTES
            )
            run.drop(*whole)
            return dict(zip(_EXTRAS, found, strict=False))
        elif self.job.updates:
            run.save("scored", "phrases/merge", form=_COUNTED)
            run.drop("pairs", "targets")
        else:
            run.save("target_totals", "phrases/target_totals")
            run.save("scored", "phrases/score", form=_COUNTED)
            run.drop("pairs", "targets", "target_totals")
        return None

    def facts(self) -> dict[str, Any]:
        learnt = self.job.updates.facts if self.job.updates else self.run.passes[-1]
        extras = {name: learnt[name] for name in _EXTRAS if learnt.get(name)}
        return {"phrase_pairs": self.store.value("phrases/size"), **self.sizes(), **extras}

    def save(self) -> None:
        self.store.run("phrases/save", is_update=bool(self.job.updates))
        store, facts, old = self.store, self.facts(), catalogue.find(self.store, "phrase")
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
        if (
            old
            and ("ranks" in old.facts) != ("ranks" in facts)
            and store.rows("decode/weights", model="phrase")
        ):
            log.warning("the stored weights are for other features. Run tune, or weights --reset.")


def _learn(task: Task) -> Any:
    if task.part:
        return subwords.learn(task)
    return fitting.fit(task) if task.has("source_example") else None


def _link(task: Task, lines: tuple[int, int]) -> int:
    """Returns the most scratch space that the shard's phrases can take."""
    store, constants = task.store, task.job.record.constants
    numbers, source, target = coded_pairs(store, *lines, task.job.size.limit)
    if task.job.record.settings["links"] == GIVEN_LINKS:
        with store.given("batch_line", pair=np.arange(len(numbers)), line=numbers):
            pair, i, j = store.arrays("phrases/given_links", first=lines[0], last=lines[1]).values()
    else:
        aligner = HmmAligner(store, catalogue.records(store, task.job.record.settings["links"]))
        options = LinkOptions(threshold=constants["threshold"])
        linker = Linker(aligner, ["forward", "reverse"], options)
        pair, i, j, _ = _links(linker, numbers, source, target)
    with (
        store.given("link", i=source.start[pair] + i, j=target.start[pair] + j),
        store.given("source_token", i=np.arange(len(source.values)), f=source.values),
        store.given("target_token", j=np.arange(len(target.values)), e=target.values),
    ):
        task.save("links", "phrases/link_tokens")
    found, letters = extract(_aligned(task, source, target), constants["longest_phrase"]), 0
    for side, (words, ids) in enumerate(zip(_spellings(store), (source, target), strict=True)):
        first, end = found[2 * side : 2 * side + 2]
        before = starts(words.lengths()[ids.values])
        letters += int((before[end] - before[first]).sum())
    return _BYTES_PER_PAIR * len(found.previous) + _BYTES_PER_LETTER * letters


def _links(linker: Linker, numbers: Array, source: Ragged, target: Ragged) -> Links:
    """Ids are enough, but for gold links, an encoder and spans, whose pairs are read again."""
    aligner, store = linker.aligner, linker.aligner.store
    kinds = list(aligner.tokeniser.settings.kinds)
    spans = store.arrays("corpus/word_ids", side="source", words=kinds)["word_id"]
    needs_text = np.full(len(numbers), aligner.has_gold or aligner.refines)
    needs_text[source.owners()[np.isin(source.values, spans)]] = True
    parts = []
    if len(rows := np.flatnonzero(needs_text)):
        with store.given("batch_line", line=numbers[rows]):
            text = store.arrays("phrases/text", first=int(numbers[0]), last=int(numbers[-1]))
        batch = linker.linked(PairBatch.numbered(1, *(x.tolist() for x in text.values())), True)
        for own, stored in ((batch.source, source), (batch.target, target)):
            needs_text[rows] &= own.ids.lengths() == stored.lengths()[rows]  # As release 1 cut it.
        kept = needs_text[rows][batch.links.pair]
        parts.append([x[kept] for x in (rows[batch.links.pair], *batch.links[1:])])
    links = linker.links(source.take(rows := np.flatnonzero(~needs_text)), target.take(rows))
    return Links(*map(np.concatenate, zip(*parts, (rows[links.pair], *links[1:]), strict=True)))


def _extract(task: Task, lines: tuple[int, int], stripes: int) -> None:
    store, job, words = task.store, task.job, _spellings(task.store)
    numbers, source, target = coded_pairs(store, *lines, job.size.limit)
    aligned = _aligned(task, source, target)
    found = extract(aligned, job.record.constants["longest_phrase"])
    origins = Ragged(target.start, extraction.origins_of(aligned))
    if "context" in job.record.settings and not job.updates:
        fitting.save_examples(task, numbers, source, target, origins)
    repeats = store.arrays("phrases/repeats", first=lines[0], last=lines[1])
    if len(repeats["line"]):
        times = np.ones(lines[1] + 1 - lines[0], np.int64)
        times[repeats["line"] - lines[0]] = repeats["times"]
        times = times[numbers - lines[0]][source.owners()[found.source_start]]
        found = Occurrences(*(np.repeat(column, times) for column in found))
    first, last = source.values[found.source_start], source.values[found.source_end - 1]
    stripe = (first * np.int64(1009) + last * 31 + found.source_end - found.source_start) % stripes
    order = np.argsort(stripe.astype(np.int16), kind="stable")
    found = Occurrences(*(column[order] for column in found))
    total = np.append(0, np.cumsum(store.arrays("phrases/token_weights")["log_weight"]))
    by_target = total[len(source.values) :]
    with (
        store.given_ragged(
            "phrase_text",
            source=spelled(words[0], source.values, found.source_start, found.source_end),
            target=spelled(words[1], target.values, found.target_start, found.target_end),
        ),
        store.given(
            "phrase_facts",
            stripe=stripe[order],
            lex_source=total[found.source_end] - total[found.source_start],
            lex_target=by_target[found.target_end] - by_target[found.target_start],
            previous=found.previous,
            following=found.following,
            inside=_insides(store, aligned, found, origins.values),
        ),
    ):
        task.save("occurrences", "phrases/occurrences", form=TEXT)


def _count(task: Task) -> None:
    with task.interim("counted", "phrases/count", form=_COUNTED):
        task.save("targets", "phrases/targets")
        settings = {} if task.job.updates else task.job.record.settings
        how = {name: settings.get(name, False) for name in ("pruned", "compact")}
        task.save("pairs", "phrases/prune", form=_COUNTED, **how)


def _aligned(task: Task, source: Ragged, target: Ragged) -> Aligned:
    links: dict[str, Array] = task.store.arrays("phrases/links")
    pair = source.owners()[links["i"]]
    i, j = links["i"] - source.start[pair], links["j"] - target.start[pair]
    by_pair = Ragged(starts(np.bincount(pair, minlength=len(source.start) - 1)), i)
    return Aligned(source, target, by_pair, j)


def _insides(store: Store, aligned: Aligned, found: Occurrences, origins: Array) -> Array:
    source, target, (_, i), j = aligned
    pair, states, out = aligned.link_source.owners(), [], np.zeros(len(found.previous), np.int32)
    for side, words, linked in (("source", source, i), ("target", target, j)):
        optional = store.arrays("phrases/optional_ids", side=side)["word_id"]
        states.append(2 - np.isin(words.values, optional).astype(np.int8))
        states[-1][words.start[pair] + linked] = 0
    extraction.insides(found, source.start[target.owners()] + origins, states[0], states[1], out)
    return out


def _spellings(store: Store) -> list[Ragged]:
    """Each side's words by id, as UTF-8 with a space after each."""

    def read(side: str) -> Ragged:
        letters = np.frombuffer(store.value("phrases/spellings", side=side), np.uint8)
        return Ragged(np.append(0, np.flatnonzero(letters == ord(" ")) + 1), letters)

    return store.remember("spellings", lambda: [read("source"), read("target")])
