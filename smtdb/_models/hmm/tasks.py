"""The tasks that the HMM's passes are made of."""

from collections.abc import Iterator

import numpy as np

from smtdb._arrays import UNKNOWN, Array, Ragged, starts
from smtdb._corpus.stored import coded_pairs
from smtdb._em import pair_table
from smtdb._em.cells import Pairs
from smtdb._em.executor import Task
from smtdb._em.pair_table import Chains, Rows
from smtdb._em.shards import save_dense
from smtdb._em.tables import SLICED
from smtdb._em.training import Pass
from smtdb._models.classifier import study
from smtdb._models.classifier.features import Batch
from smtdb._models.hmm import passes
from smtdb._models.hmm.aligner import (
    SIDES,
    Counts,
    Language,
    classifier_batch,
    evidence_of,
    inferred,
    jump_shape,
    jumps_of,
    priors_of,
    read_languages,
    saved_tables,
)
from smtdb._models.hmm.passes import AGREE, FORWARD, HMM, REVERSE, Evidence, Expected
from smtdb._models.hmm.spelling import signatures

NEGLIGIBLE = 1e-6  # A count that is dropped even without --prune.
_WORDS_AT_ONCE = 100_000
ROWS_AT_ONCE = 400_000


def start_words(task: Task) -> None:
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


def study_gold(task: Task) -> Pass:
    (languages, tables), constants = _parameters(task), task.job.record.constants

    def batch(pairs: Pairs) -> Batch:
        words = [own.words[side.values] for own, side in zip(languages, pairs[:2], strict=True)]
        jumps = jumps_of(languages, constants, False)
        evidence = evidence_of(pairs, words, tables, jumps, priors_of(constants))
        _forget_odd_pairs(pairs, evidence, languages)
        return classifier_batch(pairs, evidence, languages)

    return study.study(task, batch)


def _forget_odd_pairs(pairs: Pairs, evidence: Evidence, languages: list[Language]) -> None:
    """Take from the evidence what every second pair has added to it, as if that were new text."""
    source, target, _ = pairs
    forward, reverse = (
        own.cell for own in inferred(pairs, evidence, ["forward", "reverse"], "posteriors").values()
    )
    cells = Ragged(starts((target.lengths() + 1)[source.owners()]), forward)
    own = np.flatnonzero((cells.places() > 0) & (source.owners()[cells.owners()] % 2 == 1))
    f, j = cells.owners()[own], cells.places()[own] - 1
    pair, i = source.owners()[f], source.places()[f]
    added = (
        forward[own]
        * reverse[pairs.flipped().first_cell[pair] + j * (source.lengths()[pair] + 1) + i + 1]
    )
    for counts in (evidence.word_count[0], evidence.prefix_count[0]):
        counts[own] = np.maximum(counts[own] - added, 0)
    sides = evidence.source.words, evidence.target.words
    for words, side, token, language in zip(
        sides, pairs[:2], (f, target.start[pair] + j), languages, strict=True
    ):
        for name in ("linked", "prefix_linked"):
            words[name] = np.maximum(words[name] - np.bincount(token, added, len(words)), 0)
        unknown = language.words[UNKNOWN]
        is_new = (side.owners() % 2 == 1) & (words["frequency"] <= unknown["frequency"])
        words["t_null"][is_new], words["linked"][is_new] = unknown["t_null"], 0


def expect(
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
    least, log_likelihood, found = max(2 * job.prune, NEGLIGIBLE), 0.0, []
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
        if sum(len(some["f"]) for some in found) > ROWS_AT_ONCE:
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


def maximise(task: Task, stripes: int) -> None:
    task.save("prefix_totals", "hmm/prefix_totals", stripes=stripes)
    task.save("pair_totals", "hmm/pair_totals")
    task.save("word_counts", "hmm/word_counts")


def maximise_words(task: Task) -> None:
    task.save("words", "hmm/maximise_words", side=SIDES[task.part])
