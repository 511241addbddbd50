"""Build the phrase table: link the corpus, extract phrase pairs, then count and score them in SQL.

Each stage leaves its result in the scratch folder, so a run that is cut off repeats one stage.
"""

import json
import math
from collections.abc import Callable
from typing import Any

import numpy as np

from smtdb._alignment import layout
from smtdb._alignment.given import GIVEN_LINKS
from smtdb._alignment.use import Linker, LinkOptions
from smtdb._arrays import Array, Ragged, spans, starts
from smtdb._corpus.loading import coded_pairs
from smtdb._phrases.extraction import OPTIONS_PER_PHRASE, Aligned, Occurrences, extract, spelled
from smtdb._report import counted, log
from smtdb._store import catalogue
from smtdb._store.catalogue import Record
from smtdb._store.engine import Store
from smtdb._store.scratch import Scratch
from smtdb._store.workspace import Workspace

_LINKS = LinkOptions("hmm", threshold=0.3)
_BATCH_LINKS = 1_500_000
_BATCH_BYTES = 100_000_000
_LINKS_PER_STRIPE = 10_000_000
_SCRATCH_BYTES_PER_LINK = 30
# In a pruned table, a source phrase that was seen once is kept only if it is this short.
_LONGEST_SINGLETON = 3


def train(workspace: Workspace, links: Record, max_length: int, is_pruned: bool) -> None:
    """`links` is the record of the HMM or of the supplied links."""
    store = workspace.store
    settings = {
        "links": links.name,
        "parent": links.digest,
        "max_length": max_length,
        "pruned": is_pruned,
    }
    old = catalogue.find(store, "phrase")
    if old and (old.corpus, old.settings) == (links.corpus, settings):
        log.info("phrase: up to date")
        workspace.discard_scratch("phrase")
        return
    size = layout.measure(store, False, max_length)
    with workspace.scratch("phrase", json.dumps(settings)) as scratch:
        run = _Run(store, scratch, layout.length_limit(max_length), size.links)
        if not run.done:
            workspace.require_scratch_space(
                _SCRATCH_BYTES_PER_LINK * size.links, "the phrase table"
            )
        run.stage("linking", lambda: run.link(links.name == GIVEN_LINKS))
        run.stage("extracting", run.extract, "links")
        run.stage("counting", lambda: run.count(is_pruned), "occurrences", "lexicon")
        run.stage("scoring", run.score, "pairs", "targets", "totals")
        with workspace.publishing():
            count = store.value("phrases/publish", **scratch.files(0, "scored"))
            facts = {"phrase_pairs": count, "pairs": size.pairs}
            catalogue.save(store, Record("phrase", "forward", links.corpus, settings, facts))
    log.info(f"phrase: {counted(count, 'phrase pair')}")


class _Run:
    def __init__(self, store: Store, scratch: Scratch, longest: int, links: int) -> None:
        self._store, self._scratch, self._longest = store, scratch, longest
        self._stripes = math.ceil(links / _LINKS_PER_STRIPE)
        runs = store.arrays("shards/sizes", longest=longest, lines=1)
        self._batches = [
            {
                "number": number,
                "first": int(runs["run"][a]) + 1,
                "last": int(runs["run"][b - 1]) + 1,
            }
            for number, (a, b) in enumerate(spans(runs["links"] + 200, _BATCH_LINKS))
        ]
        self.done = {name for (name,) in store.rows("phrases/stages")}
        store.share_memory_with_kernels(False)

    def stage(self, name: str, work: Callable[[], None], *used_up: str) -> None:
        if name in self.done:
            log.info(f"phrase: resuming after {name}")
        else:
            work()
            self._scratch.sync()
            self._store.run("phrases/finish_stage", name=name)
            log.info(f"phrase: finished {name}")
        self._scratch.remove(*used_up)

    def _each_batch(self, label: str, work: Callable[[Store, dict[str, Any]], None]) -> None:
        batches = [
            batch | self._scratch.files(batch["number"], "links", "occurrences")
            for batch in self._batches
        ]
        with self._store.running_kernels():
            self._store.side_by_side(label, work, batches, _BATCH_BYTES)

    def link(self, are_given: bool) -> None:
        def link_batch(store: Store, batch: dict[str, Any]) -> None:
            lines, source, target = coded_pairs(store, batch["first"], batch["last"], self._longest)
            if not are_given:
                pair, i, j, _ = Linker(store, _LINKS).links(source, target)
            else:
                with store.given("batch_line", pair=np.arange(len(lines)), line=lines):
                    pair, i, j = store.arrays("phrases/given_links", **batch).values()
            with (
                store.given("link", i=source.start[pair] + i, j=target.start[pair] + j),
                store.given("source_token", i=np.arange(len(source.values)), f=source.values),
                store.given("target_token", j=np.arange(len(target.values)), e=target.values),
            ):
                store.run("phrases/save_links", **batch)

        self._each_batch("linking", link_batch)

    def extract(self) -> None:
        lexicon = self._scratch.files(0, "lexicon")
        self._store.run("phrases/lexicon", all_links=self._scratch.every("links"), **lexicon)
        words = [_utf8_words(self._store, side) for side in ("source", "target")]

        def extract_batch(store: Store, batch: dict[str, Any]) -> None:
            _, source, target = coded_pairs(store, batch["first"], batch["last"], self._longest)
            found = extract(_aligned(source, target, store.arrays("phrases/links", **batch)))
            first, last = source.values[found.source_start], source.values[found.source_end - 1]
            stripe = (
                first * np.int64(1009) + last * 31 + found.source_end - found.source_start
            ) % self._stripes
            order = np.argsort(stripe.astype(np.int16), kind="stable")
            found = Occurrences(*(column[order] for column in found))
            weights = store.arrays("phrases/token_weights", **batch, **lexicon)["log_weight"]
            total = np.append(0, np.cumsum(weights))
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
                store.run("phrases/save_occurrences", **batch)

        self._each_batch("extracting", extract_batch)

    def count(self, is_pruned: bool) -> None:
        shared = {
            "occurrences": self._scratch.every("occurrences"),
            "options": OPTIONS_PER_PHRASE,
            "longest_singleton": _LONGEST_SINGLETON if is_pruned else self._longest,
        }

        def count_stripe(store: Store, stripe: int) -> None:
            files = self._scratch.files(stripe, "pairs", "targets", "counted")
            store.run("phrases/count", stripe=stripe, **files, **shared)
            self._scratch.remove_part("counted", stripe)

        self._store.side_by_side("counting", count_stripe, range(self._stripes))

    def score(self) -> None:
        files: dict[str, Any] = self._scratch.files(0, "totals", "scored")
        files |= {name: self._scratch.every(name) for name in ("pairs", "targets")}
        self._store.run("phrases/score", **files)


def _utf8_words(store: Store, side: str) -> Ragged:
    text = " ".join(["?"] * 4 + store.arrays("hmm/vocabulary", side=side)["word"].tolist()) + " "
    letters = np.frombuffer(text.encode(), np.uint8)
    return Ragged(np.append(0, np.flatnonzero(letters == ord(" ")) + 1), letters)


def _aligned(source: Ragged, target: Ragged, links: dict[str, Array]) -> Aligned:
    pair = source.owners()[links["i"]]
    i, j = links["i"] - source.start[pair], links["j"] - target.start[pair]
    return Aligned(
        source, target, Ragged(starts(np.bincount(pair, minlength=len(source.start) - 1)), i), j
    )
