"""The HMM's parameters as arrays, and what they say of each cell of a batch."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from smtdb._aligning.aligner import ByDirection, Posteriors, Purpose
from smtdb._arrays import UNKNOWN, Array, Both
from smtdb._em.cells import CodedPairs
from smtdb._em.occurrences import WordTokens
from smtdb._em.pair_table import PairRows, PairTable
from smtdb._em.shards import dense
from smtdb._intrinsics import LANES
from smtdb._models.classifier.features import LinkBatch
from smtdb._models.classifier.inputs import NO_VIEWS, traits_of
from smtdb._models.hmm import passes
from smtdb._models.hmm.chain import OTHER, Chain, Jumps
from smtdb._models.hmm.passes import (
    AGREE,
    FORWARD,
    HMM,
    REVERSE,
    VITERBI,
    WORD,
    Evidence,
    Priors,
    Side,
)
from smtdb._store.catalogue import Record
from smtdb._store.engine import Store

BOTH_DIRECTIONS = ("forward", "reverse")
_WORDS_AT_ONCE = 200_000


class CountTables(NamedTuple):
    """c(f, e), and c(prefix f, prefix e)."""

    words: PairRows | PairTable
    prefixes: PairRows | PairTable

    @classmethod
    def saved(cls, store: Store, record: Record) -> "CountTables":
        return cls(
            PairTable(store, record.model_id, "pair_count", np.float32),
            PairTable(store, record.model_id, "prefix_count", np.float32),
        )


class SideModel(NamedTuple):
    """What the HMM knows of one language."""

    words: Array  # A WORD for each id.
    jumps: Array


class HmmParameters(NamedTuple):
    sides: Both[SideModel]
    tables: Sequence[CountTables]  # Their counts are added up.
    constants: Mapping[str, Any]

    def words_of(self, pairs: CodedPairs) -> Both[Array]:
        """A WORD for each token."""
        return Both(
            self.sides.source.words.take(pairs.generated.values),
            self.sides.target.words.take(pairs.given.values),
        )

    def jumps(self, is_counted: bool = False) -> Both[Jumps]:
        p_null = float(self.constants["p_null"])
        uniform_share = float(self.constants["uniform_share"])
        return Both(
            *(Jumps.of(side.jumps, p_null, uniform_share, is_counted) for side in self.sides)
        )

    def evidence(
        self,
        pairs: CodedPairs,
        words: Both[Array],
        jumps: Both[Jumps],
        discount: float = 0.0,
        tokens: WordTokens | None = None,
    ) -> Evidence:
        word_count, prefix_count = self._counts(pairs, words, tokens)
        longest = pairs.longest_side()
        return Evidence(
            first_cell=pairs.first_cell,
            word_count=word_count[None],
            prefix_count=prefix_count[None],
            source=Side.of(pairs.generated.start, words.source, jumps.source, longest),
            target=Side.of(pairs.given.start, words.target, jumps.target, longest),
            priors=Priors(
                spelling_prior=float(self.constants["spelling_prior"]),
                prefix_prior=float(self.constants["prefix_prior"]),
                frequency_prior=float(self.constants["frequency_prior"]),
                least_overlap=float(self.constants["least_overlap"]),
                discount=float(discount),
            ),
            chain=Chain.up_to(longest),
        )

    def _counts(
        self, pairs: CodedPairs, words: Both[Array], tokens: WordTokens | None
    ) -> tuple[Array, Array]:
        """For each cell, the count of its two words, and the count of their prefixes."""
        if not self.tables:
            none = np.zeros(pairs.cell_count(), np.float32)
            return none, none
        prefixes = as_prefixes(pairs, words)
        first, *others = self.tables
        word_count = first.words.of_cells(pairs, 0.0, tokens)
        prefix_count = first.prefixes.of_cells(prefixes, 0.0)
        for other in others:
            word_count += other.words.of_cells(pairs, 0.0, tokens)
            prefix_count += other.prefixes.of_cells(prefixes, 0.0)
        return word_count, prefix_count

    def link_batch(self, pairs: CodedPairs, evidence: Evidence) -> LinkBatch:
        """The batch as the link classifier takes it."""
        posteriors = inferred(pairs, evidence, BOTH_DIRECTIONS, "posteriors")
        source_rarest, target_rarest = (side.words["frequency"][UNKNOWN] for side in self.sides)
        return LinkBatch(
            pairs=pairs,
            first_reverse=pairs.flipped().first_cell,
            forward=posteriors["forward"].cell,
            reverse=posteriors["reverse"].cell,
            views=NO_VIEWS,
            source_traits=traits_of(evidence.source.words, source_rarest),
            target_traits=traits_of(evidence.target.words, target_rarest),
            word_count=evidence.word_count[0],
            prefix_count=evidence.prefix_count[0],
            source_words=evidence.source.words,
            target_words=evidence.target.words,
        )


def as_prefixes(pairs: CodedPairs, words: Both[Array]) -> CodedPairs:
    """The same pairs, with the id of each token's prefix. `words` has a WORD for each token."""
    return pairs._replace(
        generated=pairs.generated._replace(values=words.source["prefix"].copy()),
        given=pairs.given._replace(values=words.target["prefix"].copy()),
    )


def jump_shape(constants: Mapping[str, Any]) -> tuple[int, int]:
    return OTHER + 1 + constants["frequent_words"], 2 * constants["longest_jump"] + 1


def read_sides(store: Store, record: Record, word_table: str, jump_table: str) -> Both[SideModel]:
    """Read both sides' parameters from tables like hmm_word and jump."""

    def read(side: str) -> SideModel:
        jump_rows = store.arrays(
            "hmm/jump_rows",
            table=jump_table,
            model_id=record.model_id,
            side=side,
            longest_jump=record.constants["longest_jump"],
        )
        jumps = dense(jump_rows, jump_shape(record.constants))
        return SideModel(_read_words(store, word_table, record.model_id, side), jumps)

    return Both(read("source"), read("target"))


def _read_words(store: Store, table: str, model_id: int, side: str) -> Array:
    """An id that has no row gets the unknown word's."""
    which = {"table": table, "model_id": model_id, "side": side}
    words = np.zeros(store.value("hmm/last_word", **which) + 1, WORD)
    for first in range(0, len(words), _WORDS_AT_ONCE):
        columns = store.arrays("hmm/word_rows", first=first, count=_WORDS_AT_ONCE, **which)
        ids = columns.pop("word_id")
        for name, values in columns.items():
            words[name][ids] = values
    words[words["frequency"] == 0] = words[UNKNOWN]
    return words


def whose_posteriors(directions: Sequence[str]) -> int:
    if len(directions) == 2:
        return AGREE
    return REVERSE if "reverse" in directions else FORWARD


def inferred(
    pairs: CodedPairs, evidence: Evidence, directions: Sequence[str], purpose: Purpose
) -> ByDirection:
    cells = {}
    for direction in BOTH_DIRECTIONS:
        size = pairs.facing(direction).cell_count() if direction in directions else 0
        cells[direction] = np.empty((1, size + LANES), np.float32)
    stage = VITERBI if purpose == "viterbi" else HMM
    passes.infer(evidence, stage, whose_posteriors(directions), cells["forward"], cells["reverse"])
    posteriors = {}
    for direction in directions:
        generated = evidence.target if direction == "reverse" else evidence.source
        posteriors[direction] = Posteriors(
            cell=cells[direction][0, :-LANES],
            log_probability=generated.log_probability,
            viterbi=generated.best if stage == VITERBI else None,
        )
    return posteriors
