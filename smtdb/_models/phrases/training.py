"""Build the phrase table in four passes: link the corpus, extract phrase pairs, count, score."""

import math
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
from smtdb._em.training import Trainer
from smtdb._models.hmm.aligner import HmmAligner
from smtdb._models.phrases.extraction import Aligned, Occurrences, extract, spelled
from smtdb._report import counted, log
from smtdb._store import catalogue
from smtdb._store.catalogue import GIVEN_LINKS, Record
from smtdb._store.engine import Store

SHARD_CELLS = 1_500_000
STRIPE_CELLS = 10_000_000
_SHARD_BYTES = 100_000_000
_COUNTED = "compression uncompressed, row_group_size 32768"
# Scratch space: a first guess, and the bound once the phrases are known.
_BYTES_PER_TOKEN = 200
_BYTES_PER_PAIR, _BYTES_PER_LETTER = 140, 2


class Phrases(Trainer):
    CONSTANTS = {
        "longest_phrase": 7,
        "options": 20,  # Translations kept for each source phrase.
        "threshold": 0.3,  # For the HMM's links.
        "longest_singleton": 3,  # A pruned table drops longer source phrases that were seen once.
    }
    preparations = 4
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
        return own | {"links": parent.name, "parent": parent.digest}

    def prepare(self, number: int) -> None:
        run, stripes = self.run, math.ceil(self.job.size.cells / STRIPE_CELLS)
        shards = sizes.shards(self.store, self.job.size, SHARD_CELLS, overhead=200)
        if number == 0:
            self.require_space(_BYTES_PER_TOKEN * self.job.size.tokens)
            self.require_space(sum(run.each("linking", _link, shards, array_bytes=_SHARD_BYTES)))
        elif number == 1:
            run.save(
                "lexicon", "phrases/updated_lexicon" if self.job.updates else "phrases/lexicon"
            )
            run.each(
                "extracting",
                _extract,
                shards,
                ["links"],
                ["lexicon"],
                _SHARD_BYTES,
                stripes=stripes,
            )
            run.drop("links", "lexicon")
        elif number == 2:
            run.each("counting", _count, range(stripes), whole=["occurrences"])
            run.drop("occurrences")
        elif self.job.updates:
            run.save("scored", "phrases/merge", form=_COUNTED)
            run.drop("pairs", "targets")
        else:
            run.save("target_totals", "phrases/target_totals")
            run.save("scored", "phrases/score", form=_COUNTED)
            run.drop("pairs", "targets", "target_totals")

    def facts(self) -> dict[str, Any]:
        return {"phrase_pairs": self.store.value("phrases/size"), **self.sizes()}

    def save(self) -> None:
        self.store.run("phrases/save", is_update=bool(self.job.updates))
        self.save_record()
        log.info(f"{self.label}: {counted(self.facts()['phrase_pairs'], 'phrase pair')}")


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
    found, letters = _occurrences(task, source, target), 0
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
    store, (_, source, target) = task.store, coded_pairs(task.store, *lines, task.job.size.limit)
    found, words = _occurrences(task, source, target), _spellings(store)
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
        ),
    ):
        task.save("occurrences", "phrases/occurrences", form=TEXT)


def _count(task: Task) -> None:
    with task.interim("counted", "phrases/count", form=_COUNTED):
        task.save("targets", "phrases/targets")
        task.save(
            "pairs",
            "phrases/prune",
            form=_COUNTED,
            **({"pruned": False} if task.job.updates else {}),
        )


def _occurrences(task: Task, source: Ragged, target: Ragged) -> Occurrences:
    links: dict[str, Array] = task.store.arrays("phrases/links")
    pair = source.owners()[links["i"]]
    i, j = links["i"] - source.start[pair], links["j"] - target.start[pair]
    by_pair = Ragged(starts(np.bincount(pair, minlength=len(source.start) - 1)), i)
    return extract(Aligned(source, target, by_pair, j), task.job.record.constants["longest_phrase"])


def _spellings(store: Store) -> list[Ragged]:
    """Each side's words by id, as UTF-8 with a space after each."""

    def read(side: str) -> Ragged:
        letters = np.frombuffer(store.value("phrases/spellings", side=side), np.uint8)
        return Ragged(np.append(0, np.flatnonzero(letters == ord(" ")) + 1), letters)

    return store.remember("spellings", lambda: [read("source"), read("target")])
